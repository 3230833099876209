shuffles <- function(n, gels) t(replicate(n, sample(gels)))

# FDR* and the set p-values from the real lods and a list of permuted ones.
loop_summary <- function(real, permuted, sets = list()) {
  mean_over <- function(count) {
    Reduce(`+`, lapply(permuted, count)) / length(permuted)
  }
  above <- function(lods, cuts) {
    colSums(outer(lods, cuts - 1e-11, ">="), na.rm = TRUE)
  }
  by_contrast <- function(summary) {
    do.call(cbind, lapply(seq_len(ncol(real)), summary))
  }
  list(
    fdr_star = by_contrast(function(j) {
      expected <- mean_over(function(lods) {
        above(lods[, j], real[, j]) *
          sum(!is.na(real[, j])) / sum(!is.na(lods[, j]))
      })
      expected / above(real[, j], real[, j])
    }),
    p = by_contrast(function(j) {
      means <- function(lods) {
        vapply(sets, function(set) mean(lods[set, j], na.rm = TRUE), 0)
      }
      share <- mean_over(function(lods) means(lods) >= means(real) - 1e-11)
      (1 + share * length(permuted)) / (1 + length(permuted))
    })
  )
}

# The channels model's lods, if each gel takes the labels of that in `order`.
shuffled_lods <- function(x, order, contrasts, min_df = 1) {
  design <- channel_design(x)
  source <- unique(x$gel)[order][in_order(x$gel)]
  rows <- match(paste(source, x$dye), paste(x$gel, x$dye))
  reference_fit(
    exprs(x), design[rows, ], contrasts_for(design, contrasts), x$gel, 0.6,
    min_df
  )$lods
}

test_that("FDR* and DEPPS equal a plain loop over the same permutations", {
  set.seed(1)
  x <- simulate_dige(n_spots = 240, missing_by = "image") |>
    dige_normalize("sc_quantile")
  exprs(x)[1:60, x$gel %in% sample(unique(x$gel), 8)] <- NA
  pairs <- c("Mptp - Ctl", "Dysk - Ldopa")
  sets <- split(seq_len(240), paste0("set", 1:8))
  permutations <- shuffles(11, 14)
  refit <- function(order) shuffled_lods(x, order, pairs, min_df = 4)
  real <- refit(1:14)
  refits <- apply(permutations, 1, refit, simplify = FALSE)
  expected <- loop_summary(real, refits, sets)

  fit <- quiet_fit(
    x, contrasts = pairs, model = "channels", min_df = 4, correlation = 0.6
  )
  for (simd in c("auto", "portable")) {
    withr::local_options(dige.simd = simd)
    permuted <- dige_permute(
      fit, sets = lapply(sets, function(set) rownames(x)[set]),
      permutations = permutations
    )
    expect_close(dige_results(permuted)$fdr_star, expected$fdr_star)
    expect_close(dige_depps(permuted)$p, expected$p)
  }
  depps <- dige_depps(permuted)
  expect_close(depps$statistic[1], mean(real[sets[[1]], 1], na.rm = TRUE))
  expect_close(depps$p_standardized, scale(expected$p))
  expect_identical(depps$selected, depps$p_standardized <= -0.9)
  expect_output(print(permuted), "permutations +11, of gels")
})

test_that("so does FDR* for each number of conditions", {
  set.seed(3)
  x <- dige_normalize(simulate_dige(n_spots = 61), "sc_quantile")
  samples <- !is_standard(x)
  x$sample[samples] <- x$image[samples]
  permutations <- shuffles(9, 14)
  for (count in c(2, 3, 5)) {
    x$condition[samples] <- sample(rep_len(letters[1:count], sum(samples)))
    refit <- function(order) shuffled_lods(x, order, "b - a")
    refits <- apply(permutations, 1, refit, simplify = FALSE)
    fit <- quiet_fit(
      x, contrasts = "b - a", model = "channels", correlation = 0.6
    )
    expect_close(
      dige_permute(fit, permutations = permutations)$fdr_star,
      loop_summary(refit(1:14), refits)$fdr_star
    )
  }
})

test_that("every model and scheme equals refitting relabelled data", {
  set.seed(2)
  x <- dige_normalize(simulate_dige(n_spots = 90), "sc_quantile")
  x$sample <- x$image
  x$age <- ifelse(x$condition == "pool", NA, runif(ncol(x), 4, 7))
  formulas <- c(~condition, ~ 0 + condition + age)
  for (model in c("channels", "direct", "decyder", "images")) {
    for (scheme in 1:2) {
      fit <- quiet_fit(x, formulas[[scheme]], model = model)
      permuted <- dige_permute(fit, 5, scheme = c("gels", "samples")[scheme])
      layout <- permutation_layout(fit, permuted$scheme)
      sources <- relabellings(permuted$permutations, layout)
      refits <- apply(sources, 2, function(from) {
        x$condition <- factor(x$condition, unique(x$condition))[from]
        x$age <- x$age[from]
        quiet_fit(
          x, formulas[[scheme]], model = model, correlation = fit$correlation
        )$lods
      }, simplify = FALSE)
      expect_close(permuted$fdr_star, loop_summary(fit$lods, refits)$fdr_star)
    }
  }
})

test_that("a cut-off is the lowest lods whose FDR* is within the level", {
  set.seed(3)
  x <- dige_normalize(simulate_dige(n_spots = 200), "sc_quantile")
  fit <- quiet_fit(x, contrasts = "Dysk - Ctl", model = "channels")
  permuted <- dige_permute(fit, 100)
  results <- dige_results(permuted)
  cutoffs <- dige_cutoffs(permuted, c(0.3, 0.5))
  within <- function(level) min(results$lods[which(results$fdr_star <= level)])
  expect_equal(cutoffs$lods, c(within(0.3), within(0.5)))
  expect_identical(
    cutoffs$n_spots[1], sum(results$lods >= within(0.3), na.rm = TRUE)
  )
  expect_equal(cutoffs$min_fdr_star[1], min(results$fdr_star, na.rm = TRUE))
  permuted$fdr_star[] <- 0.9
  expect_identical(dige_cutoffs(permuted, 0.1)$lods, NA_real_)
  expect_error(dige_cutoffs(permuted, 30), class = "dige_error_argument")
  expect_error(dige_depps(permuted), "without sets")
})

test_that("one seed gives one result on any threads, workers or forks", {
  set.seed(4)
  x <- simulate_dige(n_spots = 120)
  sets <- split(rownames(x), paste0("set", 1:4))
  for (model in c("channels", "auto")) {
    run <- function(...) {
      set.seed(5)
      fit <- quiet_fit(dige_normalize(x, "sc2d_quantile"), model = model)
      permuted <- dige_permute(fit, 5200, sets, ...)
      list(dige_results(permuted), dige_depps(permuted))
    }
    one <- withr::with_options(list(dige.threads = 1), run())
    withr::local_options(dige.threads = 2)
    expect_identical(run(), one)
    skip_on_os("windows")
    forked <- parallel::mclapply(1:2, function(i) run(), mc.cores = 2)
    expect_identical(forked, list(one, one))
    skip_if_not_installed("BiocParallel")
    backend <- BiocParallel::MulticoreParam(2)
    expect_identical(run(BPPARAM = backend), one)
  }
})

test_that("few arrangements are counted, and each is used once", {
  set.seed(6)
  x <- simulate_dige(n_spots = 60, design = "dye_swap")
  fit <- quiet_fit(x, model = "channels")
  labellings <- function(permuted) {
    layout <- permutation_layout(permuted$fit, permuted$scheme)
    from <- cbind(seq_len(ncol(x)), relabellings(permuted$permutations, layout))
    apply(from, 2, function(images) toString(x$condition[images]))
  }
  expect_message(permuted <- dige_permute(fit), "20 distinct")
  expect_identical(permuted$n, 19L)
  expect_length(unique(labellings(permuted)), 20)
  # The mirror image of the real labels has the same lods, and must count.
  expect_gte(min(permuted$fdr_star, na.rm = TRUE), 1 / 19 - 1e-12)
  expect_message(
    permuted <- dige_permute(fit, scheme = "samples"), "64 distinct"
  )
  expect_length(unique(labellings(permuted)), 64)

  x$condition <- unname(c(Cy2 = "pool", Cy3 = "A", Cy5 = "B")[x$dye])
  alike <- quiet_fit(x, model = "channels", dye = FALSE)
  expect_error(
    dige_permute(alike), "samples", class = "dige_error_arrangements"
  )
})

test_that("gels exchange labels only with gels of the same dyes", {
  set.seed(7)
  x <- simulate_dige(n_spots = 30)[, -c(3, 6, 12)]
  fit <- quiet_fit(x, model = "channels")
  drawn <- dige_permute(fit, 300)$permutations
  expect_setequal(drawn[, 1], c(1, 2, 4))
  expect_setequal(drawn[, 3], setdiff(1:14, c(1, 2, 4)))
  expect_error(dige_permute(fit, permutations = rbind(14:1)), "dye by dye")
  expect_error(dige_permute(fit, permutations = rbind(rep(1, 14))), "1 to 14")
  expect_error(dige_permute(fit, 5, permutations = drawn), "not both")
  expect_error(
    dige_permute(fit, 5, sets = list(a = "none")), class = "dige_error_sets"
  )
})
