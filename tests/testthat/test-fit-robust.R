test_that("on clean gels it agrees with the components model", {
  set.seed(1)
  x <- unbiased(400, "dye_swap")
  fit <- quiet_fit(x)
  expect_gt(stats::cor(fit$t, default_fit(x)$t, use = "complete.obs"), 0.995)
  expect_identical(nrow(fit$factors), 0L)
  expect_gt(min(fit$images$weight), 0.7)
  expect_lt(nrow(dige_outliers(fit)), 8)
})

test_that("the search equals a sum over every account of the specks", {
  set.seed(2)
  x <- designed_set(data.frame(condition = rep(c("a", "b"), each = 4)), 40)
  exprs(x)[1, ] <- c(14.5, 14.6, NA, 14.4, 15.1, 15, 16.3, 14.9)
  fit <- quiet_fit(x)
  prior <- fit$prior
  y <- stats::na.omit(exprs(x)[1, ])
  seen <- !is.na(exprs(x)[1, ])
  before <- prior$prior_df * exp(sum(prior$scales * prior$covariates[1, ]))
  accounts <- as.matrix(expand.grid(rep(list(0:2), length(y))))
  answers <- apply(accounts, 1, function(widenings) {
    extra <- (1 + prior$speck_size)^widenings - 1
    variances <- fit$noise$technical[seen] + sum(prior$splits[, 1:2]) * extra
    one <- dense_split(c(y), fit$design[seen, ], diag(variances), fit$contrasts)
    df <- one$df + prior$prior_df
    t <- one$estimate / sqrt((before + one$squares) / df * one$unscaled)
    odds <- prior$speck_chance / (1 - prior$speck_chance)
    c(
      weight = odds^sum(widenings > 0) * 0.1^sum(widenings > 1) *
        exp(-one$log_det / 2) * (before + one$squares)^(-df / 2),
      estimate = one$estimate, p = 2 * stats::pt(-t, df),
      speck = widenings[[6]] > 0
    )
  })
  exact <- c(answers[-1, ] %*% proportions(answers[1, ]))
  found <- speck_search(refitted_problem(fit), prior)
  expect_gt(exact[3], 0.2)
  expect_close(found$estimates[1], exact[1], 1e-3)
  expect_close(found$p[1] / exact[2], 1, 0.02)
  expect_close(found$probability[1, 7], exact[3], 1e-3)
})

test_that("specks are listed, and cost little power", {
  draw <- function(...) withr::with_seed(3, unbiased(600, "dye_swap", ...))
  clean <- draw()
  dirty <- draw(specks = 0.02)
  fit <- quiet_fit(dirty)
  expect_gt(
    discoveries(fit)[["power"]], 0.85 * discoveries(quiet_fit(clean))[["power"]]
  )
  listed <- dige_outliers(fit)
  cells <- cbind(listed$spot, listed$image)
  hit <- exprs(dirty) != exprs(clean)
  expect_gt(mean(hit[cells]), 0.85)
  expect_gt(sum(hit[cells]), 0.75 * sum(hit, na.rm = TRUE))
  expect_identical(listed$value, unname(exprs(dirty)[cells]))
  expect_lt(stats::median(abs(listed$expected - exprs(clean)[cells])), 0.2)
  marks <- ggplot2::layer_data(plot_profile(fit, listed$spot[1]), 3)
  expect_true(nrow(marks) > 0 && all(marks$shape == 4))
  expect_error(dige_outliers(default_fit(clean)), class = "dige_error_model")
})

test_that("an absurd value and a wrong match are left out", {
  set.seed(4)
  x <- unbiased(100, "dye_swap", changed = 0, missing = 0)
  exprs(x)[1, 2] <- -45
  exprs(x)[2, 4:6] <- exprs(x)[2, 4:6] + c(4, 5, 3)
  fit <- quiet_fit(x)
  listed <- dige_outliers(fit)[1:4, ]
  expect_identical(listed$image, x$image[c(2, 4:6)])
  expect_identical(listed$kind, rep(c("speck", "wrong match"), c(1, 3)))
  expect_lt(max(abs(fit$log2_fc[1:2])), 0.4)
})

test_that("a noisy image gets the weight of its variance", {
  set.seed(5)
  x <- designed_set(data.frame(condition = rep(c("a", "b"), 5)), 500)
  exprs(x)[, 3] <- exprs(x)[, 3] + stats::rnorm(500, sd = 0.4)
  fit <- quiet_fit(x)
  expect_close(fit$images$weight[3], 0.2, 0.05)
  expect_gt(min(fit$images$weight[-3]), 0.7)
  expect_output(print(fit), "1 noisy image \\(i3\\)")
})

test_that("a small, variable condition does not raise the false positives", {
  set.seed(6)
  design <- data.frame(condition = rep(c("a", "b"), c(9, 3)))
  x <- designed_set(design, 800, function(design) {
    group_effects(1:12, 0.4, 800) * rep(design$condition == "b", each = 800)
  })
  expect_gt(mean(default_fit(x)$p < 0.05, na.rm = TRUE), 0.15)
  expect_close(mean(quiet_fit(x)$p < 0.05, na.rm = TRUE), 0.05, 0.025)
})

test_that("a hidden batch is found, named and taken out", {
  set.seed(7)
  design <- data.frame(
    condition = rep(c("a", "b"), each = 6),
    lot = rep(c("x", "y", "x", "y"), c(5, 1, 2, 4))
  )
  loadings <- stats::rnorm(600, sd = 0.6)
  x <- designed_set(design, 600, function(design) {
    outer(loadings, design$lot == "y")
  })
  fit <- quiet_fit(x)
  expect_identical(fit$factors$follows[fit$factors$share > 0.1], "lot")
  expect_gt(abs(stats::cor(fit$images$factor_1, x$lot == "y")), 0.98)
  bias <- function(fit) stats::cor(fit$log2_fc, loadings, use = "complete.obs")
  expect_gt(bias(default_fit(x)), 0.8)
  expect_lt(abs(bias(fit)), 0.3)
})

test_that("missing values seldom make several factors of one", {
  set.seed(1)
  counts <- replicate(5, {
    x <- unbiased(1000, "dye_swap", changed = 0, missing = 0.45)
    scores <- stats::rnorm(ncol(x)) * !is_standard(x)
    exprs(x) <- exprs(x) + outer(stats::rnorm(1000, sd = 0.3), scores)
    nrow(quiet_fit(x)$factors)
  })
  expect_gte(min(counts), 1)
  expect_lte(stats::median(counts), 2)
})

test_that("a factor's strength is what new spots show along its axis", {
  set.seed(1)
  found <- replicate(200, {
    values <- matrix(stats::rnorm(60 * 15), 60) %*% diag(c(2, rep(1, 14)))
    top <- eigen(crossprod(values) / 60, symmetric = TRUE)
    c(real_excess(top$values[1], 15 / 60), 3 * top$vectors[1, 1]^2)
  })
  expect_close(mean(found[1, ]), mean(found[2, ]), 0.15)
})

test_that("the order of spots, images and levels changes nothing", {
  set.seed(8)
  x <- unbiased(120, "no_standard", specks = 0.02, hidden_factors = 1)
  contrast <- "high - control"
  fit <- withr::with_options(
    list(dige.threads = 1), quiet_fit(x, contrasts = contrast)
  )
  other <- quiet_fit(x[120:1, 18:1], contrasts = contrast)
  expect_close(other$p[120:1], fit$p, 1e-4)
})

test_that("every design is served, down to two samples a group", {
  set.seed(9)
  pairs <- data.frame(condition = rep(c("a", "b"), each = 2))
  designs <- setdiff(names(named_designs), "same_sample")
  sets <- c(list(designed_set(pairs, 50)), lapply(designs, function(design) {
    unbiased(50, design, changed = 0, specks = 0.01)
  }))
  p <- unlist(lapply(sets, function(x) quiet_fit(x)$p[, 1]))
  expect_close(mean(p < 0.05, na.rm = TRUE), 0.05, 0.03)
})

test_that("two gels do not take the samples' variance for the dyes'", {
  set.seed(12)
  design <- simulation_design("dye_swap")
  design <- design[design$gel %in% unique(design$gel)[1:2], ]
  p <- replicate(4, quiet_fit(unbiased(1000, design, changed = 0))$p)
  expect_close(mean(p < 0.05, na.rm = TRUE), 0.05, 0.015)
})

test_that("odd values give a fit or a classed error", {
  set.seed(10)
  odd <- list(
    constant = function(n) rep(3, n), few = function(n) sample(0:1, n, TRUE),
    huge = function(n) stats::runif(n, -50, 50),
    wild = function(n) stats::rt(n, 0.5) %% 50,
    sparse = function(n) c(1, with_holes(stats::rnorm(n - 1), 0.85))
  )
  for (design in c("dye_swap", "single_stain")) {
    layout <- simulation_design(design)
    for (draw in odd) {
      for (spots in c(1, 3, 40)) {
        values <- matrix(draw(spots * nrow(layout)), spots)
        colnames(values) <- layout$image
        x <- suppressWarnings(DigeSet(values, layout, scale = "log2"))
        p <- tryCatch(
          dige_results(quiet_fit(x))$p, dige_error_untestable = function(e) 1,
          dige_error_replicates = function(e) 1
        )
        expect_true(all(p >= 0 & p <= 1, na.rm = TRUE))
      }
    }
  }
})

test_that("FDR* and set tests stay calibrated on dirty gels", {
  set.seed(11)
  x <- unbiased(
    400, "two_dye", changed = 0, specks = 0.02, noisy_images = 2,
    hidden_factors = 1
  )
  sets <- split(featureNames(x), rep(1:80, 5))
  permuted <- dige_permute(quiet_fit(x), n = 200, sets = sets)
  expect_close(stats::median(permuted$fdr_star, na.rm = TRUE), 1, 0.25)
  p <- jitter(dige_depps(permuted)$p)
  expect_gt(stats::ks.test(p, "punif")$p.value, 0.01)
})
