# The markers of pI and mass.

# Patterns for heading_key(), best first: what was measured, then what was
# calculated from a sequence.
measure_patterns <- lapply(c(
  pI = "(pi|ph|isoelectricpoint)(value)?",
  MW = "(mw|mr|mass|mol(ecular)?(weight|wt|mass)|kda)([,/]?(in)?(k?da|kd))?"
), function(measure) {
  beside <- function(words) {
    paste0("^", words, "[a-z]*?", measure, "$|^", measure, words, "[a-z]*$")
  }
  c(
    measured = beside("(gel|exp|obs|app)"),
    plain = paste0("^(prot(ein)?)?", measure, "$"),
    calculated = beside("(cal|theo|nominal|pred|avg|average|mono)")
  )
})

# A row for each marker: its `name`, `x`, `y`, `pI` and `MW`, NA where unknown.
read_markers <- function(markers, x, encoding = NULL) {
  has_measure <- function(row) {
    !is.na(best_heading(row, unlist(measure_patterns)))
  }
  table <- if (is.data.frame(markers)) {
    with_header(frame_table(markers, "markers"), 1L)
  } else if (rlang::is_string(markers)) {
    find_table(read_tables(markers, encoding), has_measure)
  } else {
    refuse_argument("markers", "a file or a data frame", markers)
  }
  if (is.null(table) || !has_measure(table$header)) {
    dige_abort(c(
      "The markers have neither a pI nor a mass.",
      i = "Head their columns {.field pI} and {.field MW}."
    ), "calibration")
  }
  roles <- role_of(table$header)
  sized <- grepl("(?i)\\bkda?\\b", table$header, perl = TRUE)
  columns <- c(
    x = match("x", roles), y = match("y", roles),
    vapply(measure_patterns, best_heading, 0L, header = table$header)
  )
  if (is.na(columns[["MW"]])) columns[["MW"]] <- match(TRUE, sized)
  found <- data.frame(
    name = paste("row", table$rows - is.data.frame(markers)),
    lapply(columns, marker_numbers, table)
  )
  placed <- !is.na(found$x) | !is.na(found$y)
  named <- "spot" %in% roles &&
    any(column_text(table, match("spot", roles)) %in% rownames(x))
  if ((all(placed) && !named) || (any(placed) && !"spot" %in% roles)) {
    return(found)
  }
  column <- find_id_column(table, rownames(x), columns)
  if (!identical(roles[column], "spot")) {
    assume("The markers have no x or y, so \"", table$header[column],
           "\" was taken for the ids of spots.")
  }
  ids <- column_text(table, column)
  spots <- match(match_spots(ids, rownames(x)), rownames(x))
  found$name[nzchar(ids)] <- ids[nzchar(ids)]
  found[c("x", "y")] <- Map(function(own, master) {
    ifelse(is.na(own), master[spots], own)
  }, found[c("x", "y")], spot_positions(x))
  found
}

marker_numbers <- function(column, table) {
  if (is.na(column) || all(is.na(identification_text(table, column)))) {
    return(rep(NA_real_, length(table$rows)))
  }
  values <- detail_columns(table, integer(), column)[[1]]
  if (!is.numeric(values) || any(is.infinite(values))) {
    table_abort(table, c(
      "This column of the markers holds something other than numbers.",
      i = "Give one number in each cell, without its unit, or leave it empty."
    ), "calibration", column = column)
  }
  values
}

# For each spot, the values of `measure` that its identifications bring.
calculated_values <- function(x, measure) {
  columns <- fData(x)[is_from_identifications(x)]
  patterns <- measure_patterns[[measure]][c("calculated", "plain")]
  column <- best_heading(names(columns), patterns)
  cells <- if (is.na(column)) rep(NA, nrow(x)) else columns[[column]]
  lapply(as_text(cells), function(cell) {
    values <- parse_numbers(split_list(cell), ".")
    values[which(values > 0)]
  })
}

# The spots that hold one protein, as markers.
identified_markers <- function(x) {
  only <- function(values) if (length(values) == 1) values else NA_real_
  found <- data.frame(
    name = rownames(x), spot_positions(x),
    lapply(c(pI = "pI", MW = "MW"), function(measure) {
      vapply(calculated_values(x, measure), only, 0)
    })
  )
  if (all(is.na(found[c("pI", "MW")]))) {
    dige_abort(c(
      "No spot is identified with a calculated pI or mass.",
      i = "Give {.arg markers}, or give {.fn dige_annotate} a table with the
           columns {.field pI} and {.field MW}."
    ), "calibration")
  }
  found
}
