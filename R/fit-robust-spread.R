# Spots on real gels move together in more ways than a few factors hold. The
# unchanged spots' statistics then spread more in some experiments than in
# others (Efron 2004). That spread is measured, and the tests are read against
# it, with a margin for the error of the measurement.

# The spread is measured from this many spots on.
min_centre_spots <- 30
# It counts not at all below the first unevenness, and in full above the second.
unevenness_range <- c(0.02, 0.07)
# Replicates are few up to the first of these residual degrees of freedom, and
# no longer from the second. A factor may then lie wholly along the contrast.
few_replicates <- c(4, 8)
# The log of the margin is this multiple of sqrt(dependence / spots), less what
# changed spots already add to the measurement.
spread_margin <- c(multiple = 2, less = 0.04)
# Splits of one real group spread up to this much: with no factor, with few
# replicates, and from `strong_dependence` on. A wider spread is taken for real
# change in many spots, and counts less: not at all if wider by `spread_fade`.
credible_spread <- c(plain = 1.35, few = 1.8, strong = 2.4)
strong_dependence <- 2.5
spread_fade <- 1.25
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

# How to read `tests`, which holds matrices `f`, `df1`, `df2` and `se` with a
# column for each contrast or term: with standard errors times `inflation`, and
# with `df` for `df2`. Together those raise each column's bar for a t by
# `spread`. The statistics show the spread `seen`, of which `counted` is heeded.
calibration <- function(tests, fit) {
  noise <- fit$noise
  spots <- max(noise$spots, min_centre_spots)
  # Many strong factors are a sign of more that were not found.
  dependence <- min(ncol(noise$factors) * noise$unevenness, strong_dependence)
  trust <- ramp(noise$unevenness, unevenness_range)
  few <- 1 - ramp(replicate_df(fit), few_replicates)
  seen <- rep(1, ncol(tests$f))
  if (trust + few > 0) seen <- credible_spreads(tests, few, dependence)
  counted <- seen^trust
  least <- 1 + trimming_bias * fit$prior$speck_chance + weighting_bias / spots
  inflation <- pmax(counted, least)
  # The margin is paid in degrees of freedom. That leaves most p-values even,
  # and guards the tails, where spots that move together do their harm.
  log_margin <- max(
    spread_margin[["multiple"]] * sqrt(dependence / spots) -
      spread_margin[["less"]],
    0
  )
  list(
    inflation = rep(inflation, each = nrow(tests$f)),
    df = 1 / (1 / tests$df2 + log_margin / tail_slope),
    spread = inflation * exp(log_margin), seen = seen, counted = counted
  )
}

# Each column's spread, as far as the experiment could have made it by chance.
credible_spreads <- function(tests, few, dependence) {
  reach <- c(plain = 0, few, dependence / strong_dependence)
  plain <- credible_spread[["plain"]]
  credible <- plain + max(reach * (credible_spread - plain))
  vapply(seq_len(ncol(tests$f)), function(column) {
    tested <- which(is.finite(tests$f[, column]) & tests$se[, column] > 0)
    if (length(tested) < min_centre_spots) {
      return(1)
    }
    spread <- null_spread(lapply(tests, function(field) field[tested, column]))
    doubt <- ramp(spread, credible * c(1, spread_fade))
    min(max(spread, 1), credible)^(1 - doubt)
  }, 0)
}

# How many more samples there are than the formula has coefficients.
replicate_df <- function(fit) {
  samples <- !is_standard(fit$data)
  ncol(variance_sources(fit)$sample) -
    qr(fit$design[samples, , drop = FALSE])$rank
}

# From 0 at the first of `ends` to 1 at the second.
ramp <- function(x, ends) min(max((x - ends[1]) / diff(ends), 0), 1)
