test_that("sc_quantile is limma's quantiles over all images", {
  withr::local_seed(1)
  x <- simulate_dige(300)
  expected <- limma::normalizeQuantiles(exprs(x))
  expect_same_object(exprs(dige_normalize(x, "sc_quantile")), expected)
})

test_that("sc_quantile names an image with no value, or one", {
  withr::local_seed(2)
  x <- simulate_dige(50, missing = 0)
  for (kept in 0:1) {
    values <- exprs(x)
    values[seq_len(50) > kept, 4] <- NA
    expect_error(
      dige_normalize(with_assay(x, "exprs", values), "sc_quantile"),
      x$image[4],
      class = "dige_error_too_few"
    )
  }
})

test_that("quantiles do not depend on the threads", {
  withr::local_seed(3)
  values <- random_log_values(200, 23, 0.3)
  on <- function(threads) {
    withr::local_options(dige.threads = threads)
    quantile_normalize(values)
  }
  expect_identical(on(1), on(2))
})

test_that("scale_columns is limma's scaling of M", {
  withr::local_seed(4)
  values <- random_log_values(missing = 0.3) - 14
  expected <- limma::normalizeMedianAbsValues(values)
  expect_same_object(scale_columns(values), expected)
})
