loess_scale_by_limma <- function(red, green, ...) {
  object <- new("RGList", list(R = 2^red, G = 2^green))
  object <- limma::normalizeWithinArrays(object, method = "loess", ...)
  lapply(limma::RG.MA(limma::normalizeBetweenArrays(object, "scale")), log2)
}

test_that("loess_scale is limma's loess and scale, and spares the standard", {
  withr::local_seed(1)
  x <- simulate_dige(300)
  dye <- function(x, name) exprs(x)[, x$dye == name]
  for (span in c(0.3, 0.6)) {
    found <- dige_normalize(x, "loess_scale", span = span)
    expected <- loess_scale_by_limma(dye(x, "Cy5"), dye(x, "Cy3"), span = span)
    expect_close(dye(found, "Cy5"), expected$R)
    expect_close(dye(found, "Cy3"), expected$G)
    expect_identical(dye(found, "Cy2"), dye(x, "Cy2"))
  }
})

test_that("the order of the images does not matter", {
  withr::local_seed(2)
  x <- simulate_dige(200)
  shuffled <- sample(ncol(x))
  expect_close(
    exprs(dige_normalize(x[, shuffled], "loess_scale")),
    exprs(dige_normalize(x, "loess_scale"))[, shuffled]
  )
})

test_that("one sample is paired with the standard", {
  withr::local_seed(3)
  x <- simulate_dige(200, "two_dye")
  pool <- is_standard(x)
  found <- exprs(dige_normalize(x, "loess_scale"))
  expected <- loess_scale_by_limma(exprs(x)[, !pool], exprs(x)[, pool])
  expect_close(found[, !pool], expected$R)
  expect_close(found[, pool], expected$G)
})

test_that("a value with no partner is counted as it goes missing", {
  withr::local_seed(4)
  x <- simulate_dige(100, missing = 0)
  pair <- which(x$gel == x$gel[1] & !is_standard(x))
  x <- with_assay(x, "exprs", replace(exprs(x), cbind(1:3, pair[1]), NA))
  expect_warning(
    found <- dige_normalize(x, "loess_scale"), "3 values had no partner",
    class = "dige_warning_unpaired"
  )
  expect_identical(sum(is.na(exprs(found))), 6L)
})

test_that("gels that it cannot use are refused, with a way out", {
  withr::local_seed(5)
  refused <- function(x, text, class) {
    expect_error(dige_normalize(x, "loess_scale"), text, class = class)
  }
  refused(simulate_dige(50, "single_stain"), "sc_quantile", "dige_error_dyes")
  refused(simulate_dige(50, "no_standard"), "sc_quantile", "dige_error_dyes")
  x <- simulate_dige(100, missing = 0)
  refused(x[1:13, ], "needs 14 spots", "dige_error_too_few")
  values <- exprs(x)
  values[, x$gel == x$gel[1]] <- values[, 1]
  refused(with_assay(x, "exprs", values), x$gel[1], "dige_error_degenerate")
})
