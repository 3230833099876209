# Signed folds, in which DeCyder and others write the ratio 1/4 as -4.

ratios_of_folds <- function(folds) {
  down <- which(folds < 0)
  replace(folds, down, -1 / folds[down])
}

# No value lies between -1 and 1, but for zeros that stand for none. Volumes
# with a background taken off are far larger, a placeholder is one value, and
# the logarithms of shares are negative but for a stray value.
looks_signed <- function(values) {
  if (min(values, 0, na.rm = TRUE) > -1) {
    return(FALSE)
  }
  seen <- values[which(values != 0)]
  length(seen) >= 8 && all(abs(seen) >= 1) && stats::median(abs(seen)) < 64 &&
    length(unique(seen[seen < 0])) > 1 && length(unique(seen[seen > 0])) > 1 &&
    mean(seen > 0) > 0.02
}

# Whether to take `values` as signed folds, which `scale` may not have said.
holds_signed_folds <- function(values, scale) {
  if (scale == "signed") {
    check_signed(values)
    return(TRUE)
  }
  if (!looks_signed(values)) {
    return(FALSE)
  }
  if (scale %in% c("volume", "ratio")) {
    assume("No value lies between -1 and 1, so they were taken as signed ",
           "folds: -4 is the ratio 1/4.")
    return(TRUE)
  }
  if (sum(values > 0, na.rm = TRUE) >= 8) {
    dige_warn(c(
      "No value lies between -1 and 1, as with signed folds, but {.arg scale} is
       {.val {scale}}.",
      i = "If -4 means the ratio 1/4, set {.code scale = \"signed\"}."
    ), "scale")
  }
  FALSE
}

check_signed <- function(values) {
  between <- which(abs(values) < 1 & values != 0, arr.ind = TRUE)
  if (nrow(between) > 0) {
    spot <- rownames(values)[between[1, 1]]
    image <- colnames(values)[between[1, 2]]
    dige_abort(c(
      "No signed fold lies between -1 and 1, but spot {.val {spot}} is
       {values[spot, image]} on image {.val {image}}.",
      i = "Set {.arg scale} to {.val ratio}, or for logarithms to
           {.or {.val {log_scales}}}."
    ), "scale", spot = spot, image = image)
  }
}
