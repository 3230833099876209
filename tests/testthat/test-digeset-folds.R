test_that("signed folds are recognised, or named outright", {
  read <- function(scale) {
    read_quietly(
      invented("signed-folds.csv"), invented("signed-folds-design.csv"), scale
    )
  }
  folds <- as.matrix(utils::read.csv(invented("signed-folds.csv"))[-1])
  for (scale in c("volume", "ratio", "signed")) {
    x <- expect_no_warning(read(scale))
    expect_equal(unname(exprs(x)), unname(sign(folds) * log2(abs(folds))))
    expect_equal(mean(mean_change(x)[1:10]), 2, tolerance = 0.05)
    expect_true(holds_ratios(x))
  }
  expect_warning(read("log2"), "signed", class = "dige_warning_scale")
})

test_that("other values with negative ones among them are not signed folds", {
  set.seed(1)
  expect_false(looks_signed(round(2^runif(200, 5, 20) - 500)))
  expect_false(looks_signed(stats::rnorm(200, sd = 3)))
  expect_false(looks_signed(c(-1, -1, 2:40)))
  expect_fault(
    DigeSet(cbind(a = c(-2, 0.5)), scale = "signed"), "scale", regexp = "0.5"
  )
})

test_that("logarithms of shares are not signed folds", {
  logs <- log2(proportions(plain_volumes(), 2))
  expect_fault(DigeSet(logs), "scale", regexp = "log2")
  expect_fault(DigeSet(replace(logs, 1:200, 1)), "scale")
  expect_equal(exprs(expect_no_warning(DigeSet(logs, scale = "log2"))), logs)
})
