test_that("each method equals limma's, with any shape of weights", {
  withr::local_seed(1)
  layout <- list(ngrid.r = 3, ngrid.c = 1, nspot.r = 9, nspot.c = 12)
  for (case in 1:6) {
    object <- random_rg_list(324)
    object$printer <- layout
    object$weights <- switch(case %% 3 + 1,
      NULL,
      random_weights(324),
      matrix(random_weights(length(object$R)), 324)
    )
    if (case > 3) object <- limma::MA.RG(object)
    for (method in c("none", "median", "loess", "printtip")) {
      expect_like_limma("normalizeWithinArrays", object, method = method)
    }
  }
})

test_that("every setting is honoured", {
  withr::local_seed(2)
  object <- random_rg_list(200, 3)
  like <- function(...) expect_like_limma("normalizeWithinArrays", ...)
  like(object, NULL, "loess", NULL, 0.6, 2)
  like(object, method = "loess", bc.method = "none", offset = 5000)
  like(object, method = "loess", weights = c(1, 2, 3))
  layout <- list(ngrid.r = 1, ngrid.c = 2, nspot.r = 4, nspot.c = 25)
  like(list(R = object$R, G = object$G), layout, bc.method = "none")
  like(object, method = "control", controlspots = 1:100, span = 0.7)
  one <- new("MAList", list(M = rnorm(50), A = runif(50)))
  for (method in c("none", "median", "loess")) like(one, method = method)
})

test_that("an array with no values stays missing, and one with few warns", {
  withr::local_seed(3)
  object <- limma::MA.RG(random_rg_list(100, 3))
  object$M[, 2] <- NA
  expect_like_limma("normalizeWithinArrays", object, method = "loess")
  object$M[1:5, 2] <- 1:5
  expect_warning(
    normalizeWithinArrays(object, method = "loess"), "1 of 3 curves",
    class = "dige_warning_too_few"
  )
})

test_that("the result does not depend on the threads", {
  withr::local_seed(4)
  object <- random_rg_list()
  on <- function(threads) {
    withr::local_options(dige.threads = threads)
    normalizeWithinArrays(object, method = "loess")
  }
  expect_identical(on(1), on(2))
})

test_that("bad input is refused by name", {
  withr::local_seed(5)
  object <- limma::MA.RG(random_rg_list(100, 2))
  refused <- function(text, ...) {
    expect_error(normalizeWithinArrays(...), text, class = "dige_error")
  }
  refused("no print tips", object)
  tiny <- list(ngrid.r = 1, ngrid.c = 1, nspot.r = 2, nspot.c = 2)
  refused("4 spots, but there are 100", object, tiny)
  refused("RGList or an MAList", object$M)
  refused("`method`", object, method = "quantile")
  refused("weights", object, method = "loess", weights = 1:7)
  object$A <- object$A[-1, ]
  refused("same shape", object, method = "loess")
})

test_that("awkward values give a result or a refusal", {
  withr::local_seed(6)
  for (method in c("median", "loess")) {
    expect_copes(function(x) {
      normalizeWithinArrays(new("MAList", list(M = x, A = -x)), method = method)
    })
  }
})
