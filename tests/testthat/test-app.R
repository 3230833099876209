# tests/app works the page itself, in a browser.

test_that("bad arguments are refused before anything starts", {
  expect_error(dige_app(port = 70000), "port", class = "dige_error")
  expect_error(dige_app(browse = "yes"), "browse", class = "dige_error")
})

test_that("an attempt keeps what was said, without the uploads' folders", {
  file <- file.path(withr::local_tempdir(), "absent {1}.csv")
  failed <- expect_silent(attempt(paths = file, {
    dige_inform("First.", "test")
    warning("Second.")
    read_dige(file)
  }))
  expect_null(failed$value)
  expect_named(failed$notes, c("note", "warning", "error"))
  expect_match(failed$notes[["error"]], "'absent {1}.csv'", fixed = TRUE)
})

test_that("typed settings become arguments of read_dige()", {
  expect_identical(
    reading_settings(list(
      scale = "log2", block = "", missing = " -999; <LOD;", pixel = NA,
      columns = "spot = a=b; volume = #4; x = NA; volume=#5", sheet = ""
    )),
    list(scale = "log2", missing = c("-999", "<LOD"),
         columns = list(spot = "a=b", volume = c(4, 5), x = NA))
  )
  expect_length(reading_settings(list(columns = "")), 0)
})

test_that("the table starts with the conditions in the images' names", {
  spots <- data.frame(spot = 1:2, 1:2, 3:4, 5:6, 7:8)
  names(spots)[-1] <- c("+Fe_1", "+Fe_2", "none_1", "none_2")
  template <- suppressMessages(
    with_guesses(read_dige(spots), withr::local_tempdir())
  )
  expect_identical(template$image, names(spots)[-1])
  expect_identical(template$condition, rep(c("+Fe", "none"), each = 2))
  expect_true("guess" %in% names(template))
})

test_that("the lists make a formula, in which a name is never code", {
  design <- data.frame(day = c("1", "2"), "stop()" = "a", pig = "p",
                       check.names = FALSE)
  formula <- function(...) deparse1(chosen_formula(..., design = design))
  expect_null(chosen_formula(NULL, "", "", design))
  expect_identical(formula(NULL, "", no_subjects), "~condition")
  expect_identical(
    formula("stop()", "day", "pig"),
    "~condition * factor(day) + `stop()` + (1 | pig)"
  )
  expect_error(formula("day", "", ""), "Subjects", class = "dige_error_formula")
})

test_that("a run is green only without warnings, and code is set as code", {
  skip_if_not_installed("shiny")
  x <- normalized_set("single_stain", 800, changed = 0.2)
  expect_named(finished_notes(dige_quality(x)), "good")
  notes <- finished_notes(dige_quality(x[1:40, ]))
  expect_named(notes, c("warning", "note"))
  page <- as.character(shiny::tagList(note_tags(notes)))
  expect_match(page, "<code>method = \"none\"</code>")
  expect_false(grepl("`", page))
})
