test_that("a change along a pattern is reported whole", {
  set.seed(1)
  design <- two_groups(6)
  scores <- stats::rnorm(12) + 3 * (design$condition == "b")
  x <- patterned_set(design, scores)
  fit <- quiet_fit(x)
  plain <- default_fit(x)
  expect_gt(nrow(fit$factors), 0)
  slope <- stats::coef(stats::lm(fit$log2_fc ~ plain$log2_fc))[[2]]
  expect_close(slope, 1, 0.02)
  expect_gt(length(called(plain)), 100)
  expect_gt(length(called(fit)), 0.9 * length(called(plain)))
  whole <- 2 * stats::pt(-abs(fit$t), fit$df)
  expect_lte(max(fit$p / whole, na.rm = TRUE), 1 / 0.9 + 1e-9)
})

test_that("a hidden batch is found and named, and adds evidence", {
  set.seed(2)
  lot <- rep(c("x", "y", "x", "y"), c(4, 2, 2, 4))
  design <- cbind(two_groups(6), lot = lot)
  x <- patterned_set(
    design, design$lot == "y", sd = 1, change = rep(c(0.8, 0), c(1, 9))
  )
  fit <- quiet_fit(x)
  expect_identical(fit$factors$follows[fit$factors$share > 0.1], "lot")
  expect_gt(abs(stats::cor(fit$images$factor_1, x$lot == "y")), 0.98)
  changed <- called(fit) %% 10 == 1
  expect_gt(sum(changed), 1.5 * sum(called(default_fit(x)) %% 10 == 1))
  expect_lt(mean(!changed), 0.15)
  # A factor does not vouch for a change in the other direction.
  expect_gt(min(fit$log2_fc[called(fit)[changed]]), 0)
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

test_that("a factor's share of the variance is recovered", {
  set.seed(3)
  scores <- c(scale(stats::rnorm(16)))
  fit <- quiet_fit(patterned_set(two_groups(8), scores, sd = 0.2, spots = 1500))
  expect_close(fit$factors$share, 0.5, 0.05)
})

test_that("an unrelated condition does not empty the list", {
  set.seed(4)
  design <- data.frame(condition = rep(c("a", "b", "c"), each = 6))
  scores <- stats::rnorm(18) + 3 * (design$condition == "b")
  x <- patterned_set(design, scores)
  exprs(x)[, 13:18] <- exprs(x)[, 13:18] + stats::rnorm(500)
  alone <- called(quiet_fit(x[, 1:12]))
  expect_gt(length(alone), 100)
  expect_gt(mean(alone %in% called(quiet_fit(x))), 0.8)
})

test_that("weak changes cost three clean samples a side no power", {
  set.seed(1)
  design <- cbind(two_groups(3), gel = 1:6, dye = "Cy3")
  found <- replicate(4, {
    x <- unbiased(1000, design, changed = 0.3, missing = 0)
    c(discoveries(quiet_fit(x)), discoveries(default_fit(x)))
  })
  power <- rowMeans(found[rownames(found) == "power", ])
  expect_gt(power[1], power[2] - 0.02)
})

test_that("many changes beside hidden factors are not taken for dependence", {
  set.seed(2)
  found <- replicate(4, {
    x <- unbiased(
      600, "single_stain", hidden_factors = 2, changed = 0.4, missing = 0
    )
    c(length(called(quiet_fit(x))), length(called(default_fit(x))))
  })
  expect_gt(min(found[1, ] / found[2, ]), 0.9)
})
