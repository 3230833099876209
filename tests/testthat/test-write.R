awkward <- data.frame(
  `=name` = c("=1+1", "+A", "-1", "@SUM(A1)", "a,\"b\"", "\u00b5", NA),
  value = c(-1.5, pi, 1e-300, 1e5, NA, 2^60, 0), check.names = FALSE
)

test_that("text in a CSV file cannot be a formula, and numbers stay numbers", {
  file <- write_dige(awkward, tempfile(fileext = ".csv"))
  table <- read_tables(file)[[1]]
  expect_equal(
    table$cells[, 1],
    c("'=name", "'=1+1", "'+A", "'-1", "'@SUM(A1)", "a,\"b\"", "\u00b5", "")
  )
  expect_close(as.double(table$cells[-1, 2]), awkward$value, 1e-14)
  expect_equal(table$cells[c(2, 5), 2], c("-1.5", "100000"))
})

test_that("only a file that is not ASCII has a byte-order mark", {
  first_byte <- function(table) {
    readBin(write_dige(table, tempfile(fileext = ".csv")), "raw")
  }
  expect_equal(first_byte(awkward), as.raw(0xef))
  expect_equal(first_byte(data.frame(a = "b")), charToRaw("a"))
})

test_that("text in an xlsx file is text", {
  table <- awkward
  class(table[[1]]) <- c("formula", "character")
  file <- write_dige(table, tempfile(fileext = ".xlsx"))
  expect_equal(as.data.frame(readxl::read_xlsx(file)), awkward)
  sheet <- utils::unzip(file, "xl/worksheets/sheet1.xml", exdir = new_folder())
  expect_false(any(grepl("<f>", readLines(sheet, warn = FALSE))))
})

test_that("values and design, once written, read back", {
  volumes <- small_volumes()
  dimnames(volumes) <- list(c("=a", "-1", "007", "1E5"), c("+", "-", "@c", "d"))
  design <- data.frame(image = colnames(volumes), condition = c("+", "-"))
  x <- DigeSet(volumes, design, x = 1:4, y = 4:1)
  back <- read_quietly(
    write_dige(x, tempfile(fileext = ".csv")),
    write_design(x, tempfile(fileext = ".csv")), "log2"
  )
  expect_equal(exprs(back), exprs(x), tolerance = 1e-14)
  expect_equal(list(pData(back), fData(back)), list(pData(x), fData(x)))
})

test_that("a file is replaced only on request", {
  file <- saved("old")
  expect_fault(write_dige(data.frame(new = 1), file), "exists")
  expect_equal(readLines(file), "old")
  write_dige(data.frame(new = 1), file, overwrite = TRUE)
  expect_equal(readLines(file), c("new", "1"))
  expect_fault(write_dige(awkward, "a.txt"), "argument")
  expect_fault(write_dige(1, "a.csv"), "argument")
  expect_fault(write_dige(awkward, file.path(tempfile(), "a.csv")), "write")
})

everything_in <- function(folder) {
  files <- dir(folder, all.files = TRUE, no.. = TRUE)
  vapply(files, function(name) readLines(file.path(folder, name)), "")
}

test_that("a write that fails or is interrupted leaves no trace", {
  file <- saved("old", "a")
  folder <- dirname(file)
  for (class in c("error", "interrupt")) {
    fail <- function(path) {
      writeLines("half", if (dir.exists(path)) file.path(path, "a") else path)
      signalCondition(structure(list(), class = c(class, "condition")))
    }
    stopped <- function(code) tryCatch(code, condition = function(c) NULL)
    stopped(write_whole(file, fail, overwrite = TRUE))
    stopped(write_folder(folder, "a", fail, overwrite = TRUE))
    stopped(write_folder(file.path(folder, "new"), "a", fail))
    expect_equal(everything_in(folder), c(a = "old"))
  }
})

test_that("a folder's own files are replaced together, and no others", {
  folder <- new_folder()
  for (name in c("a", "b", "mine")) writeLines("old", file.path(folder, name))
  write <- function(draft) writeLines("new", file.path(draft, "a"))
  expect_fault(write_folder(folder, c("a", "b"), write), "exists")
  write_folder(folder, c("a", "b"), write, overwrite = TRUE)
  expect_equal(everything_in(folder), c(a = "new", mine = "old"))
})

test_that("if one file cannot be moved in, the old ones come back", {
  folder <- dirname(saved("old", "a"))
  dir.create(file.path(folder, "b", "in the way"), recursive = TRUE)
  expect_fault(write_folder(folder, "a", function(draft) {
    for (name in c("a", "b")) writeLines("new", file.path(draft, name))
  }, overwrite = TRUE), "write")
  unlink(file.path(folder, "b"), recursive = TRUE)
  expect_equal(everything_in(folder), c(a = "old"))
})

test_that("text is quoted, so that no separator can split it", {
  table <- data.frame(`a;b` = c("a;=2+2", NA), n = 1:2, check.names = FALSE)
  expect_identical(
    readLines(write_dige(table, tempfile(fileext = ".csv"))),
    c("\"a;b\",n", "\"a;=2+2\",1", ",2")
  )
})

test_that("no function replaces a file that its data were read from", {
  withr::local_seed(1)
  x <- simulate_dige(60, "dye_swap")
  out <- new_folder()
  spots <- write_dige(x, file.path(out, "normalized.csv"))
  design <- write_design(x, file.path(new_folder(), "design.csv"))
  before <- tools::md5sum(c(spots, design))
  x <- read_quietly(spots, design, "log2")
  fit <- suppressMessages(dige_fit(x[1:50, ]))
  refused <- function(f, ...) expect_fault(f(..., overwrite = TRUE), "input")
  for (file in c(design, file.path(out, ".", "normalized.csv"))) {
    refused(write_dige, x, file)
    refused(write_dige, dige_results(fit)[c("spot", "p")], file)
    refused(write_design, x, file)
    refused(dige_pick_list, fit, file)
    refused(dige_report, fit, file)
  }
  refused(write_design, spots, spots, scale = "log2")
  refused(dige_analyze, spots, design, out, scale = "log2")
  refused(dige_analyze, x, out = out)
  expect_identical(tools::md5sum(c(spots, design)), before)
})

test_that("a user's column never takes the name of a result", {
  x <- normalized_set(n_spots = 60)
  own <- c("p", "fdr_star", "log2_fc", "spot")
  for (name in own) Biobase::fData(x)[[name]] <- "mine"
  fit <- suppressMessages(dige_fit(x))
  for (table in list(dige_results(fit), dige_pick_list(fit, fdr = 1))) {
    mine <- vapply(table, function(column) all(column %in% "mine"), NA)
    expect_identical(names(table)[mine], paste0(own, ".1"))
  }
  expect_false(anyDuplicated(names(values_table(x))) > 0)
})

test_that("a corrected design may replace the file that it was read from", {
  design <- saved(readLines(invented("design-4v4.csv")))
  x <- read_quietly(invented("plain.csv"), design)
  write_dige(transform(pData(x), age = 1:8), design, overwrite = TRUE)
  expect_equal(read_quietly(invented("plain.csv"), design)$age, 1:8)
})

test_that("a p-value too small for a spreadsheet is written as zero", {
  file <- file.path(new_folder(), "p.csv")
  table <- data.frame(p = c(1e-310, 1e-300), n = 0:1, flag = c(FALSE, TRUE))
  write_dige(table, file)
  table$p[1] <- 0
  expect_identical(utils::read.csv(file), table)
})
