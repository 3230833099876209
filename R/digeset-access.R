# What the methods ask of a DigeSet, and how they hand back a changed one.

# Each image's gel, with levels in order of first appearance.
gels_of <- function(x) in_order(x$gel)

# The column numbers of each gel's images, named by gel.
images_by_gel <- function(x) split(seq_along(x$gel), gels_of(x))

# A standard is there to share a gel with the samples. Where none does,
# "Standard" is a condition like any other, such as a diet. `x` is a DigeSet or
# its design.
is_standard <- function(x) {
  marked <- marks_standard(x$condition)
  pool <- marked & tolower(trimws(x$condition)) == "pool"
  if (identical(marked, pool)) {
    return(pool)
  }
  called <- marked & !pool
  internal <- any(shares_gel(x[["gel"]])[called], na.rm = TRUE) ||
    "pool" %in% x[["sample"]][called]
  if (internal) marked else pool
}

shares_gel <- function(gel) gel %in% gel[duplicated(gel)]

marks_standard <- function(condition) {
  tolower(trimws(condition)) %in% c("pool", "standard")
}

# Each image's condition; NA for the standard.
conditions_of <- function(x) in_order(replace(x$condition, is_standard(x), NA))

# The column number of the standard on each image's gel; NA if it has none.
standard_of <- function(x) {
  standards <- which(is_standard(x))
  standards[match(x$gel, x$gel[standards])]
}

has_positions <- function(x) {
  spots <- fData(x)
  any(is.finite(spots[["x"]]) & is.finite(spots[["y"]]))
}

# The log2 values as they were read, in the cells that `x` still has.
values_as_read <- function(x) {
  replace(on_log2_scale(x@assayData$raw, x@scale), is.na(exprs(x)), NA)
}

# The log2 values as the gel program normalised them, shaped like exprs(x) and
# missing wherever that is. NULL unless the file gave them for every image.
vendor_normalized <- function(x) {
  given <- x@assayData[["normalized"]]
  if (is.null(given)) {
    return(NULL)
  }
  values <- replace(on_log2_scale(given, x@scale), is.na(exprs(x)), NA)
  lacking <- colSums(!is.na(values)) == 0 & colSums(!is.na(exprs(x))) > 0
  if (!any(lacking)) values
}

# Which images are standards that the gel program's ratios were taken against.
# dige may have worked them out from those ratios, so they are no evidence.
is_vendor_standard <- function(x) {
  given <- x@assayData[["normalized"]]
  if (is.null(given)) {
    return(logical(ncol(x)))
  }
  is_standard(x) & colSums(given != x@assayData$raw, na.rm = TRUE) == 0 &
    !identical(given, x@assayData$raw)
}

# `x` with new log2 values, and a record of the step that made them.
with_values <- function(x, values, step, ...) {
  record_step(with_assay(x, "exprs", values), step, ...)
}

with_assay <- function(x, name, values) {
  dimnames(values) <- dimnames(exprs(x))
  assays <- as.list(x@assayData)
  assays[[name]] <- values
  x@assayData <- locked_assays(assays)
  x
}

record_step <- function(x, step, ...) {
  x@steps <- c(x@steps, list(list(step = step, ...)))
  x
}

chosen_gels <- function(x, gels) {
  known <- levels(gels_of(x))
  if (is.null(gels)) known else known[match_names(gels, known)]
}

# `table`, whose `spot` column names spots of `x`, with the spots' own columns.
beside_spot_columns <- function(table, x) {
  spots <- fData(x)[match(table$spot, rownames(x)), , drop = FALSE]
  with_user_columns(table, spots)
}

# What a reader takes for dige's own, even in a table that lacks it.
result_columns <- c(
  "spot", "contrast", "log2_fc", "ci_low", "ci_high", "fold_change", "se", "t",
  "df", "p", "fdr", "lods", "n_gels", "fdr_star", "note"
)

# A data frame of dige's `own` columns and then the user's, of which one named
# like a result, such as `p`, becomes `p.1`.
with_user_columns <- function(own, users) {
  table <- list2DF(c(own, users))
  taken <- c(names(own), result_columns)
  stats::setNames(table, c(names(own), names_beside(names(users), taken)))
}

# The columns of the spot table that can be shown as text, besides positions.
spot_details <- function(x) {
  details <- as.list(fData(x))
  details[c("x", "y")] <- NULL
  Filter(function(column) {
    is.atomic(column) && is.null(dim(column)) && !all(is.na(column))
  }, details)
}

#' @name DigeSet
#' @rdname DigeSet
#' @section Volumes or ratios:
#' Values on the scale `"volume"` or `"ratio"` are taken to be just that.
#' Logarithms may be of either. They count as log ratios if the median of all
#' the log2 values is within 3 of zero, and otherwise as log volumes. Every
#' function that treats the two differently follows this rule.
NULL

log_ratio_reach <- 3

holds_ratios <- function(x) {
  if (x@scale %in% c("volume", "ratio")) {
    return(x@scale == "ratio")
  }
  isTRUE(abs(stats::median(exprs(x), na.rm = TRUE)) < log_ratio_reach)
}

# Spots by samples: the log2 ratio to the standard if every gel has one, and
# otherwise the difference from the spot's mean. `images` are the columns'
# images. The mean is without the cells that a `fit` of `x` set aside.
sample_values <- function(x, fit = NULL) {
  images <- which(!is_standard(x))
  if (length(images) == 0) images <- seq_len(ncol(x))
  values <- exprs(x)[, images, drop = FALSE]
  standards <- standard_of(x)[images]
  standardized <- !anyNA(standards) && !any(standards == images)
  reference <- if (standardized) {
    exprs(x)[, standards]
  } else {
    kept <- replace(exprs(x), fit$set_aside$cell, NA)
    rowMeans(kept[, images, drop = FALSE], na.rm = TRUE)
  }
  list(
    values = values - reference, images = images, standardized = standardized,
    label = paste(
      "log2 ratio to the", if (standardized) "standard" else "spot's mean"
    )
  )
}
