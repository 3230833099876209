# Every effect off, but those given.
only <- function(..., design = "dye_swap") {
  effects <- "_(sd|spread)$|^(changed|missing|offset)$"
  settings <- list()
  settings[grep(effects, names(formals(simulate_dige)), value = TRUE)] <- 0
  settings <- utils::modifyList(settings, list(...))
  do.call(simulate_dige, c(settings, n_spots = 2000, list(design = design)))
}

test_that("each effect has its stated size, on the right images", {
  set.seed(1)
  gap <- function(x, a, b) stats::sd(exprs(x)[, a] - exprs(x)[, b]) / sqrt(2)
  gaps <- function(x) {
    c(
      gel = gap(x, "g01_Cy3", "g01_Cy5"), dye = gap(x, "g01_Cy3", "g03_Cy3"),
      sample = gap(x, "g01_Cy3", "g02_Cy5"), pool = gap(x, "g01_Cy2", "g02_Cy2")
    )
  }
  alone <- function(...) gaps(only(..., design = "loaded_twice"))
  expect_close(alone(), c(0, 0, 0, 0))
  expect_close(alone(technical_sd = 0.2), c(0.2, 0.2, 0.2, 0.2), 0.015)
  expect_close(alone(biological_sd = 0.2), c(0.2, 0.2, 0, 0), 0.015)
  expect_close(alone(gel_sd = 0.2), c(0, 0.2, 0.2, 0.2), 0.015)
  expect_close(alone(dye_sd = 0.2), c(0.2, 0, 0.2, 0), 0.015)
  expect_close(alone(gain_sd = 1), c(0, 0, 0, 0))
  expect_named(
    which(alone(gel_spatial_sd = 0.2) > 0.01), c("dye", "sample", "pool")
  )
  expect_true(all(alone(dye_spatial_sd = 0.2) > 0.01))
})

test_that("the truth is in fData, and the standard is a mixture", {
  set.seed(2)
  x <- only(changed = 0.1, up = 1, effect = c(1, 2))
  values <- exprs(x)
  truth <- fData(x)
  expect_close(values[, "g01_Cy5"] - values[, "g01_Cy3"], truth$effect_treated)
  expect_identical(sum(truth$changed), 200L)
  expect_identical(truth$changed, truth$effect_treated >= 1)
  expect_close(2^values[, 1], rowMeans(2^values[, x$condition != "pool"]))
})

test_that("trains change together, and effects grow with time", {
  set.seed(3)
  x <- only(changed = 0.1, in_trains = TRUE, design = "time_course")
  truth <- fData(x)
  changed <- truth[truth$changed, ]
  expect_lt(length(unique(changed$effect_treated)), nrow(changed) / 3)
  at <- function(time) {
    values <- exprs(x)[, x$time %in% time & x$replicate %in% 1]
    abs(values[, 1] - values[, 2])
  }
  expect_close(at(1), numeric(2000))
  expect_close(at(4), abs(truth$effect_treated))
})

test_that("weak spots go missing more often, and tails can be heavy", {
  set.seed(4)
  for (by in c("gel", "image")) {
    values <- exprs(only(missing = 0.3, missing_by = by, design = "kultima"))
    expect_close(mean(is.na(values)), 0.3, 0.01)
    expect_lt(stats::cor(rowSums(is.na(values)), rowMeans(values, TRUE)), -0.5)
    expect_identical(all(is.na(values[, 1]) == is.na(values[, 2])), by == "gel")
  }
  values <- exprs(only(technical_sd = 0.1, tail_df = 4))
  expect_gt(mean(abs(values - rowMeans(values)) > 0.3), 0.008)
})

test_that("the seed governs it, and every design works down to one spot", {
  draw <- function(...) {
    set.seed(5)
    exprs(simulate_dige(...))
  }
  for (design in names(named_designs)) {
    expect_identical(draw(1, design), draw(1, design))
  }
  own <- data.frame(image = c("x", "y"), condition = c("50%", "A-1"))
  expect_identical(colnames(draw(5, own)), c("x", "y"))
})

test_that("bad settings are refused by name", {
  bad <- list(
    n_spots = 0, design = "other", changed = 2, effect = c(0, NA), missing = 1,
    tail_df = 2, gel_sd = -1, in_trains = NA, missing_by = "spot", offset = Inf
  )
  for (name in names(bad)) {
    expect_error(do.call(simulate_dige, bad[name]), name, class = "dige_error")
  }
  pools <- data.frame(image = "a", condition = "pool")
  expect_error(simulate_dige(design = pools), class = "dige_error_design")
})
