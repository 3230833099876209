# Unrecorded factors that move many spots together.
#
# A factor is a score for each image, on which every spot has a loading of its
# own. The residuals show the scores, except for their part along the labels:
# see R/fit-robust-align.R for that.

# A factor must be this much stronger than the strongest that chance would give.
factor_margin <- 1.1
# With few spots chance is less sure, and the margin is this over their number.
few_spots_margin <- 12
# Factors may take up this share of the residuals' dimensions, up to this many.
max_factor_share <- 0.5
max_factors <- 12
# Fewer dimensions cannot tell a factor from a noisy image or condition.
min_factor_dimensions <- 4
# No spot counts for more than so many typical ones: in the search for factors,
# and in what the known ones are expected to leave.
max_leverage <- c(seen = 10, expected = 3)

# The eigenvalues of the residuals' covariance between images, relative to the
# model's without factors: all near one if that holds. `axes` are their scores.
residual_spectrum <- function(problem, noise, drawn) {
  factors <- noise$factors
  noise$factors <- factors[, 0, drop = FALSE]
  problem <- with_noise(problem, noise)
  fitted <- drawn_residuals(problem, drawn, cbind(drawn$ordinary))
  scaled <- fitted$residuals * sqrt(drawn$ordinary * drawn$precision)
  model <- eigen(fitted$expected[[1]], symmetric = TRUE)
  kept <- model$values > 1e-6 * model$values[1]
  whiten <- model$vectors[, kept, drop = FALSE] /
    rep(sqrt(model$values[kept]), each = ncol(scaled))
  whitened <- function(rows, kind) {
    white <- rows[drawn$used, , drop = FALSE] %*% whiten
    limit_leverage(white, max_leverage[[kind]])
  }
  white <- whitened(scaled, "seen")
  covariance <- crossprod(white)
  # Spots lack different images, so one factor leaves each a different pattern
  # of residuals. Left in, their scatter would pass for further factors.
  for (factor in seq_len(ncol(factors))) {
    problem$values <- sweep(0 * problem$values, 2, factors[, factor], "+")
    patterns <- drawn_residuals(problem, drawn)$residuals * drawn$ordinary
    covariance <- covariance -
      crossprod(scale(whitened(patterns, "expected"), scale = FALSE))
  }
  found <- eigen(covariance, symmetric = TRUE)
  # The number of complete spots that would tell as much.
  leverage <- rowSums(white^2)
  list(
    values = pmax(found$values, 0),
    axes = whiten %*% found$vectors * sqrt(nrow(white)),
    spots = sum(leverage)^2 / sum(leverage^2) * (1 + 2 / sum(kept))
  )
}

limit_leverage <- function(rows, most) {
  leverage <- rowSums(rows^2)
  limit <- most * stats::median(leverage[leverage > 0])
  rows * sqrt(pmin(1, limit / leverage, na.rm = TRUE))
}

# The scores of the factors that stand out, in units of an ordinary value's SD.
hidden_factors <- function(spectrum, most) {
  values <- spectrum$values
  size <- length(values)
  rest <- rev(cumsum(rev(values)))[-1] / rev(seq_len(size - 1))
  strength <- values[-size] / rest
  # Chance alone spreads the eigenvalues this far (Marchenko and Pastur).
  scarcity <- size / spectrum$spots
  chance <- (1 + sqrt(scarcity))^2
  margin <- max(factor_margin, 1 + few_spots_margin / spectrum$spots)
  stands_out <- rest > 1e-8 * values[1] &
    (strength > chance * margin) %in% TRUE
  count <- min(
    sum(cumprod(stands_out)), floor(size * max_factor_share),
    most * (size >= min_factor_dimensions)
  )
  kept <- seq_len(count)
  excess <- real_excess(values[kept] / rest[max(count, 1)], scarcity)
  spectrum$axes[, kept, drop = FALSE] *
    rep(sqrt(excess), each = nrow(spectrum$axes))
}

# The variance beyond one that new spots would show along an axis of this
# `strength`. The spots that it was fitted to show more (Paul 2007). `scarcity`
# is the number of dimensions over that of spots.
real_excess <- function(strength, scarcity) {
  seen <- strength - 1 - scarcity
  true <- (seen + sqrt(seen^2 - 4 * scarcity)) / 2
  (true^2 - scarcity) / (true + scarcity)
}

# A factor moves a few spots much, and most of them little: the shares of those
# two kinds, and the variance of their loadings, whose mean is one.
loading_kinds <- list(share = c(0.8, 0.2), variance = c(0.25, 4))

# The prior with each split once for each kind of spot.
with_sparse_loadings <- function(prior, factors) {
  if (ncol(factors) == 0) {
    return(prior)
  }
  kind <- rep(seq_along(loading_kinds$share), each = nrow(prior$splits))
  for (field in c("splits", "weights", "scales")) {
    prior[[field]] <- rbind(prior[[field]], prior[[field]])
  }
  prior$splits[, "factor"] <- prior$splits[, "factor"] *
    loading_kinds$variance[kind]
  prior$weights[, 1] <- prior$weights[, 1] + log(loading_kinds$share[kind])
  prior
}
