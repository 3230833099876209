# Excel workbooks (ECMA-376). Every analysis writes one, and openxlsx would take
# longer over it than all the other steps together, so a kernel makes the XML.

sheet_limits <- c(rows = 2^20, columns = 2^14, name = 31, cell = 32767)

# The places of the formats in `workbook_styles`.
cell_styles <- c(plain = 0, heading = 1, prose = 2)

# `sheets` is a named list. Each is a data frame, or a list of those, to stand
# one below another. Text goes in as text, which is never run as a formula.
write_workbook <- function(sheets, path) {
  sheets <- lapply(sheets, function(sheet) {
    lapply(if (is.data.frame(sheet)) list(sheet) else sheet, typed_cells)
  })
  tables <- unlist(unname(sheets), recursive = FALSE)
  strings <- unique(unlist(lapply(tables, function(table) {
    c(names(table), unlist(Filter(is.character, table), use.names = FALSE))
  })))
  strings <- c(strings[!is.na(strings)], "Inf", "-Inf")
  folder <- withr::local_tempdir()
  parts <- workbook_parts(sheet_names(names(sheets)), strings)
  for (name in names(parts)) write_xml(parts[[name]], file.path(folder, name))
  for (k in seq_along(sheets)) {
    xml <- sheet_xml(sheets[[k]], strings)
    write_xml(xml, file.path(folder, "xl", sheet_part(k)))
  }
  archive <- withr::local_tempfile(fileext = ".zip")
  zip::zip(
    archive, dir(folder, all.files = TRUE, recursive = TRUE), root = folder,
    compression_level = 1
  )
  if (!file.copy(archive, path, overwrite = TRUE)) {
    unwritable(path, "Permission is denied, or the disk is full.")
  }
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
    if (is.numeric(column) || is.logical(column)) {
      as.vector(column)
    } else {
      as_utf8(as.character(column))
    }
  })
  stats::setNames(columns, as_utf8(names(table)))
}

sheet_part <- function(k) sprintf("worksheets/sheet%d.xml", k)

sheet_xml <- function(tables, strings) {
  heights <- vapply(tables, function(table) max(0L, lengths(table)), 0L)
  tops <- cumsum(c(1L, heights + 2L))[seq_along(tables)]
  prose <- length(tables) > 1 & lengths(tables) == 1
  rows <- Map(function(table, top, style) {
    c(
      rows_xml(as.list(names(table)), top, strings, "heading"),
      rows_xml(table, top + 1L, strings, style)
    )
  }, tables, tops, ifelse(prose, "prose", "plain"))
  widths <- column_widths(tables, prose)
  c(
    opening_tag("worksheet"),
    if (length(tables) == 1) frozen_heading,
    if (length(widths) > 0) {
      c("<cols>", sprintf(
        "<col min=\"%1$d\" max=\"%1$d\" width=\"%2$d\" customWidth=\"1\"/>",
        seq_along(widths), widths
      ), "</cols>")
    },
    "<sheetData>", unlist(rows), "</sheetData></worksheet>"
  )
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

# The XML of `columns`, from the row `top` down.
rows_xml <- function(columns, top, strings, style) {
  columns <- lapply(columns, function(values) {
    # Excel has no infinite numbers.
    is_text <- is.character(values) | is.infinite(values)
    texts <- rep(NA_integer_, length(values))
    texts[is_text] <- match(as.character(values[is_text]), strings) - 1L
    list(
      numbers = if (is.character(values)) NA_real_ * texts else 1 * values,
      texts = texts, flags = as.double(is.logical(values))
    )
  })
  kernel(rs_worksheet_rows(columns, top, cell_styles[[style]]))
}

write_xml <- function(pieces, path) {
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  connection <- file(path, "wb")
  on.exit(close(connection))
  declaration <- "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
  writeLines(c(declaration, pieces), connection, sep = "", useBytes = TRUE)
}
