# Making the columns of a matrix alike: in distribution, or in scale alone.

# Gives every column the same distribution. Tied values share the quantile of
# their mean rank.
quantile_normalize <- function(values) {
  if (ncol(values) < 2) {
    return(values)
  }
  normalized <- withCallingHandlers(
    kernel(rs_quantile_normalize(as_double(values))),
    dige_error_too_few = function(error) check_image_counts(values)
  )
  attributes(normalized) <- attributes(values)
  normalized
}

check_image_counts <- function(values) {
  counts <- colSums(!is.na(values))
  sparse <- which(counts < min(2, nrow(values)))
  if (length(sparse) == 0) {
    return()
  }
  images <- column_labels(values)[sparse]
  found <- paste(images, "has", count_of(counts[sparse], "value"))
  dige_abort(c(
    "Quantile normalisation needs at least two values on every image.",
    x = "{first_few(found)}.",
    i = "Leave out {cli::qty(length(found))}{?that image/those images}.",
    i = if (!is.null(colnames(values))) {
      "A spot table is read without {cli::qty(length(found))}{?it/them}
       {by_excluding(colnames(values)[sparse])}."
    }
  ), "too_few", found = found)
}

column_labels <- function(values) {
  if (is.null(colnames(values))) {
    paste("column", seq_len(ncol(values)))
  } else {
    dQuote(colnames(values), FALSE)
  }
}

column_medians <- function(values) kernel(rs_column_medians(as_double(values)))

# For each column, the rows that are known in all these matrices of one shape.
# Unlike colSums(!is.na()), it makes nothing of their size.
count_known <- function(values, ...) {
  matrices <- lapply(list(values, ...), as_double)
  counts <- kernel(rs_count_known(matrices, nrow(values), ncol(values)))
  stats::setNames(counts, colnames(values))
}

# Whether `values` is known wherever `wanted` is.
covers <- function(values, wanted) {
  all(count_known(wanted, values) == count_known(wanted))
}

centre_columns <- function(values) {
  values - rep(column_medians(values), each = nrow(values))
}

# The median of each row; NA for a row with no value.
spot_medians <- function(values) column_medians(t(values))

# Scales each column so that its `size` becomes the geometric mean of all of
# them (Yang et al. 2002).
scale_columns <- function(values, size = column_medians(abs(values))) {
  if (ncol(values) < 2) {
    return(values)
  }
  values / rep(exp(log(size) - mean(log(size))), each = nrow(values))
}
