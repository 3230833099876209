test_that("on clean gels it agrees with the components model", {
  set.seed(1)
  x <- unbiased(400, "dye_swap")
  fit <- quiet_fit(x)
  expect_gt(stats::cor(fit$t, default_fit(x)$t, use = "complete.obs"), 0.995)
  expect_identical(nrow(fit$factors), 0L)
  expect_gt(min(fit$images$weight), 0.7)
  expect_lt(nrow(dige_outliers(fit)), 8)
})

test_that("the whole test is least squares with the fitted weights", {
  set.seed(2)
  x <- designed_set(two_groups(5), 60)
  exprs(x)[1, ] <- c(14.5, 14.6, NA, 14.4, 14.3, 15.1, 15, 16.3, 14.9, 15.2)
  fit <- quiet_fit(x)
  prior <- fit$prior
  seen <- !is.na(exprs(x)[1, ])
  variances <- (fit$mishaps$technical + fit$mishaps$extra[1, ])[seen]
  one <- dense_split(
    exprs(x)[1, seen], fit$design[seen, ], diag(variances), fit$contrasts
  )
  before <- prior$prior_df * exp(sum(prior$scales * prior$covariates[1, ]))
  df <- one$df + prior$prior_df
  scale <- (before + one$squares + fit$mishaps$doubt[1]) / df
  expect_gt(fit$mishaps$extra[1, 8], 1)
  expect_close(fit$log2_fc[1], c(one$estimate), 1e-8)
  expect_close(fit$se[1], sqrt(scale * c(one$unscaled)), 1e-8)
  expect_close(fit$df[1], df * fit$mishaps$df_share, 1e-8)
})

test_that("an image that is all noise gives no degree of freedom", {
  set.seed(9)
  x <- designed_set(two_groups(5), 600, function(design) {
    group_effects(1:10, 2, 600) * rep(1:10 == 1, each = 600)
  })
  expect_close(quiet_fit(x)$mishaps$df_share, 9 / 10, 0.02)
})

test_that("a speck gives no discovery, even if no other value can expose it", {
  set.seed(3)
  x <- designed_set(two_groups(5), 400, function(design) {
    stats::rbinom(4000, 1, 0.02) * stats::rnorm(4000, sd = 2)
  }, missing = 0)
  exprs(x)[1, 6:10] <- c(17, NA, NA, NA, NA)
  exprs(x)[2, 6:10] <- c(17, 15, NA, NA, NA)
  exprs(x)[3, 6:10] <- c(17, 17.1, NA, NA, NA)
  fit <- quiet_fit(x)
  expect_gt(min(fdr_of(fit)[1:2]), 0.05)
  expect_lt(fdr_of(fit)[3], 0.05)
})

test_that("two specks in a group of three leave the spot in doubt", {
  set.seed(4)
  x <- designed_set(two_groups(3), 1000, function(design) {
    stats::rbinom(6000, 1, 0.02) * stats::rnorm(6000, sd = 3)
  }, missing = 0)
  exprs(x)[1, ] <- c(15, 15.1, 14.9, 10, 10.1, 15)
  exprs(x)[2, ] <- c(15, 15.1, 14.9, 10, 10.1, 9.9)
  fit <- quiet_fit(x)
  expect_lt(fdr_of(fit)[2], 0.001)
  expect_lt(max(0, with(dige_outliers(fit), probability[spot == 1])), 0.9)
})

test_that("a time course with empty cells agrees with the components model", {
  set.seed(2)
  x <- unbiased(500, "time_course")
  fit <- quiet_fit(x)
  plain <- quiet_fit(x, fit$formula, model = "components")
  expect_true(fit$converged)
  expect_close(fit$sd, plain$sd, 0.02)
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

test_that("spots that are noisier in a small group are not called", {
  set.seed(7)
  design <- data.frame(condition = rep(c("a", "b"), c(16, 4)))
  noisier <- seq_len(1500) <= 300
  x <- designed_set(design, 1500, function(design) {
    group_effects(1:20, 0.55, 1500) * outer(noisier, design$condition == "b")
  }, missing = 0)
  pooled <- length(called(default_fit(x)))
  expect_gt(pooled, 20)
  fit <- quiet_fit(x)
  expect_lte(length(called(fit)), 2)
  # The other spots are as quiet there as in the large group.
  expect_close(fit$images$weight, rep(1, 20), 0.25)
})

test_that("a variable condition is allowed for if its samples ran twice", {
  set.seed(8)
  design <- data.frame(
    condition = rep(c("a", "b"), each = 10), sample = rep(1:10, each = 2)
  )
  x <- designed_set(design, 500, function(design) {
    sds <- ifelse(design$condition == "b", 0.6, 0.2)
    group_effects(design$sample, 1, 500) * rep(sds, each = 500)
  })
  weights <- tapply(quiet_fit(x)$images$weight, design$condition, mean)
  expect_close(weights[["b"]] / weights[["a"]], 0.08 / 0.4, 0.08)
})

test_that("the fit is continuous in the values", {
  set.seed(9)
  x <- simulate_dige(
    400, "dye_swap", specks = 0.02, noisy_images = 1, hidden_factors = 2
  )
  log_p <- function(added) {
    exprs(x) <- exprs(x) + added
    fit <- quiet_fit(suppressMessages(dige_normalize(x)))
    expect_true(fit$converged)
    log10(fit$p)
  }
  plain <- log_p(0)
  expect_close(log_p(stats::rnorm(length(exprs(x)), sd = 1e-9)), plain, 0.001)
  expect_close(log_p(log2(3) * (col(exprs(x)) == 2)), plain, 0.05)
})

test_that("the contrasts that are asked for do not change the fit", {
  set.seed(10)
  # Gels hold pairs of conditions unevenly, so a pair's efficiency varies.
  pairs <- c(rep(c("a", "b", "b", "a"), 3), "b", "c", "c", "b", "a", "c")
  design <- data.frame(
    gel = rep(1:9, each = 2), dye = c("Cy3", "Cy5"), condition = pairs
  )
  x <- unbiased(200, design, specks = 0.02, hidden_factors = 1, missing = 0.1)
  for (model in c("robust", "components")) {
    every <- quiet_fit(x, model = model)
    for (other in list(
      quiet_fit(x, model = model, contrasts = "b - a"),
      quiet_fit(x, model = model, reference = "b")
    )) {
      expect_identical(other$within_gels, every$within_gels)
      expect_close(other$p[, 1], every$p[, 1], 1e-6)
    }
  }
})

test_that("permutations rank the lods that are reported", {
  set.seed(11)
  x <- unbiased(200, "two_dye", specks = 0.02, hidden_factors = 1)
  fit <- quiet_fit(x)
  expect_gt(nrow(fit$factors), 0)
  same <- dige_permute(fit, permutations = t(1:12))
  expect_close(same$fdr_star, permutable_lods(fit) * 0 + 1, 1e-12)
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

test_that("a copied image and a constant group give a fit", {
  set.seed(13)
  x <- designed_set(two_groups(6), 150, missing = 0)
  exprs(x)[, 2] <- exprs(x)[, 1]
  expect_true(quiet_fit(x)$converged)
  exprs(x)[, 1:6] <- 15
  expect_false(anyNA(quiet_fit(x)$lods))
})

test_that("the coding of several conditions does not change the fit", {
  set.seed(14)
  x <- unbiased(150, specks = 0.01, hidden_factors = 2)
  p <- quiet_fit(x)$p[, "Mptp - Ctl"]
  expect_close(quiet_fit(x, reference = "Mptp")$p[, "Ctl - Mptp"], p, 1e-6)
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
