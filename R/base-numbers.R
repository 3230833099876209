# Small jobs on numbers.

# Kernels take doubles; R's integer matrices are not.
as_double <- function(x) {
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

clamp <- function(values, limit) pmin(pmax(values, -limit), limit)

clamp_tails <- function(x, share) {
  limits <- stats::quantile(x, c(share, 1 - share), na.rm = TRUE, names = FALSE)
  pmin(pmax(x, limits[1]), limits[2])
}

signed_ratio <- function(log2_ratio) {
  ifelse(log2_ratio < 0, -1, 1) * 2^abs(log2_ratio)
}

evenly_spaced <- function(x, n) {
  x[round(seq(1, length(x), length.out = min(n, length(x))))]
}

# Of a symmetric matrix whose rows may differ greatly in scale.
pseudo_inverse <- function(information) {
  size <- diag(information)
  scale <- ifelse(size > 1e-20 * max(size), 1 / sqrt(size), 0)
  spectrum <- eigen(information * outer(scale, scale), symmetric = TRUE)
  inverse <- ifelse(spectrum$values > 1e-9, 1 / spectrum$values, 0)
  vectors <- spectrum$vectors * scale
  vectors %*% (inverse * t(vectors))
}
