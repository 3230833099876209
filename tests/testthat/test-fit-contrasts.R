test_that("awkward condition names need no quoting", {
  names <- c("15C", "Health Pool", "A-1", "50%", "A", "1", "2", "{x}")
  weights <- function(text) {
    found <- stats::setNames(parse_contrast(text, names), names)
    found[found != 0]
  }
  expect_equal(weights("15C - Health Pool"), c("15C" = 1, "Health Pool" = -1))
  expect_equal(weights("A-1-50%"), c("A-1" = 1, "50%" = -1))
  expect_equal(weights("`A`-`1`"), c(A = 1, "1" = -1))
  expect_equal(weights("2 - 1"), c("1" = -1, "2" = 1))
  expect_equal(weights("(A + 1)/2 - 2"), c(A = 0.5, "1" = 0.5, "2" = -1))
  expect_equal(weights("-2 * A + 1/2*{x}"), c(A = -2, "{x}" = 0.5))
})

test_that("a contrast is never run, and must be a weighted sum", {
  for (text in c("stop('ran')", "A - D", "A * B", "A + 3", "(A", "", "A / 0")) {
    expect_error(
      parse_contrast(text, c("A", "B")), class = "dige_error_contrast"
    )
  }
})

test_that("contrasts default to every pair, and may be a matrix", {
  set.seed(1)
  x <- simulate_dige(n_spots = 30)
  fit <- quiet_fit(x, model = "images")
  expect_identical(ncol(fit$t), 6L)
  weights <- cbind(a = c(Mptp = 1, Ctl = -1))
  expect_equal(
    c(quiet_fit(x, contrasts = weights, model = "images")$log2_fc),
    unname(fit$log2_fc[, "Mptp - Ctl"])
  )
  expect_error(quiet_fit(x, contrasts = "Ctl - Ctl"), "zero for every spot")
  expect_error(quiet_fit(x, contrasts = unname(weights)), "rows named")
})

test_that("a non-ASCII condition can be named in the C locale", {
  withr::local_locale(c(LC_CTYPE = "C"))
  withr::local_seed(5)
  # As typed in a script: UTF-8 bytes that are not marked as such.
  typed <- rawToChar(charToRaw("contr\u00f4le"))
  design <- data.frame(image = letters[1:6], condition = c(typed, "B"))
  values <- matrix(rnorm(120), 20, dimnames = list(NULL, design$image))
  x <- DigeSet(values, design, scale = "log2")
  expected <- unname(rowMeans(values[, c(2, 4, 6)] - values[, c(1, 3, 5)]))
  weights <- matrix(c(-1, 1), dimnames = list(c(typed, "B"), "change"))
  for (contrasts in list(paste("B -", typed), weights)) {
    fit <- dige_fit(x, contrasts = contrasts, model = "images")
    expect_close(c(fit$log2_fc), expected)
  }
})
