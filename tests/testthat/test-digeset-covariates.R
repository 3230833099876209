design_of <- function(...) {
  design <- data.frame(image = paste0("i", 1:8), ...)
  pData(suppressMessages(DigeSet(plain_volumes(), design)))
}

test_that("without a condition, a column that makes groups stands in", {
  diet <- rep(c("lean", "fat"), each = 4)
  dose <- rep(c(10, 0, 5, 20), 2)
  design <- design_of(mouse = 1:8, sex = c("f", "m"), dose = dose, diet = diet)
  expect_equal(design$condition, diet)
  expect_equal(design$diet, diet)
  expect_equal(design_of(diet = replace(diet, 2, "Lean"))$condition, diet)
  design <- design_of(sex = c("f", "m"), dose = dose)
  expect_equal(design$condition, factor(dose))
  expect_identical(design$dose, dose)
  expect_true(all(is.na(design_of()$condition)))
})

test_that("such a design is read from a file, and fitted", {
  design <- saved(c("Image,dose", paste0("i", 1:8, ",", rep(0:1, each = 4))))
  expect_message(x <- read_dige(invented("plain.csv"), design), "stands\\s+in")
  fit <- suppressMessages(dige_fit(x, ~dose))
  expect_setequal(order(fit$p[, 1])[1:10], 1:10)
})

test_that("its standard is known by another column, or by its blanks", {
  for (mark in c("pool", "Standard", NA)) {
    design <- design_of(
      gel = rep(1:4, each = 2), dye = c("Cy2", "Cy5"),
      time = c(rbind(mark, c("0", "2", "0", "2")))
    )
    expect_equal(is_standard(design), design$dye == "Cy2")
    if (!is.na(mark)) expect_identical(design$time, rep(c(NA, 0, NA, 2), 2))
  }
})

test_that("a word in a column of numbers is named", {
  warning <- expect_warning(
    read_quietly(invented("plain.csv"), invented("design-word-in-age.csv")),
    "41y", class = "dige_warning_stray_word"
  )
  expect_equal(c(warning$column, warning$image), c("age", "i4"))
  expect_no_warning(design_of(
    condition = "a", patient = c(1:7, "7b"), stage = c("1", "2a", "2b", "3")
  ))
})

test_that("labels that differ in case stay apart where that is their meaning", {
  design <- data.frame(
    condition = rep(c("ctl", "trt"), each = 3),
    sample = paste0(rep(c("A", "a"), each = 3), 1:3),
    mice = c("Db/db", "db/db", "+/+"), dwarf = c("Rht", "rht"),
    locus = c("AA", "Aa", "aa", "unknown", "AA", "aa")
  )
  values <- matrix(1:60 + 100, 10, dimnames = list(1:10, paste0("i", 1:6)))
  design$image <- colnames(values)
  kept <- pData(DigeSet(values, design))[names(design)]
  expect_equal(kept, design, ignore_attr = TRUE)
})
