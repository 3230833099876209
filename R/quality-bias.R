# Bias that normalising has left, measured as in dige_compare().

# Log2 units: the root mean square of a trend that is too much to leave.
much_bias <- log2(1.2)

check_bias <- function(x) {
  steps <- vapply(x@steps, `[[`, "", "step")
  # These two are for selected spots, whose changes make trends of their own.
  judged <- setdiff(names(normalizers()), names(selection_normalizers()))
  if (!any(steps %in% judged) || (holds_ratios(x) && !has_positions(x))) {
    return(check_skipped(NA))
  }
  samples <- which(!is_standard(x))
  deviations <- (exprs(x) - dye_reference(x))[, samples, drop = FALSE]
  if (!any(enough_spots(deviations))) {
    return(check_skipped("there are too few images or spots"))
  }
  level <- array(rowMeans(exprs(x), na.rm = TRUE), dim(deviations))
  bias <- c(
    "their intensity" = if (!holds_ratios(x)) {
      bias_beyond_noise(deviations, function(m) curve_size(m, level))
    },
    "their place on the gel" =
      bias_beyond_noise(deviations, function(m) surface_sd(m, x, samples))
  )
  bias <- bias[bias > much_bias]
  check_ran(if (length(bias) > 0) {
    finding(
      "warning", "remaining_bias", "Much bias is left after normalising: ",
      "between images, spots still differ ",
      in_words(sprintf("%.1f-fold by %s", 2^bias, names(bias)), FALSE),
      ". That hides changes, and can make false ones. See with dige_compare() ",
      "whether another `method` leaves less."
    )
  })
}

# A trend through pure noise is not flat, least of all among few spots. So its
# `size()` is taken net of that with the spots shuffled, and is 0 unless it
# stands well above that.
bias_beyond_noise <- function(deviations, size) {
  found <- size(deviations)
  if (!isTRUE(found > much_bias)) {
    return(0)
  }
  withr::local_seed(1, .rng_kind = "default", .rng_sample_kind = "default")
  noise <- centre_columns(deviations)
  shuffled <- replicate(10, size(noise[sample(nrow(noise)), , drop = FALSE]))
  clear <- found > mean(shuffled) + 4 * stats::sd(shuffled)
  if (isTRUE(clear)) sqrt(found^2 - mean(shuffled)^2) else 0
}
