# Excel workbooks. R lays out the sheets, and a Rust library writes them.

sheet_limits <- c(rows = 2^20, columns = 2^14, name = 31, cell = 32767)

# `sheets` is a named list. Each is a data frame, or a list of those, to stand
# one below another. Text goes in as text, which is never run as a formula.
write_workbook <- function(sheets, path) {
  sheets <- lapply(sheets, function(sheet) {
    tables <- if (is.data.frame(sheet)) list(sheet) else unname(sheet)
    tops <- cumsum(c(0L, vapply(tables, nrow, 0L) + 2L))[seq_along(tables)]
    prose <- length(tables) > 1 & lengths(tables) == 1
    tables <- lapply(tables, typed_cells)
    list(column_widths(tables, prose), Map(list, tables, tops, prose))
  })
  names(sheets) <- sheet_names(names(sheets))
  bytes <- kernel(rs_workbook(sheets))
  if (is.character(bytes)) unwritable(path, bytes)
  failed <- function(condition) {
    unwritable(path, "Permission is denied, or the disk is full.")
  }
  tryCatch(writeBin(bytes, path), error = failed, warning = failed)
}

# Names that Excel accepts: short, without its signs, and distinct in any case.
sheet_names <- function(wanted) {
  longest <- sheet_limits[["name"]]
  # Excel counts a character beyond U+FFFF twice.
  wanted <- gsub(
    "[][:*?/\\\\[:cntrl:]]|[\U{10000}-\U{10FFFF}]", "_", as_utf8(wanted),
    perl = TRUE
  )
  wanted <- gsub("^'|'$|^$", "_", substr(wanted, 1, longest))
  taken <- "History"
  for (name in wanted) {
    copies <- sprintf(" (%d)", seq_along(taken) + 1)
    free <- c(name, paste0(substring(name, 1, longest - nchar(copies)), copies))
    taken <- c(taken, free[!tolower(free) %in% tolower(taken)][1])
  }
  taken[-1]
}

# A list of columns that hold numbers, flags or UTF-8 text.
typed_cells <- function(table) {
  if (nrow(table) >= sheet_limits[["rows"]] ||
        ncol(table) > sheet_limits[["columns"]]) {
    dige_abort(c(
      "The table is larger than an Excel sheet.",
      i = "Write a CSV file instead."
    ), "limit")
  }
  columns <- lapply(table, function(column) {
    if (is.logical(column)) {
      column
    } else if (is.numeric(column)) {
      as.double(column)
    } else {
      cell_text(column)
    }
  })
  stats::setNames(columns, cell_text(names(table)))
}

cell_text <- function(text) {
  text <- as_utf8(as.character(text))
  longest <- sheet_limits[["cell"]]
  for (i in which(nchar(text, "bytes") > longest)) {
    # Excel counts a character beyond U+FFFF twice.
    fits <- cumsum(1 + (utf8ToInt(text[i]) > 0xFFFF)) <= longest
    if (all(fits)) next
    text[i] <- substr(text[i], 1, sum(fits))
    dige_warn(
      "An Excel cell holds {longest} characters, so longer text was cut short.",
      "limit"
    )
  }
  text
}

# In characters. Prose is wrapped, so its width is one that reads well.
column_widths <- function(tables, prose) {
  widths <- integer(max(lengths(tables)))
  for (table in tables) {
    longest <- vapply(seq_along(table), function(j) {
      text <- c(names(table)[j], if (is.character(table[[j]])) table[[j]])
      max(10L, nchar(text, "bytes"), na.rm = TRUE)
    }, 0L)
    own <- seq_along(table)
    widths[own] <- pmax(widths[own], pmin(longest + 2L, 45L))
  }
  if (any(prose)) widths[1] <- 90L
  widths
}
