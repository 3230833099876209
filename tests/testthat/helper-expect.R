# Missing in the same cells, and nowhere further apart than `tolerance`, taken
# relative to the expected value where that exceeds one. Unlike expect_equal(),
# which averages, one bad cell fails it.
expect_close <- function(actual, expected, tolerance = 1e-8) {
  actual <- as.vector(actual)
  expected <- as.vector(expected)
  testthat::expect_identical(is.na(actual), is.na(expected))
  gap <- abs(actual - expected) / pmax(1, abs(expected))
  gap[actual == expected] <- 0
  gap[is.nan(gap) & !is.na(expected)] <- Inf
  testthat::expect_lte(max(0, gap, na.rm = TRUE), tolerance)
}

# `values` with a random share of its cells missing.
with_holes <- function(values, share = 0.3) {
  replace(values, stats::runif(length(values)) < share, NA)
}
