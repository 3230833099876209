rerun <- function(out) {
  script <- file.path(out, "rerun.R")
  withr::with_preserve_seed(source(script, local = new.env()))
}

expect_same_rerun <- function(out) {
  said <- suppressWarnings(rerun(out), "dige_warning") |>
    testthat::capture_messages()
  testthat::expect_match(said, "results.csv is identical", all = FALSE)
  files <- file.path(out, c("results.csv", "rerun/results.csv"))
  testthat::expect_identical(readLines(files[2]), readLines(files[1]))
}

x <- withr::with_seed(1, simulate_dige(n_spots = 60, design = "dye_swap"))

test_that("a run is repeated from its files, unless one has changed", {
  skip_if_not_installed("png")
  home <- file.path(new_folder(), "a 'b' c")
  dir.create(home)
  inputs <- c("spots.csv", "design.csv", "ids.csv", "sets.csv", "gel.png")
  spots <- rownames(x)[1:6]
  withr::with_dir(home, {
    write_dige(x, inputs[1])
    write_design(x, inputs[2])
    write_csv(data.frame(spot = spots, accession = "P02768"), inputs[3])
    write_csv(data.frame(set = "a", spot = spots), inputs[4])
    png::writePNG(diag(20), inputs[5])
    analyze_silently(
      inputs[1], inputs[2], "new/out", scale = "log2", n = 5, fdr = 1 / 3,
      identifications = inputs[3], sets = inputs[4], picture = inputs[5],
      pixel = 150, formula = ~ 0 + condition, exclude = c(gel = x$gel[1]),
      title = "\")\nstop(\"run\") # \\"
    )
  })
  moved <- file.path(new_folder(), "moved")
  file.rename(home, moved)
  out <- file.path(moved, "new", "out")
  expect_same_rerun(out)
  expect_false("rerun.rds" %in% dir(out))
  expect_identical(read_analysis(file.path(out, "rerun"))$settings$fdr, 1 / 3)

  for (input in file.path(moved, inputs)) {
    kept <- readBin(input, "raw", file.size(input))
    writeBin(c(kept, as.raw(10)), input)
    expect_error(rerun(out), paste(basename(input), "has changed"))
    unlink(input)
    expect_error(rerun(out), "Cannot find the input")
    writeBin(kept, input)
  }
})

test_that("objects are kept beside the script, and so is the generator", {
  out <- file.path(new_folder(), "out")
  withr::with_seed(1, .rng_kind = "Wichmann-Hill", analyze_silently(
    x, out = out, n = 5, sets = list(a = rownames(x)[1:6])
  ))
  kind <- RNGkind()
  withr::defer(RNGkind(kind[1]))
  expect_same_rerun(out)
  saveRDS(list(file = x[1:50, ]), file.path(out, "rerun.rds"))
  expect_error(rerun(out), "rerun.rds has changed")
})

test_that("names that are not UTF-8 are found again, also after a move", {
  skip_on_os(c("windows", "mac"))
  latin1 <- function(name) rawToChar(c(charToRaw(name), as.raw(0xe9)))
  withr::local_dir(new_folder())
  dir.create(latin1("caf"))
  file <- paste0(latin1("gel"), ".csv")
  withr::with_dir(latin1("caf"), {
    write_dige(x, "spots.csv")
    file.rename("spots.csv", file)
    analyze_silently(file, pData(x), "out", scale = "log2", n = 0)
  })
  file.rename(latin1("caf"), latin1("th"))
  withr::with_dir(latin1("th"), expect_same_rerun("out"))
})

test_that("several files keep their order and their names", {
  paths <- c(file1 = "a", file2 = "b", design = "c")
  given <- function(...) eval(str2lang(files_code(...)))
  expect_identical(given("file", c(g1 = "x", g2 = "y")), c(g1 = "a", g2 = "b"))
  expect_identical(given("file", c("x", "y")), c("a", "b"))
  expect_identical(given("design", "x"), "c")
})

test_that("a value is written as code only if that gives it back exactly", {
  values <- list(
    0.1 + 0.2, c("a`\"" = "\u00b5\n"), list(a = 1:3, b = NA), diag(2), -1L
  )
  for (locale in c("C", Sys.getlocale("LC_CTYPE"))) {
    withr::local_locale(c(LC_CTYPE = locale))
    for (value in values) {
      code <- code_for(value)
      expect_true(is.na(code) || identical(eval(str2lang(code)), value))
    }
  }
  expect_identical(code_for(0.05), "0.05")
  expect_identical(code_for(quote(stop("run"))), NA_character_)
})
