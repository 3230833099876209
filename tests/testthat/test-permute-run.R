test_that("by default, FDR* is within its stated error of the full run's", {
  fit <- quiet_fit(
    normalized_set(n_spots = 300, design = "kultima"),
    contrasts = "Mptp - Ctl", model = "channels"
  )
  few <- withr::with_seed(1, dige_permute(fit))
  full <- withr::with_seed(2, dige_permute(fit, 10000))
  expect_lt(few$n, 3000)
  expect_identical(nrow(few$permutations), as.integer(few$n))
  matter <- which(spots_at_or_above(fit$lods) >= 10 & full$fdr_star <= 0.5)
  gaps <- abs(few$fdr_star - full$fdr_star) / pmax(0.01, full$fdr_star / 20)
  expect_lt(max(gaps[matter]), 3)
  again <- dige_permute(fit, permutations = few$permutations)
  expect_close(again$fdr_star, few$fdr_star)
  expect_identical(dige_permute(fit, sets = list(a = "s0001"))$n, 10000L)
})

test_that("a contrast in which no spot is tested has no FDR*, and others do", {
  set.seed(1)
  x <- designed_set(data.frame(condition = rep(c("a", "b", "c"), 4)), 201)
  exprs(x)[, x$condition == "c"] <- NA
  for (model in c("robust", "images")) {
    permuted <- suppressWarnings(dige_permute(quiet_fit(x, model = model), 20))
    expect_identical(unname(colSums(!is.na(permuted$fdr_star))), c(201, 0, 0))
  }
})
