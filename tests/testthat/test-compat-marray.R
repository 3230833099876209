test_that("the drop-ins give the stored results of marray 1.85", {
  cases <- readRDS(test_path("fixtures", "marray.rds"))
  expect_length(cases, 11)
  for (case in cases) {
    found <- do.call(case$fun, case$args)
    expect_null(attributes(found))
    expect_close(found, case$value)
  }
})

test_that("the drop-ins have marray's arguments", {
  skip_if_not_installed("marray")
  for (name in c(
    "ma2D", "maLoess", "maMed", "maMAD", "maNorm", "maNormLoess", "maNorm2D"
  )) {
    expect_identical(
      lapply(formals(name), deparse1),
      lapply(formals(getExportedValue("marray", name)), deparse1)
    )
  }
})

test_that("they equal marray with holes, weights, groups and subsets", {
  skip_if_not_installed("marray")
  withr::local_seed(1)
  for (subset in list(TRUE, 31:300, -(1:40), c(TRUE, TRUE, FALSE))) {
    x <- with_holes(runif(300), 0.05)
    y <- round(runif(300), 1)
    z <- replace(with_holes(rt(300, 3), 0.2), 50, Inf)
    w <- with_holes(runif(300), 0.05)
    for (g in list(TRUE, sample(c("a", "b"), 300, TRUE), gl(2, 1, 300))) {
      expect_close(
        ma2D(x, y, z, g, w, subset), marray::ma2D(x, y, z, g, w, subset)
      )
      expect_close(
        maLoess(x, z, g, w, subset), marray::maLoess(x, z, g, w, subset)
      )
      expect_close(maMed(g, z, subset), marray::maMed(g, z, subset))
      expect_close(
        maMAD(g, z, TRUE, subset),
        marray::maMAD(match(g, unique(g)), z, TRUE, subset)
      )
    }
  }
})

test_that("maLoess uses every point of a large group, and no random numbers", {
  withr::local_seed(2)
  x <- rnorm(2100)
  y <- x^2 + rnorm(2100)
  seed <- .Random.seed
  expect_close(maLoess(x, y, TRUE, span = 0.05), direct_loess(x, y, 0.05))
  expect_identical(.Random.seed, seed)
})

test_that("points with no group, and empty groups, are NA", {
  withr::local_seed(3)
  x <- runif(61)
  y <- runif(61)
  g <- c(rep(1:2, 30), NA)
  z <- replace(rnorm(61), g == 2, NA)
  first <- g %in% 1
  expected <- replace(z * NA, first, direct_loess(
    cbind(x, y)[first, ], z[first], 0.4
  ))
  expect_close(ma2D(x, y, z, g), expected)
  expect_close(maMed(g, z), ifelse(first, median(z[first]), NA))
  expect_close(maMAD(g, z, geo = FALSE), ifelse(first, mad(z[first]), NA))
  expect_warning(maMAD(g, z), class = "dige_warning_degenerate")
  expect_identical(ma2D(numeric(), numeric(), numeric(), TRUE), numeric())
  expect_identical(maMed(NA, 1:2), c(NA_real_, NA))
})

test_that("doubtful input warns, and bad input is refused", {
  x <- c(1, 4, 2, 8, 5, 7, 10, 3, 6, 9)
  expect_warning(
    maLoess(x, sin(x), TRUE, span = 0.4), class = "dige_warning_too_few"
  )
  expect_warning(
    ma2D(x, cos(x), sin(x), TRUE, span = 1, degree = 2), "degree",
    class = "dige_warning_argument"
  )
  refused <- function(call) expect_error(call, class = "dige_error_argument")
  refused(ma2D(x, x[-1], x, TRUE))
  refused(ma2D(x, NULL, x, TRUE))
  refused(ma2D(x, x, x, NULL))
  refused(ma2D(x, x, x, 1:3))
  refused(ma2D(x, x, x, TRUE, span = -1))
  refused(maLoess(x, letters[x], TRUE))
  refused(maMed(TRUE, x, subset = c(-1, 2)))
  refused(maMed(TRUE, x, subset = "a"))
  refused(maMAD(TRUE, x, geo = NA))
  expect_error(maLoess(x, x, TRUE, span = 0.01), class = "dige_error_too_few")
})

test_that("awkward vectors give a result or a classed error", {
  withr::local_seed(4)
  awkward <- c(0, 1, 1e-310, 1e300, -1e300, NA, NaN, Inf, -Inf)
  for (trial in 1:60) {
    n <- sample(c(0:3, 30), 1)
    draw <- function() {
      ifelse(runif(n) < runif(1), sample(awkward, 2)[rbinom(n, 1, 0.5) + 1],
             runif(n)) + 0
    }
    g <- sample(c(1, 1, 2, NA), n, TRUE)
    outcome <- outcome_of(stopifnot(n == length(switch(trial %% 4 + 1,
      ma2D(draw(), draw(), draw(), g, draw(), span = 1),
      maLoess(draw(), draw(), g), maMed(g, draw()), maMAD(g, draw())
    ))))
    expect_match(outcome, "^(result|refusal)$")
  }
})
