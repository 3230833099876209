# Designs, from a file or a data frame, in either form.

# A data frame with a row per image, and the design's own columns under their
# proper names.
as_design <- function(design, encoding = NULL, decimal = NULL) {
  if (is.null(design)) {
    return(NULL)
  }
  if (rlang::is_string(design)) design <- read_design(design, encoding, decimal)
  if (!is.data.frame(design) || nrow(design) == 0 ||
        "spot" %in% heading_key(as_text(names(design)))) {
    dige_abort(c(
      "{.arg design} must be a file or a data frame, with a row for each image
       and a column such as {.field condition}.",
      i = "Or it may have a row for each gel: Gel, Cy3, Cy5, Cy2."
    ), "design")
  }
  tidy_design(as.data.frame(design))
}

tidy_design <- function(design) {
  given <- as_text(names(design))
  given <- name_unheaded(with_gel_heading(given), seq_along(given))
  names(design) <- design_headings(given)
  # A formula may also call the conditions by their own heading.
  own <- given[names(design) == "condition" & is_own_heading(given)]
  for (name in intersect(design_columns, names(design))) {
    design[[name]] <- tidy_labels(design[[name]])
  }
  by_image <- all(c("dye", "condition") %in% names(design))
  if (!by_image && any(is_bare_dye(names(design)))) {
    design <- unfold_gels(design)
  }
  if (is.character(design[["dye"]])) design$dye <- tidy_dyes(design$dye)
  if (is.character(design[["gel"]])) {
    design$gel <- unify_spelling(design$gel, "gel")
  }
  if (!is.null(design[["condition"]])) {
    design$condition <- tidy_conditions(design$condition)
    design[own] <- list(design$condition)
  }
  design
}

# Beside a column for each dye, a first column with no heading is the gels.
with_gel_heading <- function(headings) {
  by_gel <- identical(headings[1], "") && !"gel" %in% role_of(headings) &&
    any(is_bare_dye(dye_headings(headings)))
  if (by_gel) replace(headings, 1, "gel") else headings
}

is_own_heading <- function(heading) heading_key(heading) != "condition"

is_design_header <- function(headings) {
  roles <- role_of(headings)
  by_gel <- "gel" %in% roles && !"dye" %in% roles &&
    any(is_bare_dye(dye_headings(headings)))
  !"spot" %in% heading_key(headings) && ("condition" %in% roles || by_gel)
}

# A column of volumes may be a covariate, but more often marks a spot table, and
# so do more columns than any design has.
is_sure_design_header <- function(headings) {
  is_design_header(headings) && !any(role_of(headings) %in% value_roles) &&
    length(headings) < doubtful_images &&
    !any(grepl(numbered_spot_heading, headings, perl = TRUE))
}

# A design needs no condition, if it has something else to say of its images.
names_design_rows <- function(headings) {
  !"spot" %in% heading_key(headings) &&
    any(role_of(headings) %in% c("image", "gel", "sample"))
}

# Nor need it have a heading that we know: see find_image_column().
is_any_header <- function(headings) {
  !"spot" %in% heading_key(headings) && !any(looks_numeric(headings))
}

# "Cy3 sample" and "Cy2 (standard)" head the column of that dye, if no other
# heading names it.
dye_headings <- function(headings) {
  parts <- split_image_names(headings)
  filler <- "^[(]?(sample|label+ed|channel|(pooled|internal)?(standard|pool))"
  plain <- grepl(paste0(filler, "s?[)]?$"), heading_key(parts$gel)) &
    !parts$dye %in% parts$dye[duplicated(parts$dye)]
  replace(headings, plain, parts$dye[plain])
}

# The best heading for each of the design's columns takes its proper name.
design_headings <- function(headings) {
  if (!"condition" %in% role_of(headings)) headings <- dye_headings(headings)
  keys <- heading_key(headings)
  for (role in setdiff(design_columns, headings)) {
    best <- match(intersect(role_headings[[role]], keys)[1], keys)
    if (is.na(best)) next
    if (!startsWith(keys[best], role)) {
      assume("Took the design's \"", headings[best], "\" as the ", role, ".")
    }
    headings[best] <- role
  }
  again <- intersect(headings[duplicated(headings)], design_columns)
  if (length(again) > 0) {
    dige_abort("The design has two {.field {again}} columns.", "design")
  }
  make.unique(headings, "_")
}

tidy_labels <- function(labels) {
  if (is.factor(labels)) {
    levels(labels) <- as_text(levels(labels))
    return(labels)
  }
  labels <- as_text(labels)
  replace(labels, !nzchar(labels), NA)
}

# A factor is the way to keep apart conditions such as "aa" and "AA".
tidy_conditions <- function(conditions) {
  if (is.factor(conditions)) {
    return(conditions)
  }
  long_form <- grepl("(?i)^(pooled|internal)[ _-]*(standard|std[.]?)$",
                     conditions, perl = TRUE)
  if (any(long_form)) {
    assume("Took \"", conditions[long_form][1], "\" as the standard, \"pool\".")
  }
  unify_spelling(replace(conditions, long_form, "pool"), "condition")
}

read_design <- function(file, encoding, decimal) {
  tables <- read_tables(file, encoding)
  find <- function(is_header) find_table(tables, is_header, design_header_rows)
  table <- find(is_sure_design_header) %||% find(is_design_header) %||%
    find(names_design_rows) %||% find(is_any_header)
  if (is.null(table)) {
    dige_abort(c(
      "{.file {file}} has no row that heads a design.",
      i = "Head its columns, as with {.field image} and {.field condition}, or
           Gel, Cy3, Cy5 and Cy2."
    ), "design", file = file)
  }
  table$header <- with_gel_heading(table$header)
  table <- without_totals(without_design_units(table))
  design <- table_design(table, seq_len(table$width), decimal)
  # Numbers down the side say nothing, unless they are the images' names.
  if (!nzchar(table$header[1]) && is.null(design[["row_name"]])) {
    design$.row_name <- parse_numbers(table$cells[table$rows, 1], ".")
  }
  design
}

# A group may be called "treatment" too, but then it recurs in its column. Only
# the likeliest row may be the header in spite of that.
design_header_rows <- function(table) {
  top <- top_cells(table)
  distinct <- !duplicated(top)
  recurs <- Reduce(`|`, lapply(asplit(top, 2), function(cells) {
    nzchar(cells) & cells %in% cells[distinct][duplicated(cells[distinct])]
  }))
  known <- rowSums(array(!is.na(role_of(top)), dim(top)))
  # write.table() puts no cell above its row names.
  short <- c(table$lengths[1], sum(nzchar(top[1, ]))) == table$width - 1
  rows <- union(if (sum(short) == 2 && all(known[-1] < 2)) 1L,
                header_rows(table))
  rows[!recurs[rows] | rows == rows[1] & known[rows] > 0]
}

# Below the header, a row that names nothing and holds no number.
without_design_units <- function(table) {
  row <- table$rows[1]
  cells <- table$cells[row, ]
  labels <- !is.na(role_of(table$header)) | is_bare_dye(table$header)
  units <- length(table$rows) > 1 && !any(looks_numeric(cells)) &&
    all(is_missing_mark(cells[labels])) && is_missing_mark(cells[1])
  without_rows(table, row[units], "units or notes")
}

# A condition may well be called "SD" or "Max".
without_totals <- function(table) {
  last <- utils::tail(table$rows, min(3, length(table$rows) - 1))
  totals <- c("total", "totals", "grandtotal", "sum", "mean", "average")
  summed <- heading_key(table$cells[last, 1]) %in% totals
  without_rows(table, last[summed], "a total, not an image")
}

# Those columns of `table` as a data frame, under their own headings.
table_design <- function(table, places, decimal) {
  given <- table$header[places]
  headings <- design_headings(given)
  columns <- Map(function(j, heading) {
    if (heading %in% c("image", "gel")) {
      used <- !all(is.na(design_labels(table, j)))
      if (used) column_text(table, j, heading) else design_labels(table, j)
    } else if (heading %in% design_columns || is_bare_dye(heading)) {
      design_labels(table, j)
    } else {
      column_values(table, j, decimal %||% find_decimal(table, j))
    }
  }, places, headings)
  names(columns) <- name_unheaded(given, places)
  empty <- vapply(columns, function(values) all(is.na(values)), NA)
  padding <- empty | is_padding(columns, given, places)
  design <- list2DF(
    columns[!padding | headings == "condition"], length(table$rows)
  )
  with_row_names(design)
}

# The unheaded first column that write.csv() adds.
with_row_names <- function(design) {
  names <- design[["row_name"]]
  if (is.character(names) && !anyNA(names) && !anyDuplicated(names)) {
    design$row_name <- NULL
    rownames(design) <- names
  }
  design
}

# The first of `tables` with a row that `is_header`; NULL if there is none.
find_table <- function(tables, is_header, candidates = header_rows) {
  for (table in tables) {
    for (row in candidates(table)) {
      if (is_header(table$cells[row, ])) {
        return(with_header(table, row))
      }
    }
  }
}

# The rows that could be the header. A title row may have a heading's word too,
# so the fullest come first.
header_rows <- function(table) {
  top <- top_cells(table)
  filled <- filled_cells(top)
  # A column of row names has no heading.
  filled <- filled + (filled > 0 & !nzchar(top[, 1]))
  rows <- which(filled >= min(2, table$width))
  rows[order(-filled[rows])]
}

# From a row per gel and a column per dye, to a row per image.
unfold_gels <- function(design) {
  by_dye <- which(is_bare_dye(names(design)))
  if (any(setdiff(design_columns, "gel") %in% names(design))) {
    dige_abort(c(
      "The design has both columns of dyes and columns for single images.",
      i = "Give it a row for each gel, or a row for each image."
    ), "design")
  }
  labels <- do.call(rbind, lapply(unname(design[by_dye]), as_text))
  run <- !is.na(labels) & nzchar(labels)
  images <- design[col(labels)[run], -by_dye, drop = FALSE]
  images$dye <- split_image_names(names(design)[by_dye])$dye[row(labels)[run]]
  images[c("sample", "condition")] <- split_samples(labels[run])
  rownames(images) <- NULL
  images
}

# "Ctl1", "Ctl2", "Mptp1" are samples of Ctl and Mptp. "T1", "T2", or "pH 5",
# "salt 50" on several gels each, are conditions.
split_samples <- function(labels) {
  labels <- tidy_conditions(labels)
  standard <- marks_standard(labels)
  stems <- sub("[ ._#-]*[0-9]+$", "", labels)
  samples <- labels[!standard]
  numbered <- all(nzchar(stems) & (standard | stems != labels))
  if (numbered && length(unique(stems[!standard])) > 1 &&
        length(unique(samples)) > length(samples) / 3 &&
        anyDuplicated(stems[!standard & !duplicated(labels)])) {
    assume("Took names such as \"", samples[1], "\" as samples of the ",
           "condition \"", stems[!standard][1], "\".")
    list(replace(labels, standard, NA), stems)
  } else {
    list(rep(NA_character_, length(labels)), labels)
  }
}
