# Residuals from limma's curves, scaled to the geometric mean of their IQRs.
corrected_ratios <- function(m, a) {
  residuals <- vapply(seq_len(ncol(m)), function(gel) {
    limma::loessFit(m[, gel], a[, gel])$residuals
  }, m[, 1])
  spread <- apply(residuals, 2, IQR, na.rm = TRUE)
  sweep(residuals, 2, prod(spread)^(1 / ncol(m)) / spread, "*")
}

dye_values <- function(x) {
  lapply(split(seq_along(x$dye), x$dye), function(images) exprs(x)[, images])
}

test_that("\"fodor\" follows section 3.3.1", {
  set.seed(1)
  x <- simulate_dige(400, "dye_swap")
  before <- dye_values(dige_normalize(x, "decyder_pool"))
  after <- dye_values(dige_normalize(x, "fodor"))
  a <- (before$Cy5 + before$Cy3) / 2 - before$Cy2
  m <- corrected_ratios(before$Cy5 - before$Cy3, a)
  expect_close(after$Cy5 - after$Cy2, a + m / 2)
  expect_close(after$Cy3 - after$Cy2, a - m / 2)
  expect_identical(after$Cy2, dye_values(x)$Cy2)
})

test_that("\"fodor_volume\" follows section 3.3.2", {
  set.seed(2)
  x <- simulate_dige(400, "dye_swap")
  before <- dye_values(x)
  after <- dye_values(dige_normalize(x, "fodor_volume"))
  for (dye in c("Cy3", "Cy5")) {
    expect_close(after[[dye]] - after$Cy2, corrected_ratios(
      before[[dye]] - before$Cy2, (before[[dye]] + before$Cy2) / 2
    ))
  }
  expect_identical(after$Cy2, before$Cy2)
})

test_that("values that are in no ratio are counted", {
  set.seed(3)
  design <- design_from("PAB", "PBA")
  values <- same_sample_values(100, design)
  values[1, 1] <- values[2, 2] <- NA
  x <- set_from(values, design)
  expect_warning(dige_normalize(x, "fodor"), "3 values")
  expect_warning(dige_normalize(x, "fodor_volume"), "2 values")
})

test_that("what the methods lack is named", {
  set.seed(4)
  x <- simulate_dige(100, "two_dye")
  expect_error(dige_normalize(x, "fodor"), "fodor_volume")
  expect_error(
    dige_normalize(x[1:8, ], "fodor_volume"), class = "dige_error_degenerate"
  )
  expect_error(
    dige_normalize(simulate_dige(100, "no_standard"), "fodor_volume"),
    class = "dige_error_standard"
  )
})
