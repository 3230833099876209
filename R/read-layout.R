# Working out what the columns of a spot table hold.
#
# A layout has `keys`, the columns that name each row's spot, gel, dye and so
# on; and `fields`, the columns of numbers, each with its `measure` and, where
# the heading names an image or a dye, that `label`. A long table has keys and
# no labels, and a wide one labels and no keys but the spot.

key_roles <- c("spot", "image", "gel", "dye", "sample", "condition")
value_roles <- c("volume", "normalized")
measure_roles <- c("x", "y", "slope", "area", "height")

# `listed` are the names by which the design knows its images.
find_layout <- function(table, listed, columns, block) {
  mapped <- locate_columns(table, columns)
  taken <- c(unlist(mapped), which(table$header %in% listed))
  roles <- find_roles(table, mapped, taken)
  free <- setdiff(seq_along(table$header), c(roles, unlist(mapped)))
  if (is.na(roles["spot"]) && is.null(columns$spot)) {
    roles["spot"] <- unnamed_spot_column(table, setdiff(free, taken), listed)
    free <- setdiff(free, roles)
  }
  fields <- if (length(mapped$volume) > 1) {
    labels <- rlang::names2(mapped$volume)
    labels[!nzchar(labels)] <- table$header[mapped$volume[!nzchar(labels)]]
    new_fields(mapped$volume, "volume", labels)
  } else if (is.null(mapped$volume)) {
    vendor_fields(table, free) %||% wide_fields(table, roles, free, listed)
  }
  roles <- roles[!is.na(roles)]
  if (is.null(fields)) {
    fields <- long_fields(table, roles, free)
  } else {
    by_gel <- all(is_bare_dye(fields$label))
    keys <- c("spot", if (by_gel) c("gel", "image"), measure_roles)
    roles <- roles[names(roles) %in% setdiff(keys, fields$measure)]
    roles <- roles[!roles %in% fields$column]
  }
  shared <- roles[names(roles) %in% measure_roles]
  fields <- rbind(fields, new_fields(shared, names(shared)))
  list(
    keys = roles[names(roles) %in% key_roles],
    fields = choose_block(fields, block, table)
  )
}

new_fields <- function(column, measure, label = NA, condition = NA) {
  list2DF(lapply(list(
    column = unname(column), measure = measure, label = as.character(label),
    condition = as.character(condition)
  ), rep_len, length(column)))
}

is_bare_dye <- function(label) split_image_names(label)$gel %in% ""

# Each role's column: the one that `columns` gives, else the best heading.
find_roles <- function(table, mapped, taken) {
  keys <- replace(heading_key(table$header), taken[!is.na(taken)], NA)
  vapply(names(role_headings), function(role) {
    if (!is.null(mapped[[role]])) {
      return(if (length(mapped[[role]]) == 1) mapped[[role]] else NA_integer_)
    }
    best <- which(keys == intersect(role_headings[[role]], keys)[1])
    if (length(best) > 1 && is.null(table$vendor)) {
      table_abort(table, c(
        "Columns {best} could each be the {role}.",
        i = "Choose one, as in {.code columns = list({role} = {best[1]})}."
      ), "ambiguous", table$header_row, best[2])
    }
    best[1]
  }, 0L)
}

# `columns`, with headings turned into column numbers.
locate_columns <- function(table, columns) {
  lapply(columns, vapply, FUN.VALUE = 0L, function(wanted) {
    if (is.na(wanted)) {
      return(NA_integer_)
    }
    found <- which(table$header == wanted)
    if (is.numeric(wanted)) found <- which(seq_along(table$header) == wanted)
    if (length(found) == 0) {
      found <- which(fold_name(table$header) == fold_name(wanted))
    }
    if (length(found) != 1) {
      table_abort(table, c(
        "{.arg columns} names {.val {wanted}}, which fits
         {count_of(length(found), 'column')}.",
        i = "Give a column's number, or one of
             {.val {first_few(unique(table$header), 20)}}."
      ), "columns", table$header_row)
    }
    found
  })
}

# With no known heading, the first column names the spots if it has no heading,
# holds text, counts upwards, or differs in every row of a gel program's export.
unnamed_spot_column <- function(table, free, listed) {
  if (!1 %in% free || image_key(table$header[1]) %in% image_key(listed)) {
    return(NA_integer_)
  }
  first <- column_text(table, 1)
  # A row of units may have nothing here.
  if (length(first) > 1 && !nzchar(first[1])) first <- first[-1]
  counts <- length(first) > 3 && all(grepl("^[0-9]+$", first)) &&
    !is.unsorted(as.double(first)) && !grepl("[0-9]", table$header[1])
  words <- sum(!looks_numeric(first) & !is_missing_mark(first))
  named <- any(
    !nzchar(table$header[1]), counts,
    words >= min(length(first), max(2, length(first) / 10)),
    !is.null(table$vendor) & !anyDuplicated(first)
  )
  if (named && all(nzchar(first))) 1L else NA_integer_
}

# Mostly numbers, so that a stray word is reported and not taken for a sign
# that the column is not an image.
holds_numbers <- function(table, columns) {
  cells <- sampled_cells(table, columns)
  numeric <- array(looks_numeric(cells), dim(cells))
  others <- which(!numeric)
  words <- others[!is_missing(cells[others], table$missing)]
  colSums(numeric) >= tabulate(arrayInd(words, dim(cells))[, 2], ncol(cells))
}

long_fields <- function(table, roles, free) {
  values <- roles[names(roles) %in% value_roles]
  if (length(values) == 0) values <- c(volume = image_candidates(table, free))
  if (!any(names(values) %in% value_roles)) {
    table_abort(table, c(
      "Cannot tell which column holds the spots' values.",
      i = "The columns are {.val {first_few(table$header, 20)}}.",
      i = if (length(table$header) == 1) {
        "Cells must be separated by commas, semicolons or tabs."
      } else {
        "Name it, as in {.code columns = c(volume = \"Spot size\")}."
      }
    ), "layout", table$header_row)
  }
  new_fields(values, names(values))
}

# Renames as "values" the measure that is to be analysed. Normalised volumes
# also stay under their own name, by which vendor_normalized() knows them.
choose_block <- function(fields, block, table) {
  present <- intersect(value_roles, fields$measure)
  chosen <- c(raw = "volume", normalized = "normalized")[block]
  if (is.null(block)) chosen <- present[1]
  if (!chosen %in% present) {
    table_abort(table, c(
      "There are no {block} volumes.", i = "Leave out {.arg block}."
    ), "layout")
  }
  if (is.null(block) && length(present) == 2) {
    assume("Read the raw volumes. For the gel program's normalised ones, set ",
           "`block = \"normalized\"`.")
  }
  normalized <- fields[fields$measure == "normalized", ]
  fields$measure[fields$measure == chosen] <- "values"
  if (chosen == "normalized") rbind(fields, normalized) else fields
}
