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
  patterns <- matched_gels(max(gel), noise$missing, nrow(design), noise$clumping)
  errors <- lapply(patterns, function(on) errors_from(noise$sd, pairs, on[gel]))
  pattern <- rep_len(seq_along(patterns), nrow(noise$variances))
  powers <- vapply(seq_len(ncol(pairs)), function(pair) {
    slopes <- t(vapply(errors, function(left) left$slopes[pair, ], numeric(3)))
    df <- vapply(errors, function(left) left$df[pair], 0)[pattern]
    slopes <- slopes[pattern, , drop = FALSE]
    withr::with_seed(2, listed_shares(
      rowSums(slopes * noise$variances), drop(slopes %*% noise$sd^2), df, goal
    ))
  }, numeric(2))
  data.frame(
    errors_from(noise$sd, pairs, gel > 0)[c("se", "df")],
    power = powers[1, ], best_power = powers[2, ]
  )
}

# contrast_errors() as the default model has them, with `slopes` on the gel,
# biological and technical variance. That model shrinks the dye effects, and
# compares only within gels where they carry a standard.
default_model <- function(design, condition, correlation) {
  terms <- variance_terms(design)
  model <- cbind(outer(as.integer(condition), seq_len(nlevels(condition)), "=="))
  model <- replace(1 * model, is.na(model), 0)
  if (any(is_standard(design))) {
    model <- cbind(model, is_standard(design), dummies(terms$gel))
    terms$gel <- NULL
  }
  terms$dye <- match(design$dye, design$dye)
  shares <- term_shares(correlation)[names(terms), ]
  function(sd, pairs, seen) {
    errors <- contrast_errors(model, terms, drop(shares %*% sd^2), pairs, seen)
    errors$slopes <- errors$slopes %*% shares
    errors
  }
}

# The power with moderated variances, and with known ones. Each spot's estimate
# has this `variance`, and would have the `typical` one if its SDs were those of
# the median spot. NA marks a spot that cannot be tested, and is never listed.
listed_shares <- function(variance, typical, df, goal) {
  chance <- stats::rnorm(length(df))
  tested <- which(df > 0)
  if (length(tested) == 0) {
    return(c(0, 0))
  }
  estimate <- (log2(abs(goal$fold_change)) + sqrt(variance) * chance)[tested]
  own <- (variance / typical)[tested]
  # The inverse chi-squared prior with the same mean and variance of the log.
  half <- limma::trigammaInverse(max(stats::var(log(own)), 1e-6))
  prior <- exp(mean(log(own)) + digamma(half) - log(half))
  total_df <- 2 * half + df[tested]
  squares <- 2 * half * prior + own * stats::rchisq(length(own), df[tested])
  moderated <- estimate / sqrt(typical[tested] * squares / total_df)
  p <- list(
    2 * stats::pt(-abs(moderated), total_df),
    2 * stats::pnorm(-abs(estimate) / sqrt(variance[tested]))
  )
  # Benjamini and Hochberg's cut-off is the largest p that is at most fdr times
  # the share of all spots below it: (1 - changed) p + changed F(p).
  limits <- goal$fdr * goal$changed * seq_along(tested) / length(tested) /
    (1 - goal$fdr * (1 - goal$changed))
  vapply(p, function(p) max(0, which(sort(p) <= limits)), 0) / length(df)
}
