# A lot that lies mostly along the groups, and 20 changes of their own.
lopsided_fit <- function() {
  design <- cbind(two_groups(10), lot = rep(c(1, 2, 1, 2), c(9, 1, 1, 9)))
  x <- withr::with_seed(1, patterned_set(
    design, design$lot, sd = 0.8, change = rep(c(2.5, 0), c(20, 480))
  ))
  quiet_fit(x)
}

test_that("spots that changed with a pattern are marked, and others not", {
  results <- dige_results(lopsided_fit())
  listed <- setdiff(which(results$fdr <= 0.05), 1:20)
  expect_gt(length(listed), 100)
  expect_gt(mean(results$follows_factor[listed]), 0.85)
  expect_false(any(results$follows_factor[1:20]))
})

test_that("a strong pattern in half of the spots is marked too", {
  for (seed in 1:4) {
    set.seed(seed)
    loadings <- stats::rnorm(200, sd = 0.6) * rep(1:0, each = 100)
    x <- designed_set(two_groups(8), 200, function(design) {
      outer(loadings, stats::rnorm(16, 2 * (design$condition == "b"), 0.5))
    }, missing = 0)
    fit <- quiet_fit(x)
    expect_gt(mean(fit$follows_factor[called(fit)]), 0.7)
  }
})

test_that("the summary, the report and the workbook tell of the pattern", {
  fit <- lopsided_fit()
  listed <- called(fit)
  told <- paste0(
    length(listed), " spots changed; ", sum(fit$follows_factor[listed]),
    " of them move as one pattern, which follows lot."
  )
  printed <- function(x) paste(utils::capture.output(x), collapse = " ")
  expect_match(printed(fit), told, fixed = TRUE)
  expect_match(printed(summary(fit)), told, fixed = TRUE)
  expect_match(suppressMessages(report_text(fit)), told, fixed = TRUE)
  rule <- check_rule(0.05, 1)
  sheet <- summary_sheet(with_summaries(parts_of(fit), rule), rule, "b - a")
  expect_match(unlist(sheet), told, fixed = TRUE, all = FALSE)
})

test_that("relabelling gives a pattern as often as chance lines it up", {
  set.seed(2)
  scores <- c(-1.2, -0.8, -0.5, 0.6, 0.1, 0.9, 1.4, -0.2)
  fit <- quiet_fit(patterned_set(two_groups(4), scores, spots = 1000))
  gaps <- utils::combn(8, 4, function(b) abs(sum(scores[b]) - sum(scores[-b])))
  before <- .Random.seed
  pattern <- contrast_patterns(fit, "b - a")
  expect_identical(.Random.seed, before)
  expect_identical(pattern$relabellings, 69L)
  expect_close(pattern$as_large, sum(gaps >= gaps[1] - 1e-9) - 1, 2)
})

test_that("independent changes are no pattern, and other models mark none", {
  set.seed(3)
  x <- unbiased(500, "dye_swap")
  fit <- quiet_fit(x)
  expect_false(any(dige_results(fit)$follows_factor, na.rm = TRUE))
  expect_identical(class(summary(fit)), "data.frame")
  expect_identical(dige_results(default_fit(x))$follows_factor, rep(NA, 500))
})
