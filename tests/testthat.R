library(testthat)
library(dige)

test_check("dige")
