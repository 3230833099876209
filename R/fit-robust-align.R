# The part of each hidden factor that lies along the labels. It shows in how the
# unchanged spots' estimates follow their loadings (Gagnon-Bartsch et al. 2013).
#
# A shift that normalisation left in all spots is one more such factor, whose
# loadings are all one.

# A spot whose effects are this unlikely, if it did not change, has half weight.
changed_spot_p <- 0.01
# The factors lie along a term no more than they would with this probability by
# chance. Anything beyond is the change itself.
alignment_p <- 1e-4
# If what the factors leave of a term's t-statistics spreads more than this, too
# few spots are unchanged for the regression. Splits of one real group reach
# 2.8, but their factors then lie along the term no more than by chance.
sweeping_spread <- c(by_chance = 3, beyond_chance = 2.3)
# The SD of the shift that normalisation may leave, in log2 units.
leftover_shift_sd <- 0.05

# The `factors` with their part along each term of the formula, the `shifts` of
# the images, and the terms whose change is too `sweeping` to find either.
align_with_labels <- function(problem, prior, setup, drawn) {
  factors <- problem$nuisance[, problem$sources == "factor", drop = FALSE]
  aligned <- list(factors = factors, shifts = numeric(nrow(factors)))
  recentre <- identical(utils::tail(normalizations_of(setup$data), 1), "stable")
  if (ncol(factors) == 0 && !recentre) {
    return(aligned)
  }
  columns <- marginal_labels(problem, setup)
  spots <- spot_effects(problem, columns, prior, drawn)
  # A factor that belongs to subjects has fewer independent scores.
  repeats <- max(1, unlist(lapply(setup$random, tabulate)))
  chance <- sqrt(colSums(factors^2) / spots$df * repeats)
  loadings <- cbind(spots$residuals %*% factors * drawn$ordinary, 1 * recentre)
  terms <- setup$terms[problem$moves]
  samples <- !is_standard(setup$data)
  shift_sd <- leftover_shift_sd * sqrt(sum(samples))
  for (term in setdiff(terms, "(Intercept)")) {
    own <- terms == term
    root <- effect_root(columns[samples, , drop = FALSE], own)
    if (is.null(root)) next
    effects <- spots$estimates[, own, drop = FALSE] %*% root
    slopes <- null_regression(
      effects, loadings, spots$weights, c(chance, shift_sd)
    )
    per_effect <- slopes %*% solve(root)
    left <- (spots$estimates[, own] - loadings %*% per_effect) / spots$se[, own]
    kept <- seq_along(chance)
    share <- credible_share(slopes[kept, ] / chance)
    limit <- sweeping_spread[[if (share < 1) "beyond_chance" else "by_chance"]]
    if (!isTRUE(stats::mad(left, 0, na.rm = TRUE) < limit)) {
      aligned$sweeping <- c(aligned$sweeping, term)
      next
    }
    along <- columns[, own, drop = FALSE] %*% t(per_effect)
    aligned$factors <- aligned$factors + along[, kept, drop = FALSE] * share
    aligned$shifts <- aligned$shifts +
      along[, ncol(along)] * opposes_changes(slopes[nrow(slopes), ], effects)
  }
  aligned
}

# Each spot's `estimates` of the effects of `columns`, its `residuals`, and the
# `weights` that make the spots' estimates about equally precise.
spot_effects <- function(problem, columns, prior, drawn) {
  fitted <- drawn_residuals(problem, drawn)
  problem[c("labels", "contrasts")] <- list(columns, diag(ncol(columns)))
  prior$changes <- rep(1, ncol(columns))
  rule <- list(prior = prior, min_df = 1, every_contrast = FALSE)
  tests <- components_tests(problem, rule)
  list(
    estimates = tests$estimates, se = tests$se,
    residuals = fitted$residuals, df = max(fitted$df),
    weights = drawn$precision / drawn$ordinary *
      rowMeans(!is.na(problem$values))
  )
}

# The matrix that makes the effects of the `own` columns independent, and as
# variable as one value. NULL if they cannot all be estimated.
effect_root <- function(columns, own) {
  others <- qr(cbind(1, columns[, !own, drop = FALSE]))
  size <- svd(qr.resid(others, columns[, own, drop = FALSE]))
  if (length(size$d) == sum(own) && min(size$d) > 1e-8 * max(size$d, 1)) {
    size$v %*% diag(size$d, sum(own))
  }
}

# Changes that go one way push the other spots the other way in normalisation. A
# shift that goes with them is only their pull on the regression.
opposes_changes <- function(shift, effects) {
  isTRUE(sum(shift * (colMeans(effects, na.rm = TRUE) - shift)) < 0)
}

# `z` are standard normal if the factors owe nothing to the labels.
credible_share <- function(z) {
  limit <- stats::qchisq(alignment_p, length(z), lower.tail = FALSE)
  sqrt(min(1, limit / sum(z^2), na.rm = TRUE))
}

# Regresses the `effects` of the spots that did not change on their loadings.
# The slopes have normal priors with the SDs `chance`.
null_regression <- function(effects, loadings, weights, chance) {
  usable <- is.finite(weights) & !is.na(rowSums(effects))
  effects <- effects[usable, , drop = FALSE] * sqrt(weights[usable])
  loadings <- loadings[usable, , drop = FALSE] * sqrt(weights[usable])
  df <- ncol(effects)
  slopes <- matrix(0, ncol(loadings), df)
  if (nrow(effects) < min_centre_spots) {
    return(slopes)
  }
  limit <- stats::qchisq(changed_spot_p, df, lower.tail = FALSE)
  precision <- diag(1 / chance^2, length(chance))
  covariance <- solve(precision)
  for (pass in 1:20) {
    misses <- rowSums((effects - loadings %*% slopes)^2)
    variance <- max(stats::median(misses) / stats::qchisq(0.5, df), 1e-12)
    # While the slopes are unsure, a spot with large loadings may miss by more.
    leeway <- variance + rowSums(loadings %*% covariance * loadings)
    trust <- 1 / (1 + (misses / leeway / limit)^2) / variance
    information <- crossprod(loadings * trust, loadings) + precision
    covariance <- chol2inv(chol(information))
    slopes <- covariance %*% crossprod(loadings * trust, effects)
  }
  slopes
}
