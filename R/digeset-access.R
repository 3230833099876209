# What the methods ask of a DigeSet, and how they hand back a changed one.

# Each image's gel, with levels in order of first appearance.
gels_of <- function(x) in_order(x$gel)

# The column numbers of each gel's images, named by gel.
images_by_gel <- function(x) split(seq_along(x$gel), gels_of(x))

is_standard <- function(x) marks_standard(x$condition)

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

# A factor keeps its order; anything else is put in order of first appearance,
# which, unlike sorting, is the same in every locale.
in_order <- function(x) {
  if (is.factor(x)) droplevels(x) else factor(x, unique(x[!is.na(x)]))
}

has_positions <- function(x) {
  spots <- fData(x)
  any(is.finite(spots[["x"]]) & is.finite(spots[["y"]]))
}

# `x` with new log2 values, and a record of the step that made them.
with_values <- function(x, values, step, ...) {
  record_step(with_assay(x, "exprs", values), step, ...)
}

with_assay <- function(x, name, values) {
  dimnames(values) <- dimnames(exprs(x))
  assays <- as.list(x@assayData)
  assays[[name]] <- values
  x@assayData <- list2env(assays, parent = emptyenv())
  lockEnvironment(x@assayData, bindings = TRUE)
  x
}

record_step <- function(x, step, ...) {
  x@steps <- c(x@steps, list(list(step = step, ...)))
  x
}
