# How widely the statistics of the unchanged spots spread, where the model says
# that they spread by one. Nobody knows which spots those are, so two estimates
# are made, which err on opposite sides.

# The SDs of weak and of strong changes, in typical standard errors, and the
# shares of spots with no, weak and strong changes that the mixture starts from.
change_sds <- c(3, 6)
first_change_shares <- c(0.9, 0.05, 0.05)
# With many weak changes, half as many passes can leave the scale far too high.
mixture_passes <- 60
# The centre is without the statistics beyond this p, which is 2.5 SDs for a t.
centre_p <- 0.0124
# A centre wider than this multiple of the mixture's spread is full of changes.
crowded_centre <- 1.25
# A centre is hollow if its lowest fifth ends at this share of its median; a
# normal one's ends at 0.38.
hollow_centre <- 0.6

# `tests` holds vectors `f`, `df1`, `df2` and `se`. The spread is 0 if they show
# no unchanged spots.
null_spread <- function(tests) {
  df <- stats::median(tests$df1)
  p <- stats::pf(tests$f, tests$df1, tests$df2, lower.tail = FALSE)
  sizes <- chi_quantile(pmax(p, 1e-300), df)
  middle <- stats::median(sizes)
  hollow <- df == 1 && stats::quantile(sizes, 0.2) > hollow_centre * middle
  if (middle == 0 || hollow) {
    return(0)
  }
  low <- mixture_spread(tests)
  sqrt(low * min(centre_spread(sizes, df), crowded_centre * low))
}

chi_quantile <- function(p, df) sqrt(stats::qchisq(p, df, lower.tail = FALSE))

# The scale of a mixture of unchanged and changed spots, by EM. A change does
# not grow with the spot's noise, so precise spots show how many changed. It
# reads low, as it takes some unchanged spots for weak changes.
mixture_spread <- function(tests) {
  precision <- (stats::median(tests$se) / tests$se)^2
  variances <- cbind(1, 1 + outer(precision, change_sds^2))
  widths <- tests$df1 / 2 * log(variances)
  df <- tests$df1 + tests$df2
  shares <- first_change_shares
  scale <- 1
  for (pass in seq_len(mixture_passes)) {
    ratios <- tests$df1 * tests$f / (tests$df2 * scale * variances)
    logs <- -df / 2 * log1p(ratios) - widths +
      rep(log(shares), each = length(df))
    kinds <- exp(logs - logs[cbind(seq_along(df), max.col(logs, "first"))])
    kinds <- kinds / rowSums(kinds)
    shares <- colMeans(kinds)
    scale <- scale * sum(kinds * df * ratios / (1 + ratios)) / sum(tests$df1)
  }
  sqrt(scale)
}

# The root mean square of `sizes`, which are chi on `df` degrees of freedom if
# nothing changed, without the largest. It reads high, as weak changes are among
# the rest.
centre_spread <- function(sizes, df) {
  spread <- stats::median(sizes) / chi_quantile(0.5, df)
  end <- chi_quantile(centre_p, df)
  expected <- df * stats::pchisq(end^2, df + 2) / (1 - centre_p)
  for (pass in 1:15) {
    spread <- sqrt(mean(sizes[sizes <= spread * end]^2) / expected)
  }
  spread
}
