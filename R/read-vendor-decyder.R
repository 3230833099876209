# DeCyder's BVA export heads its columns with three rows: image, group and
# measure. It may leave out the standard, but gives each spot's volume and its
# standardised abundance: the ratio to the standard as a signed fold, or its
# common logarithm.

decyder_layout <- function() {
  vendor_layout(
    "DeCyder BVA export", decyder_header, decyder_fields, ratios = TRUE,
    finish = finish_decyder
  )
}

# The role of each heading. Only an abundance is a ratio, so a normalised volume
# has none, unless it is all that the export has.
decyder_measure <- function(headings) {
  keys <- heading_key(headings)
  abundance <- grepl(
    "^(log)?(std|stand(ardi[sz]ed)?)(log)?abund(ance)?$", keys
  )
  logged <- abundance & grepl("log", keys, fixed = TRUE)
  if (any(abundance & !logged)) abundance <- abundance & !logged
  roles <- role_of(headings)
  alone <- !any(abundance | roles %in% "volume")
  roles[roles %in% "normalized"] <- if (alone) "volume" else NA
  replace(roles, abundance, "normalized")
}

# The rows of the images, the groups if there are any, and the measures.
decyder_header <- function(top, row) {
  labels <- utils::head(top, 30)[, seq_len(min(ncol(top), 30)), drop = FALSE]
  roles <- array(decyder_measure(labels), dim(labels))
  having <- function(wanted) rowSums(array(roles %in% wanted, dim(roles)))
  measures <- match(TRUE, having(value_roles) > 1, 0)
  above <- function(role) {
    utils::tail(which(having(role)[seq_len(max(0, measures - 1))] == 1), 1)
  }
  if (length(above("image")) == 1) {
    c(image = above("image"), group = above("condition"), measure = measures)
  }
}

decyder_fields <- function(table, free) {
  rows <- table$vendor$header_rows
  measure <- decyder_measure(table$header)
  image <- spread_headings(table, rows[["image"]])
  # What stands before the first image, or only after the last, is the spots'.
  repeated <- table$header %in% table$header[duplicated(table$header)]
  of_image <- !is.na(image) & !role_of(image) %in% "image"
  columns <- which(of_image & repeated & nzchar(table$header))
  columns <- columns[holds_numbers(table, columns) | !is.na(measure[columns])]
  other <- !measure %in% c(value_roles, measure_roles)
  measure[other] <- vapply(table$header[other], assay_name, "", "values")
  check_decyder_columns(table, which(measure %in% value_roles), image, measure)
  group <- if ("group" %in% names(rows)) {
    cell_names(cells_at(table, rows[["group"]])[1, ])[match(image, image)]
  }
  new_fields(
    columns, measure[columns], image[columns],
    if (any(nzchar(group))) tidy_labels(group[columns]) else NA
  )
}

# If a column has been moved or deleted, headings stand over the wrong ones.
check_decyder_columns <- function(table, columns, image, measure) {
  image[is.na(image)] <- ""
  counts <- table(in_order(image[columns]), measure[columns])
  odd <- rownames(counts)[rowSums(counts != 1) > 0]
  if (length(odd) > 0) {
    table_abort(table, c(
      "Each image of a DeCyder export must have the same columns, but
       {.val {first_few(odd)}} {?does/do} not.",
      i = "Export it again, and drop images with {.arg exclude}."
    ), "layout", table$header_row, match(odd[1], image))
  }
}

finish_decyder <- function(reading) {
  assays <- reading$whole$assays
  if (is.null(assays$normalized)) {
    return(reading)
  }
  ratios <- ratios_of_abundances(assays$normalized, reading$scale)
  images <- with_standards_marked(reading$whole$images, ratios)
  reading$whole$images <- images
  reading$whole$assays$normalized <- ratios
  if (!identical(assays$values, assays$normalized)) {
    return(recover_standards(reading))
  }
  # A standard's ratio to itself may have been left blank.
  standards <- which(marks_standard(images[["condition"]]))
  blank <- intersect(standards, which(colSums(!is.na(ratios)) == 0))
  ratios[rowSums(!is.na(ratios)) > 0, blank] <- 1
  reading$whole$assays[c("values", "normalized")] <- list(ratios)
  reading$scale <- "ratio"
  reading
}

# Neither a ratio nor a signed fold lies between -1 and 0.
ratios_of_abundances <- function(abundances, scale) {
  if (scale %in% log_scales) {
    return(2^on_log2_scale(abundances, scale))
  }
  negative <- abundances[which(abundances < 0)]
  if (sum(negative > -1) <= length(negative) / 2) {
    return(ratios_of_folds(abundances))
  }
  assume("Took the standardised abundances as logarithms to base 10.")
  10^abundances
}

# Whatever its group is called, an image whose ratios are all 1 is the standard.
with_standards_marked <- function(images, ratios) {
  unit <- colSums(ratios != 1, na.rm = TRUE) == 0 & colSums(!is.na(ratios)) > 1
  conditions <- images[["condition"]] %||% rep(NA_character_, nrow(images))
  unmarked <- unit & !marks_standard(conditions)
  if (any(unmarked)) {
    assume("Took ", in_words(first_few(images$image[unmarked])), " as the ",
           "standard, since every standardised abundance there is 1.")
    images$condition <- replace(conditions, unmarked, "pool")
  }
  images
}
