# Spots on real gels move together in more ways than a few factors hold. The
# unchanged spots' statistics then spread more in some experiments than in
# others, which shows in the centre of their distribution (Efron 2004). It is
# the tails that suffer most, so the tests pay in degrees of freedom.

# The centre is measured from this many spots on, and without those beyond this
# p.
min_centre_spots <- 30
centre_p <- 0.05
# It counts not at all below the first unevenness, and in full above the second.
unevenness_range <- c(0.02, 0.07)
# Weak changes widen the centre, so little is made of it while a factor or two
# explain the residuals. Many strong factors are a sign of more that were not
# found. The next two settings rise from their first figure to their second, as
# the number of factors times the unevenness rises to this.
strong_dependence <- 2.5
# The centre's multiplier.
spread_margin <- c(0.92, 1.22)
# Splits of one real group spread up to this much. A wider centre is taken for
# real change in many spots, and counts less: not at all if wider by the fade.
credible_spread <- c(1.35, 2)
spread_fade <- 0.6
# Nor does a hollow one count, whose lowest fifth ends at this share of its
# median; a normal centre's ends at 0.38.
hollow_centre <- 0.6
# The model's specks can be small, so it trims some sound values too. For each
# 1% of specks, that makes errors look this many percent smaller.
trimming_bias <- 1.6
# The images' weights are fitted to the same spots, which makes errors look
# smaller by this over the number of spots.
weighting_bias <- 2.5
# Near p = 0.003, where lists tend to end, the log of the t that a spot must
# reach is about this over its degrees of freedom, plus a constant.
tail_slope <- 3

# The SD, between directions, of the residuals' variance along one direction,
# beyond what chance explains. A contrast is one more such direction.
unevenness <- function(spectrum) {
  values <- spectrum$values / mean(spectrum$values)
  size <- length(values)
  # The mean of chance's part is (size + 1) / spots, and its SD 2 / spots.
  excess <- mean((values - 1)^2) - (size + 1 + 4) / spectrum$spots
  sqrt(2 * max(excess, 0, na.rm = TRUE) / (size + 2))
}

# How to read columns of F statistics: with standard errors times `inflation`,
# and with `df` for `df2`. Together those raise the bar for a t by `spread`.
calibration <- function(f, df1, df2, fit) {
  inflation <- 1 + trimming_bias * fit$prior$speck_chance +
    weighting_bias / max(fit$noise$spots, min_centre_spots)
  spread <- pmax(null_spreads(f, df1, df2, fit), inflation)
  heavier <- rep(log(spread / inflation) / tail_slope, each = nrow(f))
  list(inflation = inflation, spread = spread, df = 1 / (1 / df2 + heavier))
}

null_spreads <- function(f, df1, df2, fit) {
  p <- matrix(stats::pf(f, df1, df2, lower.tail = FALSE), nrow(f))
  df1 <- matrix(df1, nrow(f), ncol(f))
  trust <- ramp(fit$noise$unevenness, unevenness_range)
  dependence <- ncol(fit$noise$factors) * fit$noise$unevenness
  strength <- ramp(dependence, c(0, strong_dependence))
  margin <- spread_margin[1] + strength * diff(spread_margin)
  credible <- credible_spread[1] + strength * diff(credible_spread)
  centres <- vapply(seq_len(ncol(f)), function(column) {
    tested <- !is.na(p[, column])
    if (trust == 0 || sum(tested) < min_centre_spots) {
      return(1)
    }
    spread <- centre_spread(
      p[tested, column], stats::median(df1[tested, column])
    )
    doubt <- ramp(spread, credible + c(0, spread_fade))
    min(margin * spread, credible)^(1 - doubt)
  }, 0)
  pmax(centres, 1)^trust
}

# From 0 at the first of `ends` to 1 at the second.
ramp <- function(x, ends) min(max((x - ends[1]) / diff(ends), 0), 1)

# The SD of the central statistics, or 0 if they show no unchanged spots.
centre_spread <- function(p, df) {
  quantile <- function(p) sqrt(stats::qchisq(p, df, lower.tail = FALSE))
  sizes <- quantile(pmax(p, 1e-300))
  spread <- stats::median(sizes) / quantile(0.5)
  hollowness <- stats::quantile(sizes, 0.2) / stats::median(sizes)
  if (!isTRUE(spread > 0) || (df == 1 && hollowness > hollow_centre)) {
    return(0)
  }
  # The mean square of unchanged spots, if the largest are cut off.
  end <- quantile(centre_p)
  expected <- df * stats::pchisq(end^2, df + 2) / (1 - centre_p)
  for (pass in 1:10) {
    spread <- sqrt(mean(sizes[sizes <= spread * end]^2) / expected)
  }
  spread
}
