# Finding a file's spot tables, and the row that heads each.

# The tables of one file that hold spots, each with its header found. `stem`
# names the gel or image where the table itself does not.
spot_tables <- function(file, stem, settings) {
  tables <- if (is.data.frame(file)) {
    list(c(frame_table(file, "file"), header_row = 1L))
  } else {
    open_tables(file, settings$encoding, settings$sheet) |>
      lapply(with_header_row, settings)
  }
  if (is.null(settings$sheet) && length(tables) > 1) {
    tables <- tables[choose_spot_sheet(tables)]
  }
  lapply(tables, function(table) {
    if (is.na(table$header_row)) {
      table_abort(table, c(
        "Cannot find the row that names the columns.",
        i = "Add one, or give its headings in {.arg columns}."
      ), "layout")
    }
    table$stem <- if (length(tables) > 1) table$sheet else stem
    table$missing <- settings$missing
    above <- setdiff(seq_len(table$header_row - 1), table$empty_rows)
    table$title_rows <- setdiff(above, table$vendor$header_rows)
    with_header(table, table$header_row)
  })
}

with_header_row <- function(table, settings) {
  top <- top_cells(table)
  named <- unlist(Filter(is.character, settings$columns))
  row <- find_spot_header(top, c(settings$listed, named))
  if (settings$spots_in != "columns") {
    table$vendor <- find_vendor(top, row)
  } else if (is.na(row)) {
    row <- which.max(filled_cells(top) >= table$width - 1)
  }
  table$header_row <- max(table$vendor$header_rows %||% row)
  table
}

choose_spot_sheet <- function(tables) {
  holds_spots <- vapply(tables, function(table) {
    header <- if (!is.na(table$header_row)) table$cells[table$header_row, ]
    !is.null(header) && !is_sure_design_header(header) &&
      !is_sets_header(header) && sum(looks_numeric(top_cells(table))) > 3
  }, NA)
  sheets <- vapply(tables, `[[`, "", "sheet")
  if (sum(holds_spots) != 1) {
    dige_abort(c(
      "Cannot tell which sheet of {.file {tables[[1]]$file}} holds the spots.",
      i = "Set {.arg sheet} to one of {.val {first_few(sheets, 20)}}, or to
           several if each is a gel."
    ), "ambiguous", file = tables[[1]]$file)
  }
  assume("Read the spots from the sheet \"", sheets[holds_spots], "\".")
  which(holds_spots)
}

# The header is the wide row of words that names the most things we know. NA if
# there is none. `expected` are names from the design and from `columns`.
find_spot_header <- function(top, expected) {
  # The column of ids often has no heading.
  filled <- filled_cells(top[, -1, drop = FALSE])
  filled <- filled + (filled > 0 | nzchar(top[, 1]))
  wide <- which(filled >= min(2, ncol(top)) & filled >= max(filled) / 2)
  text <- top[wide, , drop = FALSE]
  numeric <- looks_numeric(text) | (is_missing_mark(text) & nzchar(text))
  dim(numeric) <- dim(text)
  first_known <- !nzchar(text[, 1]) | !is.na(role_of(text[, 1])) |
    (seq_along(wide) == 1 &
       (describes_images(text[, 1]) | describes_images(text[, ncol(text)])))
  scores <- vapply(seq_along(wide), function(i) {
    if (any(numeric[i, ]) &&
          !names_images(text[i, numeric[i, ]], expected, first_known[i])) {
      return(NA_real_)
    }
    row <- unique(text[i, ])
    roles <- role_of(row)
    dyes <- sum(grepl(dye_pattern, row, perl = TRUE))
    sum(!is.na(unique(roles))) + sum(row %in% expected) + dyes * (dyes > 1)
  }, 0)
  repeats <- apply(text, 1, function(row) sum(duplicated(row[nzchar(row)])))
  wide[order(-scores, -filled[wide], repeats, na.last = NA)[1]]
}

# Whether the numbers in a row can be names rather than values.
names_images <- function(numbers, expected, first_known) {
  if (anyDuplicated(numbers)) {
    return(FALSE)
  }
  counting <- length(numbers) > 1 &&
    identical(numbers, as.character(seq_along(numbers)))
  whole <- all(grepl("^[0-9]+([.][0-9])?$", numbers))
  rising <- whole && length(numbers) > 11 && !is.unsorted(as.double(numbers))
  counting || rising || (first_known && whole) ||
    (length(numbers) > 1 && all(numbers %in% expected))
}
