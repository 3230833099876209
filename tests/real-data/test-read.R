# Each table is read as it was saved, and held against a plain reading by base R
# or readxl that is told its layout.

read_set <- function(folder, file, ...) {
  suppressMessages(
    read_dige(data_file(folder, file), data_file(folder, "design.csv"), ...)
  )
}

expect_values <- function(x, expected) {
  expect_close(assayDataElement(x, "raw"), as.matrix(expected), 1e-15)
}

test_that("the wide tables read as saved", {
  plain <- utils::read.csv(data_file("pecten", "volumes.csv"))
  x <- read_set("pecten", "volumes.csv")
  expect_values(x, plain[-1])
  expect_equal(featureNames(x), as.character(plain$spot))
  expect_equal(c(table(x$condition)), c(`15C` = 6, `25C` = 6))

  plain <- utils::read.delim(data_file("prostate", "prostate.txt"))
  x <- read_set("prostate", "prostate.txt", scale = "log2")
  expect_values(x, plain[-(1:2)])
  expect_equal(as.list(fData(x)), as.list(plain[1:2]))

  plain <- utils::read.csv(data_file("ewing", "expression_3.csv"), na = "-")
  x <- read_set("ewing", "expression_3.csv", scale = "ratio")
  expect_values(x, plain[-1])
  expect_equal(sampleNames(x), as.character(1:8))
})

test_that("the long tables read as saved", {
  plain <- utils::read.csv(data_file("simulated", "spots.csv"))
  x <- read_set("simulated", "spots.csv")
  cells <- cbind(plain$spot, paste(plain$gel, plain$dye, sep = "_"))
  expect_equal(assayDataElement(x, "raw")[cells], plain$volume)
  expect_equal(assayDataElement(x, "y")[cells], plain$y)
  expect_equal(sum(!is.na(exprs(x))), nrow(plain))

  plain <- readxl::read_xlsx(data_file("rice", "rice_roots_exported.xlsx"))
  x <- read_set("rice", "rice_roots_exported.xlsx")
  cells <- cbind(plain$SSP, plain$`Gel Name`)
  columns <- c(
    raw = "Quantity", x = "Center X (mm)", height = "Peak Val",
    size_y_mm = "Size Y (mm)", quality = "Quality"
  )
  for (assay in names(columns)) {
    expect_identical(assayDataElement(x, assay)[cells], plain[[columns[assay]]])
  }
  expect_equal(sort(unique(x$gel)), LETTERS[1:5])
})

for (name in c("HOPvsVF3.csv", "HOPvsAM8.csv")) {
  test_that(paste("the SameSpots export", name, "reads as saved"), {
    file <- data_file("samespots", name)
    plain <- utils::read.csv2(file, skip = 2)
    x <- suppressMessages(read_dige(file))
    expect_values(x, plain[8:11])
    expect_values(
      suppressMessages(read_dige(file, block = "normalized")), plain[4:7]
    )
    expect_equal(unname(as.list(fData(x))), unname(as.list(plain[2:3])))
    expect_equal(x$condition[1:2], rep("Health Pool", 2))
    expect_false(any(is_standard(x)))
  })
}

test_that("the DeCyder export reads as saved, and gives back its standard", {
  file <- data_file("decyder", "bva-export.csv")
  plain <- utils::read.csv(file, skip = 2)
  x <- expect_no_warning(suppressMessages(read_dige(file)))
  expect_values(x[, !is_standard(x)], plain[seq(4, 66, by = 2)])
  expect_equal(rownames(x), as.character(plain$Master.No.))
  expect_equal(c(table(x$condition)[c("Whole", "Depleted", "pool")]),
               c(Whole = 16, Depleted = 16, pool = 16))
  expect_true(all(table(x$gel, x$dye) == 1))

  folds <- as.matrix(plain[seq(3, 65, by = 2)])
  log_ratios <- sign(folds) * log2(abs(folds))
  shift <- sample_values(x)$values - log_ratios
  expect_lt(max(apply(shift, 2, stats::sd, na.rm = TRUE)), 1e-6)
  vendor <- with_assay(x, "exprs", vendor_normalized(x))
  expect_close(sample_values(vendor)$values, log_ratios, 1e-12)
  expect_close(exprs(suppressMessages(DigeSet(folds))), log_ratios, 1e-12)
})

test_that("the table with samples in rows is read the right way round", {
  files <- c("example_dataset.txt", "example_sample_metadata.txt")
  files <- vapply(files, function(name) data_file("samples-in-rows", name), "")
  x <- suppressMessages(read_dige(files[[1]], files[[2]]))
  plain <- utils::read.delim(files[[1]])
  expect_values(x, t(plain))
  expect_equal(x$condition, rep(c("0", "1"), each = 6))
  # With nothing to go by but the numbers.
  names(plain) <- paste0("V", seq_along(plain))
  expect_values(suppressMessages(read_dige(plain)), t(plain))
})

test_that("real tables are recognised when they are turned", {
  turned <- function(folder, file, scale) {
    x <- read_set(folder, file, scale = scale)
    frame <- data.frame(t(x@assayData$raw), class = x$condition)
    rownames(frame) <- NULL
    y <- suppressMessages(read_dige(frame, scale = scale))
    expect_values(y, x@assayData$raw)
    expect_equal(y$condition, x$condition)
  }
  turned("pecten", "volumes.csv", "volume")
  turned("prostate", "prostate.txt", "log2")
  turned("ewing", "expression_3.csv", "ratio")
})

tables <- list(
  "pecten/volumes.csv" = "volume", "prostate/prostate.txt" = "log2",
  "ewing/expression_3.csv" = "ratio",
  "rice/rice_roots_exported.xlsx" = "volume",
  "samespots/HOPvsVF3.csv" = "volume", "samespots/HOPvsAM8.csv" = "volume",
  "simulated/spots.csv" = "volume"
)

for (name in names(tables)) {
  test_that(paste(name, "runs through dige_analyze()"), {
    design <- if (dirname(name) != "samespots") {
      data_file(dirname(name), "design.csv")
    }
    out <- withr::local_tempfile()
    analysis <- withCallingHandlers(
      dige_analyze(
        data_file(name), design, out, scale = tables[[name]], n = 200, seed = 1
      ),
      dige_message = function(message) invokeRestart("muffleMessage"),
      dige_warning = function(warning) invokeRestart("muffleWarning")
    )
    expect_setequal(
      dir(out),
      setdiff(analysis_files, c(
        "depps.csv", "proteins.csv", "isoforms.csv", "enrichment.csv",
        "rerun.rds"
      ))
    )
    results <- utils::read.csv(file.path(out, "results.csv"))
    expect_close(results$p, analysis$results$p, 1e-14)
    expect_gt(mean(results$p >= 0 & results$p <= 1 & !is.na(results$p)), 0.85)
    expect_equal(nrow(analysis$raw), nrow(analysis$data))
  })
}
