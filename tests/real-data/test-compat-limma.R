source("../testthat/helper-limma.R", local = TRUE)

test_that("real volumes are normalised as limma does it", {
  volumes <- read.csv(data_file("pecten", "volumes.csv"), row.names = 1)
  volumes <- as.matrix(volumes)
  for (method in c("scale", "quantile", "cyclicloess")) {
    expect_like_limma("normalizeBetweenArrays", log2(volumes), method)
  }
  pairs <- new("RGList", list(R = volumes[, 1:6], G = volumes[, 7:12]))
  expect_like_limma("normalizeWithinArrays", pairs, method = "loess")
})

test_that("real ratios with missing values are too", {
  file <- data_file("ewing", "expression_3.csv")
  values <- exprs(suppressMessages(read_dige(file, scale = "ratio")))
  expect_true(anyNA(values))
  expect_like_limma("normalizeQuantiles", values)
  expect_like_limma("normalizeCyclicLoess", values)
})
