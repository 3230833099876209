test_that("the peak is that of nls() on the trimmed histogram", {
  set.seed(1)
  for (n in c(200, 1000, 5000)) {
    ratios <- c(rnorm(n, 0.4, 0.2), -rexp(n / 4))
    width <- 2 * IQR(ratios) * length(ratios)^(-1 / 3)
    breaks <- median(ratios) + width * (-500:500 + 0.5)
    bins <- hist(ratios, breaks, plot = FALSE)
    bins <- data.frame(at = bins$mids, count = bins$counts)
    fit <- nls(
      count ~ a * dnorm(at, mu, sigma),
      bins[bins$count >= max(bins$count) / 10, ],
      list(a = n * width, mu = 0.4, sigma = 0.2),
      list(tol = 1e-7, maxiter = 500)
    )
    expect_close(histogram_peak(ratios), coef(fit)[["mu"]], 1e-6)
  }
})

test_that("changed spots on one side move the peak less than the median", {
  set.seed(2)
  ratios <- c(rnorm(3000, 0, 0.2), runif(900, 0.5, 4))
  expect_lt(abs(histogram_peak(ratios)), 0.02)
  expect_gt(median(ratios), 0.06)
})

test_that("degenerate ratios have a peak among them", {
  set.seed(3)
  cases <- list(
    1, c(1, 2), rep(3, 50), rep(1:4, 25), c(rnorm(99), 1e300),
    rnorm(100) * 1e-300, runif(1000), c(rnorm(50, -9), rnorm(50, 9))
  )
  for (ratios in cases) {
    peak <- histogram_peak(ratios)
    expect_true(peak >= min(ratios) && peak <= max(ratios))
  }
})

test_that("both methods remove each image's gain", {
  set.seed(4)
  design <- design_from("PAB", "PBA")
  truth <- with_holes(same_sample_values(2000, design, 0.1))
  x <- set_from(sweep(truth, 2, c(1, -1, 0, 2, 3, -2), "+"), design)
  shifts <- function(method) {
    unname(colMeans(exprs(dige_normalize(x, method)) - truth, na.rm = TRUE))
  }
  expect_close(shifts("decyder"), rep(0:1, each = 3), 0.02)
  expect_close(shifts("decyder_pool"), rep(1:2, each = 3), 0.02)
  pooled <- exprs(dige_normalize(x, "decyder_pool"))
  expect_identical(pooled[, c(1, 4)], exprs(x)[, c(1, 4)])
  expect_close(
    exprs(dige_normalize(x[, 6:1], "decyder"))[, 6:1],
    exprs(dige_normalize(x, "decyder"))
  )
})

test_that("what the methods lack is named", {
  set.seed(5)
  design <- design_from("AB", "BA")
  values <- same_sample_values(50, design)
  x <- set_from(values, design)
  expect_error(dige_normalize(x, "decyder_pool"), class = "dige_error_standard")
  expect_error(dige_normalize(x[, 2:3], "decyder"), class = "dige_error_dyes")
  values[, 4] <- NA
  expect_error(dige_normalize(set_from(values, design), "decyder"), "g2_Cy5")
})
