test_that("an analysis takes identifications and keeps its picture", {
  x <- normalized_set(n_spots = 80, changed = 0.2, effect = 2)
  found <- data.frame(spot = rownames(x)[1:12], protein = c("=a", "b", "c"))
  out <- withr::local_tempdir()
  file <- local_png()
  suppressMessages(dige_analyze(
    x, out = out, identifications = found, sets = "protein", n = 10,
    picture = file, pixel = 50, min_fold = 2
  ))
  unlink(file)
  analysis <- read_analysis(out)
  expect_identical(dige_depps(analysis)$set, c("=a", "b", "c"))
  written <- utils::read.csv(file.path(out, "proteins.csv"))
  expect_setequal(written$protein, c("'=a", "b", "c"))
  expect_identical(written$up, dige_proteins(analysis, min_fold = 2)$up)

  has_picture <- function(plot) {
    inherits(plot$layers[[1]]$geom, "GeomRasterAnn")
  }
  expect_true(has_picture(expect_no_warning(plot_gel(analysis))))
  expect_false(has_picture(plot_gel(analysis, picture = FALSE)))
  expect_warning(plot_gel(analysis, pixel = 5), class = "dige_warning_picture")
  expect_error(dige_analyze(x, out = NULL, pixel = 2), "only to a")
})

test_that("Entrez numbers are not taken for the numbers of spots", {
  set.seed(9)
  x <- simulate_dige(100, "dye_swap", missing = 0)
  rownames(x) <- 1:100
  found <- data.frame(spot = 1:50, protein = paste0("P", 1:50))
  found$Entrez <- 3 * found$spot
  analysis <- suppressMessages(suppressWarnings(dige_analyze(
    x, out = NULL, n = 0, identifications = found,
    sets = list(a = c(3, 6, 9, 12, 150))
  )))
  expect_identical(dige_enrich(analysis)$members, "P1; P2; P3; P4; P50")
})
