# Rows of a spot table that are not spots: units, summaries, and rows that
# describe the images.

summary_words <- c(
  "total", "totals", "grandtotal", "sum", "mean", "means", "average", "avg",
  "median", "geomean", "geometricmean", "stdev", "stddev", "standarddeviation",
  "standarderror", "stderr", "variance", "minimum", "maximum", "count",
  "totalvolume", "summe", "mittelwert", "moyenne"
)

# These could also be the names of proteins.
short_summary_words <- c(
  "sd", "std", "se", "sem", "cv", "%cv", "cv%", "rsd", "var", "min", "max", "n"
)

# Which of the distinct `labels` of a table's rows head a summary. A short word
# does so next to a long one, or where all the other labels are numbered.
is_summary <- function(labels) {
  wordy <- !grepl("[0-9]", labels, perl = TRUE)
  keys <- replace(labels, wordy, heading_key(labels[wordy]))
  sure <- keys %in% summary_words
  either <- sure | keys %in% short_summary_words
  run <- cumsum(!either)
  found <- either & (run %in% run[sure] | !any(wordy & !either))
  found & !all(found)
}

without_summaries <- function(table, labels, group = seq_along(labels)) {
  summed <- is_summary(labels)
  if (!any(summed)) {
    return(table)
  }
  without_rows(table, table$rows[summed[group]], "a total or another summary")
}

# The rows next to the header of a wide table, such as "Group, A, A, B, B", that
# say something of each image. `label` is the column that names the rows, and
# `values` are the images' fields.
image_rows <- function(table, label, values) {
  if (anyNA(values$label)) {
    return(integer())
  }
  adjoining <- function(rows, above) {
    headings <- cells_at(table, rows, label)[, 1]
    describes <- describes_images(headings)
    # Below the header, a row with a name is a spot.
    open <- which(!describes & (above | !nzchar(headings)))
    describes[open] <- vapply(rows[open], function(row) {
      groups <- group_labels(table, row, values$column)
      holds_groups(groups) && !is_title(table, row, label, values$column) &&
        (above || !any(looks_numeric(groups)))
    }, NA)
    rows[cumall(describes)]
  }
  below <- utils::head(table$rows, min(20, length(table$rows) - 1))
  c(rev(adjoining(rev(table$title_rows), TRUE)), adjoining(below, FALSE))
}

# What `row` says of each of `columns`. Merged cells fill only their first.
group_labels <- function(table, row, columns) {
  cells <- cell_names(cells_at(table, row, columns)[1, ])
  filled <- nzchar(cells)
  merged <- !any(filled[-1] & filled[-length(filled)])
  if (merged) tidy_labels(spread_headings(table, row)[columns]) else cells
}

# A few cells far apart, as in "Exported by, John, , , 2020-01-01", look like
# merged groups. But a title starts in the first column, or has a date, a page
# number or a colon.
is_title <- function(table, row, label, columns) {
  cells <- cells_at(table, row, c(label, columns))[1, ]
  marks <- "(?i):$|^page\\b|[0-9]{1,4}([-./])[0-9]{1,2}\\1[0-9]{1,4}"
  mean(nzchar(cells[-1])) <= 1 / 2 &&
    (nzchar(cells[1]) || any(grepl(marks, cells, perl = TRUE)))
}

# Unlike titles and units, groups are several, and most images share theirs.
holds_groups <- function(labels) {
  known <- labels[!is.na(labels) & !is_missing_mark(labels)]
  !is.na(labels[1]) && length(unique(known)) > 1 &&
    sum(known %in% known[duplicated(known)]) > length(labels) / 2 &&
    !any(role_of(known) %in% c(value_roles, measure_roles))
}

cumall <- function(conditions) cumsum(!conditions) == 0

# A column of the design for each of those `rows`.
image_descriptions <- function(table, rows, label, columns) {
  if (length(rows) == 0) {
    return(NULL)
  }
  cells <- t(cells_at(table, rows, c(label, columns)))
  assume("Took ", describe_rows(rows), " of ", table_name(table),
         " as describing the images.")
  unknown <- which(!describes_images(cells[1, ]))
  for (j in unknown) {
    groups <- group_labels(table, rows[j], columns)
    cells[-1, j] <- replace(groups, is.na(groups), "")
    if (!nzchar(cells[1, j])) {
      cells[1, j] <- group_heading(groups, cells[1, ], rows[j])
    }
  }
  turned <- cell_table(cells, file = table$file, sheet = table$sheet)
  turned$header <- cell_names(cells[1, ])
  turned$rows <- seq_along(columns) + 1L
  tidy_design(table_design(turned, seq_along(rows), decimal = NULL))
}

# A heading for a `row` of `groups`, other than the `headings` there are.
group_heading <- function(groups, headings, row) {
  role <- if (all(is_bare_dye(groups))) {
    "dye"
  } else if (all(grepl("(?i)^gel[ ._#-]*(no[. ]*)?[0-9]+$", groups))) {
    "gel"
  } else if (all(grepl("(?i)^batch", groups))) {
    "batch"
  } else {
    "condition"
  }
  if (role %in% role_of(headings)) {
    return(paste0("row_", row))
  }
  assume("Took row ", row, " as giving each image's ", role, ".")
  role
}

# Right below the header, a row with no name and no number, or with words in
# place of all its numbers. One word beside a spot's name is a faulty value.
without_units <- function(table, label, columns) {
  rows <- utils::head(table$rows, min(3, length(table$rows) - 1))
  cells <- cells_at(table, rows, unique(columns))
  numeric <- rowSums(array(looks_numeric(cells), dim(cells)))
  words <- rowSums(array(!is_missing(cells, table$missing), dim(cells)))
  name <- cells_at(table, rows, label)[, 1]
  unnamed <- grepl("(?i)^([-#]?|units?:?|[([].*[])])$", name, perl = TRUE)
  all_words <- words == ncol(cells) & words > 1 & !grepl("[0-9]", name)
  units <- numeric == 0 & (unnamed | all_words)
  without_rows(table, rows[cumall(units)], "units or notes")
}
