source("../testthat/helper-loess.R", local = TRUE)

read_set <- function(name, file, ...) {
  suppressMessages(
    read_dige(data_file(name, file), data_file(name, "design.csv"), ...)
  )
}

test_that("sibr equals stats::loess on single images with real positions", {
  x <- read_set("prostate", "prostate.txt", scale = "log2")
  expect_close(
    exprs(dige_normalize(x, "sibr")), exprs(x) - plain_sibr(x)$surfaces
  )
  expect_error(dige_normalize(x, "sc2d"), "sibr", class = "dige_error_dyes")
})

test_that("the spatial methods run on PDQuest's per-image positions", {
  x <- suppressWarnings(read_set("rice", "rice_roots_exported.xlsx"))
  expect_close(exprs(dige_normalize(x, "sc2d")), plain_sc2d(x))
  x <- dige_normalize(x, "nlidr")
  expect_close(
    exprs(dige_normalize(x, "sibr", span = 0.3)),
    exprs(x) - plain_sibr(x, span = 0.3)$surfaces
  )
  expect_true(all(dige_spatial_test(x, 99, span = 0.3)$p >= 0.01))
})
