local_kultima_files <- function(env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  x <- withr::with_seed(1, simulate_dige(200, "kultima"))
  spots <- data.frame(
    spot = rownames(x), gel = rep(x$gel, each = nrow(x)),
    dye = rep(x$dye, each = nrow(x)), x = fData(x)$x, y = fData(x)$y,
    volume = c(2^exprs(x))
  )
  write.csv(na.omit(spots), file.path(folder, "spots.csv"), row.names = FALSE)
  write.csv(pData(x), file.path(folder, "design.csv"), row.names = FALSE)
  folder
}

# What ma2D() gives for one group with nothing missing.
surface_by_loess <- function(x, y, z, g, span) {
  fitted(loess(
    z ~ x + y,
    span = span, degree = 1, family = "symmetric",
    control = loess.control(surface = "direct", iterations = 5)
  ))
}

expect_script_agrees <- function(surface) {
  testthat::skip_if_not_installed("statmod")
  folder <- local_kultima_files()
  expected <- run_kultima_script(folder, c(exports_of("limma"), ma2D = surface))
  testthat::expect_gt(nrow(expected), 6 * 100)
  expect_same_object(run_kultima_script(folder, exports_of("dige")), expected)
}

test_that("the script gives one table under dige and under limma with loess", {
  expect_script_agrees(surface_by_loess)
})

test_that("the script gives one table under dige and under limma with marray", {
  skip_if_not_installed("marray")
  expect_script_agrees(marray::ma2D)
})
