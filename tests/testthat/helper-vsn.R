# Simulated volumes with a gain, an offset and additive noise on each image.
noisy_volumes <- function(spots = 300, images = 3, additive = 2000) {
  signal <- 2^stats::rnorm(spots, 16, 2) *
    matrix(2^stats::rnorm(spots * images, sd = 0.15), spots)
  volumes <- (signal + stats::rnorm(spots * images, sd = additive)) *
    rep(stats::runif(images, 0.5, 2), each = spots) +
    rep(stats::runif(images, 0, 3 * additive), each = spots)
  rownames(volumes) <- paste0("s", seq_len(spots))
  colnames(volumes) <- letters[seq_len(images)]
  volumes
}

# The model in plain R. `p` holds the offsets, and then the log scales.
plain_glog <- function(p, x) {
  p <- matrix(p, ncol = 2)
  asinh(x * rep(exp(p[, 2]), each = nrow(x)) + rep(p[, 1], each = nrow(x)))
}

plain_likelihood <- function(p, x) {
  h <- plain_glog(p, x)
  n <- colSums(!is.na(x))
  variance <- mean((h - rowMeans(h, na.rm = TRUE))^2, na.rm = TRUE)
  sum(n) / 2 * (log(2 * pi * variance) + 1) + sum(log(cosh(h)), na.rm = TRUE) -
    sum(n * p[-seq_len(ncol(x))])
}

# The log2-like values after seven fits. Refits judge each spot by its variance.
plain_vsn <- function(x, share = 0.9) {
  p <- c(rep(0, ncol(x)), -log(apply(x, 2, stats::median, na.rm = TRUE)))
  usable <- x[rowSums(!is.na(x)) > 1, ]
  kept <- TRUE
  for (round in 1:7) {
    fitted <- unname(usable[kept, ])
    value <- function(p) plain_likelihood(p, fitted)
    slope <- function(p) {
      steps <- diag(1e-5, length(p))
      apply(steps, 1, function(step) value(p + step) - value(p - step)) / 2e-5
    }
    p <- stats::nlminb(p, value, slope)$par
    h <- plain_glog(p, usable)
    slice <- as.integer(cut(rank(rowMeans(h, na.rm = TRUE)), 5))
    spread <- apply(h, 1, stats::var, na.rm = TRUE)
    limit <- tapply(spread, slice, stats::quantile, share)[slice]
    kept <- slice == 1 | spread <= limit
  }
  (plain_glog(p, x) - mean(p[-seq_len(ncol(x))])) / log(2) - 1
}

# vsn2() by vsn's route, whether or not that reaches the optimum.
vsn2_quietly <- function(...) {
  suppressWarnings(vsn2(...), classes = "dige_warning_not_converged")
}
