# From a spot table's cells to its rows' spots, images and numbers.

# The tables of one file that hold spots, each with its header found. `stem`
# names the gel or image where the table itself does not.
spot_tables <- function(file, stem, expected, encoding, sheet) {
  tables <- if (is.data.frame(file)) {
    list(frame_table(file, "file"))
  } else {
    read_tables(file, encoding, sheet)
  }
  headers <- vapply(tables, find_spot_header, 0L, expected)
  if (is.data.frame(file)) headers <- 1L
  chosen <- seq_along(tables)
  if (is.null(sheet) && length(tables) > 1) {
    chosen <- choose_spot_sheet(tables, headers)
  }
  lapply(chosen, function(i) {
    table <- tables[[i]]
    if (is.na(headers[i])) {
      table_abort(table, c(
        "Cannot find the row that names the columns.",
        i = "Add one, or give its headings in {.arg columns}."
      ), "layout")
    }
    table$stem <- if (length(chosen) > 1) table$sheet else stem
    with_header(table, headers[i]) |> note_titles()
  })
}

choose_spot_sheet <- function(tables, headers) {
  holds_spots <- vapply(seq_along(tables), function(i) {
    cells <- tables[[i]]$cells
    !is.na(headers[i]) && !is_sure_design_header(cells[headers[i], ]) &&
      !is_sets_header(cells[headers[i], ]) &&
      sum(looks_numeric(utils::head(cells, 200))) > 3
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

note_titles <- function(table) {
  above <- seq_len(table$header_row - if (is_samespots(table)) 3 else 1)
  titles <- above[filled_cells(table$cells[above, , drop = FALSE]) > 0]
  without_rows(table, titles, "above the header")
}

# A piece is one table, parsed. Each row has a `spot` and a `group`; `images`
# has a row for each group and label; `fields` gains the list column `numbers`.
read_piece <- function(table, layout, scale, decimal) {
  keys <- layout$keys
  fields <- layout$fields
  if (!is.na(keys["spot"])) table <- drop_totals(table, keys[["spot"]])
  check_fields(table, fields)
  decimal <- decimal %||% spot_decimal(table, fields, scale)
  fields$numbers <- lapply(
    fields$column, column_numbers, table = table, decimal = decimal
  )
  groups <- row_groups(table, keys)
  piece <- list(
    file = table$file, spot = row_spots(table, keys, groups),
    group = groups$group, fields = fields,
    images = name_images(groups$table, fields, table$stem),
    extras = other_columns(table, layout, decimal),
    summary = describe_layout(table, layout, decimal)
  )
  check_repeats(table, piece, keys)
  piece
}

drop_totals <- function(table, column) {
  last <- utils::tail(table$rows, 3)
  totals <- c("total", "totals", "grandtotal", "sum", "mean", "average")
  summed <- heading_key(table$cells[last, column]) %in% totals
  if (length(last) == sum(summed)) summed <- FALSE
  without_rows(table, last[summed], "a total, not a spot")
}

check_fields <- function(table, fields) {
  again <- duplicated(fields[c("measure", "label")])
  if (any(again)) {
    table_abort(table, c(
      "Each image must have a name of its own.",
      x = "Repeated: {.val {first_few(unique(fields$label[again]))}}.",
      i = "Put each image's whole name in one heading, or name the columns, as
           in {.code columns = list(volume = c(g1_Cy3 = 2, g1_Cy5 = 3))}."
    ), "duplicate", table$header_row, fields$column[again][1])
  }
}

# Volumes written as 316326 show that thousands are not marked in this file.
spot_decimal <- function(table, fields, scale) {
  values <- fields$column[fields$measure == "values"]
  ungrouped <- function() {
    any(grepl("^[0-9]{4}", table$cells[table$rows, values], perl = TRUE)) &&
      !is.na(demanded_mark(marked_cells(table, values)))
  }
  find_decimal(table, fields$column, small = scale != "volume" || ungrouped())
}

# Numbers each distinct combination of image, gel and dye.
row_groups <- function(table, keys) {
  if (!any(c("image", "gel", "dye") %in% names(keys))) {
    names(keys)[names(keys) == "sample"] <- "image"
  }
  roles <- intersect(c("image", "gel", "dye"), names(keys))
  labels <- Map(column_text, column = keys[roles], what = roles,
                MoreArgs = list(table = table))
  if (!is.null(labels$dye)) labels$dye <- tidy_dyes(labels$dye)
  if (!is.null(labels$gel)) labels$gel <- unify_spelling(labels$gel, "gel")
  group <- rep(1L, length(table$rows))
  for (label in labels) {
    combined <- group + as.double(max(group)) * match(label, unique(label))
    group <- match(combined, unique(combined))
  }
  first <- which(!duplicated(group))
  list(
    group = group,
    table = list2DF(c(list(group = group[first]), lapply(labels, `[`, first)))
  )
}

row_spots <- function(table, keys, groups) {
  if (!is.na(keys["spot"])) {
    return(column_text(table, keys[["spot"]], "spot"))
  }
  if (table$several || nrow(groups$table) > 1) {
    table_abort(table, c(
      "No column names the spots, so they cannot be matched between images.",
      i = "Name it, as in {.code columns = c(spot = \"Match\")}."
    ), "layout", table$header_row)
  }
  assume("No column names the spots, so they are numbered by row.")
  as.character(seq_along(table$rows))
}

# An image is named by its own column or heading, else as <gel>_<dye>. The
# file's name stands in for a gel that the table does not name.
name_images <- function(groups, fields, stem) {
  labelled <- fields[fields$measure == "values", ]
  images <- groups[rep(groups$group, each = nrow(labelled)), , drop = FALSE]
  images$label <- rep_len(labelled$label, nrow(images))
  if (!anyNA(labelled$condition)) {
    images$condition <- rep_len(labelled$condition, nrow(images))
  }
  if (all(is_bare_dye(labelled$label))) {
    images$dye <- tidy_dyes(split_image_names(images$label)$dye)
  } else if (!anyNA(labelled$label)) {
    images$image <- images$label
  }
  if (!is.null(images$dye) && anyDuplicated(images$image)) {
    images$gel <- images$gel %||% images$image
    images$image <- NULL
  }
  if (is.null(images$image) && is.null(images$dye)) {
    # With no dyes, PDQuest and others call each image a gel.
    images$image <- images$gel %||% stem
    images$gel <- NULL
  } else if (is.null(images$image)) {
    images$gel <- images$gel %||% stem
    images$image <- paste(images$gel, images$dye, sep = "_")
  }
  images
}

check_repeats <- function(table, piece, keys) {
  cell <- match(piece$spot, piece$spot) + length(piece$spot) * (piece$group - 1)
  again <- which(duplicated(cell))
  if (length(again) == 0) {
    return(invisible())
  }
  shown <- utils::head(again, 5)
  image <- piece$images$image[match(piece$group[shown], piece$images$group)]
  repeats <- paste0(
    piece$spot[shown], if (max(piece$group) > 1) paste(" on", image), " (rows ",
    table$rows[match(cell[shown], cell)], " and ", table$rows[shown], ")"
  )
  table_abort(table, c(
    "A spot is listed twice for one image, {count_of(length(again), 'time')}.",
    x = "{repeats}.",
    i = "Remove the repeats. If another column tells the spots or the images
         apart, name it in {.arg columns}."
  ), "duplicate", table$rows[again[1]], keys[["spot"]], repeats = repeats)
}

# Every other column, under a name of its own. A long table's conditions and
# samples come under those names, as text.
other_columns <- function(table, layout, decimal) {
  keys <- layout$keys
  described <- keys[names(keys) %in% c("sample", "condition")]
  columns <- setdiff(seq_along(table$header), c(keys, layout$fields$column))
  extras <- lapply(columns, function(column) {
    mark <- demanded_mark(marked_cells(table, column))
    column_values(table, column, if (is.na(mark)) decimal else mark)
  })
  headings <- table$header[columns]
  padding <- is_padding(extras, headings)
  headings[!nzchar(headings)] <- paste0("column_", columns[!nzchar(headings)])
  reserved <- c(key_roles, "x", "y")
  names(extras) <- make.unique(c(reserved, headings), "_")[-seq_along(reserved)]
  c(
    lapply(described, function(column) design_labels(table, column)),
    extras[!padding]
  )
}

# With no heading, an empty column is padding and 1, 2, 3 is row numbers.
is_padding <- function(columns, headings) {
  !nzchar(headings) & vapply(columns, function(values) {
    all(is.na(values)) || identical(values, as.double(seq_along(values)))
  }, NA)
}

describe_layout <- function(table, layout, decimal) {
  fields <- layout$fields
  single <- fields[is.na(fields$label), ]
  roles <- c(layout$keys, stats::setNames(single$column, single$measure))
  headings <- table$header[roles]
  shape <- if (!all(is.na(fields$condition))) {
    "SameSpots export"
  } else if (all(is.na(fields$label))) {
    "long table"
  } else {
    "wide table"
  }
  paste0(
    toString(c(
      shape, names(separators)[separators %in% table$separator],
      if (decimal == ",") "decimal commas"
    )),
    if (length(roles) > 0) "; ",
    toString(paste0(
      names(roles), " = ",
      ifelse(nzchar(headings), dQuote(headings, FALSE), paste("column", roles)),
      recycle0 = TRUE
    ))
  )
}
