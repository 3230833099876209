# The share of the changed spots that dige_fit() would list at a false discovery
# rate. Many spots are drawn, each with its own variances and lost gels, and are
# given the estimate and the moderated t-test that the design would give them.

list_power <- function(design, condition, pairs, goal, noise) {
  errors_from <- default_model(design, condition, noise$correlation)
  # Gels are numbered by what they hold, so that their random order does not
  # decide which are lost.
  gel <- as.integer(gels_of(design))
  held <- tapply(as.integer(condition), gel, toString)
  gel <- order(order(held, method = "radix"))[gel]
  patterns <- matched_gels(
    max(gel), noise$missing, nrow(design), noise$clumping
  )
  errors <- lapply(patterns, function(on) errors_from(noise$sd, pairs, on[gel]))
  scatter <- stats::cov(log(noise$variances + least_sd^2))
  df <- do.call(cbind, lapply(errors, own_df, noise$sd, scatter))
  pattern <- rep_len(seq_along(patterns), nrow(noise$variances))
  # The fit needs two residuals for each hidden factor. A study with no room for
  # all of the pilot's gets its share of their help; a larger one gets no more.
  room <- (sum(!is.na(condition)) - nlevels(condition) - 1) %/% 2
  factors <- max(0, min(room, noise$factors %||% 0))
  left <- if (factors > 0) noise$left^(factors / noise$factors)
  powers <- vapply(seq_len(ncol(pairs)), function(pair) {
    slopes <- lapply(errors, function(own) own$slopes[pair, ] %*% own$shares)
    slopes <- do.call(rbind, slopes)[pattern, ]
    withr::with_seed(2, listed_shares(
      rowSums(slopes * noise$variances), drop(slopes %*% noise$sd^2),
      df[pair, pattern], factors, left, goal
    ))
  }, numeric(2))
  data.frame(
    errors_from(noise$sd, pairs, gel > 0)[c("se", "df")],
    power = powers[1, ], best_power = powers[2, ]
  )
}

# A function that gives contrast_errors() as the default model has them, and the
# terms' `shares`. That model shrinks the dye effects, and compares only within
# gels where they carry a standard.
default_model <- function(design, condition, correlation) {
  terms <- variance_terms(design)
  model <- dummies(condition)
  if (any(is_standard(design))) {
    model <- cbind(model, is_standard(design), dummies(terms$gel))
    terms$gel <- NULL
  }
  terms$dye <- match(design$dye, design$dye)
  shares <- term_shares(correlation)[names(terms), ]
  function(sd, pairs, seen) {
    errors <- contrast_errors(model, terms, drop(shares %*% sd^2), pairs, seen)
    c(errors, list(shares = shares))
  }
}

# The default model's prior has the ratios of a spot's variances on a grid, in
# steps of one in their log, so it leaves each at least this much doubt.
grid_variance <- 1 / 12

# The degrees of freedom that a spot's own values add to those of the prior, in
# which its log variances have the covariance `scatter`. They exceed
# Satterthwaite's where the prior pins down one variance, and so frees residuals
# to measure another. On d of them, an estimate's log has a variance of
# about 2 / d.
own_df <- function(errors, sd, scatter) {
  variances <- drop(errors$shares %*% sd^2)
  follows <- errors$shares > 0
  # How much subjects differ in a spot says nothing of its scatter within one.
  subject <- names(variances) == "subject"
  before <- follows %*% scatter %*% t(follows) * outer(subject, subject, "==") +
    diag(grid_variance, length(variances))
  after <- solve(solve(before) + errors$information * tcrossprod(variances))
  parts <- sweep(errors$slopes, 2, variances, `*`) / errors$se^2
  df_of <- function(doubt) 2 / rowSums(parts %*% doubt * parts)
  df_of(after) - df_of(before)
}

# The power with moderated variances, and with known ones. Each spot's estimate
# has this `variance`, and would have the `typical` one if its SDs were those of
# the median spot. Any hidden `factors` explain all but the share `left`, and
# give a second test. A spot without `df` is not tested, and never listed.
listed_shares <- function(variance, typical, df, factors, left, goal) {
  tested <- which(df > 0)
  count <- length(tested)
  if (count < 2) {
    return(c(0, 0))
  }
  own <- (variance / typical)[tested]
  se <- sqrt(variance[tested])
  # The inverse chi-squared prior with the same mean and variance of the log.
  half <- limma::trigammaInverse(max(stats::var(log(own)), 1e-6))
  prior <- exp(mean(log(own)) + digamma(half) - log(half))
  p_values <- function(error, se, squares, df) {
    size <- abs(log2(abs(goal$fold_change)) + error) / se
    moderated <- (2 * half * prior / own + squares) / (2 * half + df)
    2 * cbind(
      stats::pt(-size / sqrt(moderated), 2 * half + df), stats::pnorm(-size)
    )
  }
  error <- se * stats::rnorm(count)
  # The factors' loadings use up some of the residuals.
  used <- pmin(factors, df[tested] / 2)
  free <- df[tested] - used
  squares <- stats::rchisq(count, free)
  p <- p_values(error, se, squares + stats::rchisq(count, used), df[tested])
  if (factors > 0) {
    left <- left[tested]
    error <- left * error + se * sqrt(left * (1 - left)) * stats::rnorm(count)
    adjusted <- p_values(error, se * sqrt(left), squares, free)
    p <- 1 / ((1 - adjusted_share) / p + adjusted_share / adjusted)
  }
  # Benjamini and Hochberg's cut-off is the largest p that is at most fdr times
  # the share of all spots below it: (1 - changed) p + changed F(p).
  limits <- goal$fdr * goal$changed * seq_len(count) / count /
    (1 - goal$fdr * (1 - goal$changed))
  apply(p, 2, function(p) max(0, which(sort(p) <= limits))) / length(df)
}
