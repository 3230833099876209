#' Write tables and designs
#'
#' `write_dige()` writes a table of results, or the values of a [DigeSet], to a
#' CSV or xlsx file. `write_design()` writes the design of a `DigeSet`. For data
#' read without one, that is a template: fill in `condition`, check `gel` and
#' `dye`, and give the file to [read_dige()].
#'
#' A file is written whole or not at all. Text stays text: in a CSV file, a name
#' that starts with `=`, `+`, `-` or `@` gets a leading apostrophe, so that a
#' spreadsheet does not run it as a formula. [read_dige()] takes the apostrophe
#' off again. Numbers are written as numbers, to 15 digits, and missing values
#' as empty cells. A spreadsheet that opens a CSV file may still turn the id
#' `007` into 7; an xlsx file, which needs the package openxlsx, is safe from
#' that.
#'
#' @param x For `write_dige()`, a data frame, such as [dige_results()] gives, or
#'   a `DigeSet`, whose log2 values are written as a wide table with the spots'
#'   other columns. For `write_design()`, a `DigeSet`.
#' @param file A file name that ends in `.csv` or `.xlsx`.
#' @param overwrite Whether to replace a file that exists.
#' @return `file`, invisibly.
#' @examples
#' x <- simulate_dige(n_spots = 50, design = "dye_swap")
#' values <- write_dige(x, tempfile(fileext = ".csv"))
#' design <- write_design(x, tempfile(fileext = ".csv"))
#' readLines(design, 4)
#' @export
write_dige <- function(x, file, overwrite = FALSE) {
  if (inherits(x, "DigeSet")) x <- values_table(x)
  if (!is_flat_frame(x)) {
    refuse_argument("x", "a DigeSet or a data frame of plain columns", x)
  }
  write <- switch(tolower(tools::file_ext(check_string(file))),
    csv = write_csv,
    xlsx = write_xlsx,
    refuse_argument("file", "a name that ends in .csv or .xlsx", file)
  )
  write_whole(file, function(path) write(x, path), overwrite)
}

#' @rdname write_dige
#' @export
write_design <- function(x, file, overwrite = FALSE) {
  check_digeset(x)
  write_dige(pData(x), file, overwrite)
}

values_table <- function(x) {
  values <- exprs(x)
  images <- lapply(seq_len(ncol(values)), function(j) unname(values[, j]))
  list2DF(c(
    list(spot = rownames(values)), fData(x),
    stats::setNames(images, colnames(values))
  ))
}
