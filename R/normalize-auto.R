# The methods that `method = "auto"` runs on these data.
choose_normalization <- function(x) {
  spatial <- has_positions(x) && anyDuplicated(x$gel) > 0
  method <- if (spatial) "sc2d_quantile" else "sc_quantile"
  dige_inform("Normalising with {.val {method}}.", "auto")
  method
}
