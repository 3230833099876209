random_scatter <- function(n = sample(c(60:260, 1000), 1)) {
  x <- switch(sample(3, 1), runif(n, 0, 10), rnorm(n), rexp(n)^2)
  x <- round(x, sample(c(0, 1, 2, 12), 1))
  list(x = x * sample(c(1e-4, 1, 1e5), 1), y = sin(x) + 0.3 * rt(n, 3))
}

test_that("loessFit equals limma's, with ties, weights and missing values", {
  withr::local_seed(1)
  for (case in 1:40) {
    points <- lapply(random_scatter(), with_holes, sample(c(0, 0.15), 1))
    weights <- with_holes(random_weights(length(points$x)), 0.02)
    expect_like_limma(
      "loessFit", points$y, points$x, if (case %% 2 == 0) weights,
      span = runif(1, 0.3, 1.1), iterations = sample(5, 1)
    )
  }
})

test_that("without weights the curve is lowess's, on either instruction set", {
  withr::local_seed(2)
  points <- random_scatter(500)
  expected <- lowess(points$x, points$y, f = 0.3)$y
  for (simd in c("auto", "portable")) {
    withr::local_options(dige.simd = simd)
    expect_close(loessFit(points$y, points$x)$fitted[order(points$x)], expected)
  }
})

test_that("loessFit honours each rule for weights", {
  withr::local_seed(3)
  x <- runif(80)
  y <- stats::setNames(rnorm(80), paste0("s", 1:80))
  weights <- rexp(80)
  like <- function(...) expect_like_limma("loessFit", y, x, ...)
  like(weights, min.weight = 0.5, max.weight = 1.5)
  like(weights - 0.2, min.weight = -1, max.weight = Inf)
  like(rep(2, 80), equal.weights.as.null = FALSE)
  like(rep(0, 80))
  like(weights, method = "loess")
  # Too few points of any weight for more than a line, or for more than a level.
  like(c(1:5, rep(0, 75)), min.weight = 0)
  like(c(1, rep(0, 79)), min.weight = 0)
})

test_that("loessFit leaves out what is not finite", {
  withr::local_seed(4)
  y <- c(Inf, rnorm(49))
  expect_like_limma("loessFit", y, c(runif(48), -Inf, NaN))
  expect_like_limma("loessFit", y, rep(3, 50))
  expect_length(loessFit(numeric(), numeric())$residuals, 0)
  expect_identical(loessFit(NA, 1)$fitted, NA_real_)
})

test_that("10 points at span 0.3 give limma's zero residuals, and a warning", {
  y <- c(3, 1, 4, 1, 5, 9, 2, 6, 5, 3)
  expect_warning(
    fit <- loessFit(y, 1:10), "10 points are too few",
    class = "dige_warning_too_few"
  )
  expect_same_object(fit, limma::loessFit(y, 1:10))
  expect_close(fit$residuals, rep(0, 10))
  expect_silent(loessFit(y, 1:10, span = 0.4))
  expect_warning(expect_like_limma("loessFit", y, 1:10, span = 0.05))
  expect_warning(expect_like_limma("loessFit", y[1:6], 1:6, weights = 1:6))
})

test_that("weightedLowess equals limma's", {
  withr::local_seed(5)
  for (case in 1:40) {
    points <- random_scatter()
    expect_like_limma(
      "weightedLowess", points$x, points$y,
      weights = if (case %% 4 > 0) random_weights(length(points$x)),
      delta = if (case %% 5 == 0) sample(c(0, 0.1), 1) * sd(points$x),
      npts = sample(c(4.6, 20, 200), 1), span = runif(1, 0.3, 1),
      iterations = sample(5, 1), output.style = sample(c("loe", "lowess"), 1)
    )
  }
})

test_that("a window with no weight left gives the point itself, not NaN", {
  fit <- weightedLowess(1:9, (1:9)^2, c(rep(0, 8), 1), span = 1)
  expect_identical(fit$fitted[1], 1)
})

test_that("bad input is refused by name", {
  refused <- function(code, text) expect_error(code, text, class = "dige_error")
  refused(loessFit(1:20, 1:19), "`x` must be of length 20")
  refused(loessFit(1:20, 1:20, weights = 1), "`weights`")
  refused(loessFit(letters, 1:26), "`y` must be a numeric")
  refused(loessFit(1:20, 1:20, span = -1), "`span`")
  refused(loessFit(1:20, 1:20, iterations = 0), "`iterations`")
  refused(loessFit(1:20, 1:20, method = "spline"), "`method`")
  refused(weightedLowess(1:20, c(1:19, NA)), "Value 20 of y")
  refused(weightedLowess(1:20, 1:20, rep(0, 20)), "every weight is zero")
  refused(weightedLowess(1, 1), "Too few points")
})

test_that("awkward values give a result or a refusal", {
  withr::local_seed(6)
  expect_copes(function(x) loessFit(x, rev(x)))
  expect_copes(function(x) loessFit(x, seq_along(x), weights = x))
  expect_copes(function(x) weightedLowess(x, rev(x), abs(x), npts = 5))
})
