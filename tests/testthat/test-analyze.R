protein_files <- c("proteins.csv", "isoforms.csv", "enrichment.csv")

example_file <- function(name) {
  system.file("extdata", paste0("simulated-", name), package = "dige")
}

analyze_quietly <- function(...) suppressMessages(dige_analyze(...))

set.seed(1)
x <- simulate_dige(n_spots = 120, design = "dye_swap")

test_that("the example runs, and equals its steps taken one by one", {
  out <- file.path(new_folder(), "new", "results")
  spots <- example_file("spots.csv.gz")
  design <- example_file("design.csv")
  sets <- example_file("sets.csv")
  contrasts <- c(MvC = "Mptp - Ctl")
  analysis <- analyze_quietly(
    spots, design, out, min_gels = 8, method = "sc2d", span = 0.4,
    contrasts = contrasts, n = 50, sets = sets, level = 0.9, fdr_star = 0.2,
    fdr = 0.01, title = "Mice", seed = 7
  ) |> suppressWarnings()
  permutation <- withr::with_seed(7, {
    read_dige(spots, design) |>
      dige_filter(min_gels = 8) |>
      dige_normalize("sc2d", span = 0.4) |>
      dige_fit(contrasts = contrasts) |>
      dige_permute(n = 50, sets = sets)
  }) |> suppressMessages() |> suppressWarnings()
  results <- dige_results(permutation, level = 0.9, fdr = 0.01)
  expect_identical(analysis$results, results)

  expect_setequal(
    dir(out, all.files = TRUE, no.. = TRUE),
    setdiff(analysis_files, c(protein_files, "rerun.rds"))
  )
  written <- function(name) utils::read.csv(file.path(out, name))
  expect_close(written("results.csv")$ci_low, results$ci_low, 1e-14)
  expect_equal(written("cutoffs.csv"), dige_cutoffs(permutation, 0.2))
  expect_equal(written("depps.csv")$p, dige_depps(permutation)$p)
  expect_setequal(
    written("pick-list.csv")$spot, results$spot[which(results$fdr <= 0.01)]
  )
  normalized <- read_quietly(file.path(out, "normalized.csv"), design, "log2")
  expect_equal(exprs(normalized), exprs(analysis$data), tolerance = 1e-14)
  expect_true(any(grepl("Mice", readLines(file.path(out, "report.html")))))

  saved <- read_analysis(out)
  expect_identical(saved$results, results)
  expect_equal(saved$seed, 7)
  expect_equal(saved$settings$span, 0.4)
  expect_equal(saved$settings$scale, "volume")
  expect_match(saved$notes, "^Read 600 spots", all = FALSE)
  expect_output(print(saved), "50, with seed 7")
})

test_that("the recorded seed repeats a run, and a given one leaves R's alone", {
  first <- analyze_quietly(x, out = NULL, n = 5)
  state <- .Random.seed
  again <- analyze_quietly(x, out = NULL, n = 5, seed = first$seed)
  expect_identical(
    again$permutation$permutations, first$permutation$permutations
  )
  expect_identical(.Random.seed, state)
})

test_that("earlier results survive all but a complete run with `overwrite`", {
  out <- dirname(saved("old", "depps.csv"))
  writeLines("mine", file.path(out, "notes.txt"))
  expect_fault(dige_analyze(x, out = out), "exists")
  expect_error(
    analyze_quietly(x, out = out, n = 0, gel = "none", overwrite = TRUE),
    class = "dige_error"
  )
  expect_equal(
    dir(out, all.files = TRUE, no.. = TRUE), c("depps.csv", "notes.txt")
  )
  unpermuted <- analyze_quietly(x, out = out, n = 0, overwrite = TRUE)
  expect_fault(dige_cutoffs(unpermuted), "argument", regexp = "no permutations")
  expect_setequal(
    dir(out, all.files = TRUE, no.. = TRUE),
    setdiff(
      c(analysis_files, "notes.txt"),
      c("cutoffs.csv", "depps.csv", protein_files)
    )
  )
})

test_that("a design that cannot be permuted still gets its results", {
  alike <- x[, x$dye != "Cy2"]
  alike$condition <- ifelse(alike$dye == "Cy3", "a", "b")
  analysis <- suppressWarnings(
    analyze_quietly(alike, out = NULL, model = "channels", dye = FALSE)
  )
  expect_null(analysis$permutation)
  expect_match(analysis$notes, "no FDR[*]", all = FALSE)
  expect_true(any(is.finite(analysis$results$p)))
})

test_that("a spot with no values keeps its row, unless a filter is set", {
  empty <- remade(x, replace(exprs(x), row(exprs(x)) == 2, NA))
  results <- analyze_quietly(empty, out = tempfile(), n = 5)$results
  expect_identical(results$spot, rownames(x))
  expect_true(is.na(results$p[2]) && !is.na(results$note[2]))
  filtered <- analyze_quietly(empty, out = NULL, n = 0, min_gels = 1)
  expect_false(rownames(x)[2] %in% filtered$results$spot)
})

test_that("normalised data are not normalised again", {
  normalized <- dige_normalize(x, "sc_quantile")
  analysis <- analyze_quietly(normalized, out = NULL, n = 0)
  expect_equal(normalizations_of(analysis$data), "sc_quantile")
})

test_that("a setting that no step would use is refused", {
  refused <- function(..., regexp = NULL) {
    expect_fault(dige_analyze(x, out = NULL, ...), "argument", regexp = regexp)
  }
  refused(min_gel = 2, regexp = "min_gels")
  refused(n = 1, n = 2)
  refused(scale = "log2")
  refused(design = small_design())
  refused(n = 0, sets = list(a = "s0001"))
  refused(cutoff = -1)
  refused(method = "sc_quantile", span = 0.3)
  refused(fdr = 5)
  expect_fault(dige_analyze(x), "argument")
  expect_fault(dige_analyze(saved(wide_cells()), out = NULL), "design")
})

test_that("no two steps take a setting of the same name, but by design", {
  names <- unlist(step_settings())
  expect_setequal(names[duplicated(names)], c("fdr", "min_fold"))
})

test_that("objects saved in format 1 keep opening", {
  x <- readRDS(test_path("fixtures", "digeset-format-1.rds"))
  expect_true(validObject(x))
  expect_output(show(x), "60 spots")
  analysis <- read_analysis(test_path("fixtures", "analysis-format-1.rds"))
  expect_output(print(analysis), "dige analysis")
  expect_equal(dige_results(analysis), analysis$results)
  expect_equal(nrow(dige_cutoffs(analysis)), 2)
  expect_true(file.exists(dige_report(analysis, tempfile(fileext = ".html"))))
  expect_s3_class(analyze_quietly(x, out = NULL, n = 0), "dige_analysis")
})

test_that("another format, or another file, is refused", {
  analysis <- readRDS(test_path("fixtures", "analysis-format-1.rds"))
  analysis$format_version <- format_version + 1L
  file <- tempfile()
  saveRDS(analysis, file)
  expect_fault(read_analysis(file), "format", regexp = "Update")
  saveRDS(1, file)
  expect_fault(read_analysis(file), "file")
  expect_fault(read_analysis(saved("text")), "file")
})

test_that("a design with no dye swap gets a report that opens with the fault", {
  set.seed(1)
  x <- simulate_dige(n_spots = 80, design = "dye_swap")
  x$condition <- unname(c(Cy2 = "pool", Cy3 = "A", Cy5 = "B")[x$dye])
  out <- withr::local_tempdir()
  run <- function(...) suppressMessages(suppressWarnings(dige_analyze(x, ...)))
  analysis <- run(out = out)
  expect_false(analysis$fit$dye)
  expect_match(analysis$notes, "model has no dye effect", all = FALSE)
  report <- readLines(file.path(out, "report.html"))
  expect_match(report, "confounded with dye", all = FALSE)
  expect_error(run(out = NULL, dye = TRUE), class = "dige_error_confounded")
})

test_that("what `exclude` names is left out, and the methods say so", {
  out <- withr::local_tempdir()
  exclude <- c("g02", "control3")
  analysis <- analyze_quietly(x, out = out, n = 0, exclude = exclude)
  kept <- x[, x$gel != "g02" & x$sample != "control3"]
  expect_identical(
    analysis$results, analyze_quietly(kept, out = NULL, n = 0)$results
  )
  expect_identical(analysis$settings$exclude, exclude)
  report <- readLines(file.path(out, "report.html"))
  expect_match(report, "left out 4 images: g02_Cy2", all = FALSE)
})

test_that("a decimal comma in R's options changes no file, and never warns", {
  run <- function() {
    out <- tempfile()
    capture.output(print(
      analyze_quietly(x, out = out, n = 20, seed = 1, min_volume = 1000.5)
    ))
    lapply(dir(out, "csv$|html$", full.names = TRUE), readLines)
  }
  expected <- run()
  withr::local_options(OutDec = ",")
  expect_identical(expect_no_warning(run()), expected)
})

test_that("each finding reaches the console once, and the report", {
  volumes <- raw_of(x)[1:40, ]
  volumes[is.na(volumes)] <- 1
  out <- withr::local_tempdir()
  warnings <- capture_warnings(
    analysis <- analyze_quietly(DigeSet(volumes, pData(x)), out = out, n = 0)
  )
  kinds <- dige_quality(analysis)$findings$kind
  expect_identical(kinds[1:2], c("selected_spots", "placeholder"))
  report <- readLines(file.path(out, "report.html"))
  for (words in c("These spots may not be fit", "The value 1 fills")) {
    expect_length(grep(words, warnings), 1)
    expect_match(report, words, all = FALSE)
  }
})
