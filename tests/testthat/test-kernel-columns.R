test_that("known cells are counted as by colSums()", {
  set.seed(1)
  for (size in list(c(0, 2), c(3, 0), c(1, 1), c(37, 5))) {
    draw <- function() {
      array(sample(c(NA, NaN, Inf, 1, 2), prod(size), TRUE), size)
    }
    one <- draw()
    other <- draw()
    expect_equal(count_known(one), colSums(!is.na(one)))
    expect_equal(count_known(one, other), colSums(!is.na(one + other)))
  }
  expect_error(count_known(one, other[-1, ]), class = "dige_error_shape")
})
