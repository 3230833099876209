# Numbers as people write them.

missing_marks <- c(
  "", "-", "--", "\u2013", "\u2014", "\u2212", ".", "na", "n/a", "n.a.", "nan",
  "nd", "n.d.", "n. d.", "null", "#n/a", "#nv", "#n/d", "#n/b"
)

is_missing_mark <- function(text) {
  missing <- !nzchar(text)
  maybe <- which(!missing & !grepl("^-?[0-9]", text, perl = TRUE))
  # A spreadsheet words its errors in its own language: #VALUE!, #WERT!.
  missing[maybe] <- tolower(text[maybe]) %in% missing_marks |
    grepl("^#[^0-9 ][^ ]+[!?]$", text[maybe], perl = TRUE)
  missing
}

# Thousands may be set off by the other mark, a space or an apostrophe.
is_number <- function(text, decimal) {
  grouping <- paste0("[", setdiff(c(".", ","), decimal), "\\h'\u2019]")
  grepl(paste0(
    "^[-+\u2212]?(?=[", decimal, "]?[0-9])",
    "(?:[0-9]*|[1-9][0-9]{0,2}(?:", grouping, "[0-9]{3})+)",
    "(?:[", decimal, "][0-9]*)?(?:[eE][-+]?[0-9]+)?$"
  ), text, perl = TRUE)
}

looks_numeric <- function(text) {
  is_number(text, ".") | is_number(text, ",") | text %in% c("Inf", "-Inf")
}

# NA for text that is not a number with that decimal mark.
parse_numbers <- function(text, decimal) {
  odd <- which(grepl(
    if (decimal == ".") "^(?!-?[0-9]+(\\.[0-9]+)?$)" else "^(?!-?[0-9]+$)",
    text, perl = TRUE
  ))
  valid <- odd[is_number(text[odd], decimal)]
  plain <- sub("\u2212", "-", text[valid], fixed = TRUE)
  plain <- gsub(paste0("[^-+0-9eE", decimal, "]"), "", plain, perl = TRUE)
  text[odd] <- NA
  text[valid] <- sub(",", ".", plain, fixed = TRUE)
  as.double(text)
}

# The body's text cells in those columns that hold a point or a comma.
marked_cells <- function(table, columns) {
  text <- table$cells[table$rows, columns]
  if (!is.null(table$numbers)) {
    text <- text[is.na(table$numbers[table$rows, columns])]
  }
  text[grepl("[.,]", text, perl = TRUE)]
}

# The decimal mark that most cells demand, as 0.5 and 1,234,567 demand a point.
# NA if the cells, like 1.234, read either way; a point if it does not matter.
demanded_mark <- function(text) {
  if (length(text) > 2000) {
    mark <- demanded_mark(text[seq(1, length(text), length.out = 2000)])
    if (!is.na(mark)) {
      return(mark)
    }
  }
  point <- is_number(text, ".")
  comma <- is_number(text, ",")
  if (sum(comma) > sum(point)) {
    ","
  } else if (any(point != comma) || !any(point)) {
    "."
  } else {
    NA
  }
}

# The decimal mark of a table's `columns`. Where they read either way, the rest
# of the table decides, then `small` (no number can be in the thousands), then
# the commas between the cells.
find_decimal <- function(table, columns, small = FALSE) {
  text <- marked_cells(table, columns)
  mark <- demanded_mark(text)
  if (!is.na(mark)) {
    return(mark)
  }
  text <- text[looks_numeric(text)]
  used <- unique(gsub("[^.,]", "", text))
  elsewhere <- marked_cells(table, seq_len(ncol(table$cells)))
  fractions <- grep("^-?0[.,][0-9]+$", elsewhere, value = TRUE)
  mark <- demanded_mark(c(text, fractions))
  if (is.na(mark) && small && length(used) == 1) mark <- used
  if (is.na(mark) && identical(table$separator, ",")) mark <- "."
  if (is.na(mark)) refuse_ambiguous(table, columns, text[1])
  assume(text[1], " in ", table_name(table), " was read as ",
         as_text(parse_numbers(text[1], mark)), ". If not, set `decimal`.")
  mark
}

refuse_ambiguous <- function(table, columns, example) {
  cells <- table$cells[table$rows, columns, drop = FALSE]
  at <- arrayInd(match(example, cells), dim(cells))
  table_abort(table, c(
    "{.val {example}} could be {parse_numbers(example, '.')} or
     {parse_numbers(example, ',')}, and no other cell settles it.",
    i = "Set {.code decimal = \".\"} or {.code decimal = \",\"}."
  ), "ambiguous", table$rows[at[1]], columns[at[2]])
}

parse_column <- function(table, column, decimal) {
  if (is.null(table$numbers)) {
    return(parse_numbers(table$cells[table$rows, column], decimal))
  }
  numbers <- table$numbers[table$rows, column]
  typed <- is.na(numbers)
  text <- table$cells[table$rows[typed], column]
  replace(numbers, typed, parse_numbers(text, decimal))
}

# A column that must hold only numbers and missing values.
column_numbers <- function(table, column, decimal) {
  numbers <- parse_column(table, column, decimal)
  rows <- table$rows[!is.finite(numbers)]
  rows <- rows[!is_missing_mark(table$cells[rows, column])]
  if (length(rows) > 0) {
    text <- table$cells[rows[1], column]
    table_abort(table, c(
      "{.val {text}} is not a finite number.",
      x = if (length(rows) > 1) "The same goes for {describe_rows(rows[-1])}.",
      i = if (is_number(text, ".") != is_number(text, ",")) {
        "The file's {.arg decimal} mark is taken to be {.val {decimal}}."
      } else {
        "Correct the cell, or leave it empty if there is no value."
      }
    ), "number", rows[1], column)
  }
  numbers
}

# Any other column: numbers if that loses nothing, as it would of 007 or 1E5.
column_values <- function(table, column, decimal) {
  text <- column_text(table, column)
  missing <- is_missing_mark(text)
  if (!any(grepl("^0[0-9]|^[0-9]+[eE][0-9]+$|^[0-9]{16}", text, perl = TRUE))) {
    numbers <- parse_column(table, column, decimal)
    if (!all(missing) && all(is.finite(numbers) | missing)) {
      return(numbers)
    }
  }
  replace(text, text %in% c("", "NA"), NA)
}
