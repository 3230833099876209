# The mixed model behind dige_plan(). A spot's values have the covariance
# V = sum of variance[k] V[k] over the gel, biological, technical and any
# subject terms, where V[k] is 1 for two images of the same gel, sample, image
# or subject.

# For each term, the group of each image. The standard is one sample, so its
# biological term is absorbed by its fixed effect.
variance_terms <- function(design) {
  sample <- as.integer(in_order(paste(design$condition, design$sample)))
  terms <- list(
    gel = as.integer(gels_of(design)),
    biological = replace(sample, is_standard(design), 0L),
    technical = seq_along(sample)
  )
  subject <- subjects_of(design)
  if (!is.null(subject)) {
    terms$subject <- replace(subject, is_standard(design), 0L)
  }
  terms
}

# Takes the gel, biological and technical variances, in columns, to those of the
# terms, in rows. A subject's samples share `correlation` of the biological one.
# The `dye` term is each spot's affinity for a dye. Dyes are balanced, so its
# size hardly matters.
term_shares <- function(correlation) {
  rbind(
    gel = c(1, 0, 0), biological = c(0, 1 - correlation, 0),
    technical = c(0, 0, 1), subject = c(0, correlation, 0), dye = c(0, 0, 0.5)
  )
}

# A column for each condition, then the standard's and the dyes'.
fixed_effects <- function(design, condition = conditions_of(design)) {
  cbind(dummies(condition), is_standard(design), dummies(design$dye))
}

# tr(P V[k] P V[l]) for each pair of terms: the sum of squares of P, once its
# rows are summed by one term and its columns by the other.
term_traces <- function(projection, terms) {
  vapply(terms, function(rows) {
    summed <- t(rowsum(projection, rows))
    vapply(terms, function(columns) sum(rowsum(summed, columns)^2), 0)
  }, numeric(length(terms)))
}

# a' V[k] a, for each column of `a` and each term.
term_squares <- function(a, terms) {
  do.call(cbind, lapply(terms, function(group) colSums(rowsum(a, group)^2)))
}

# The rows of a plan's summary for one layout. `goal` holds the `fold_change`,
# and `alpha` or else `fdr` and `changed`. `noise` is from planning_noise().
planned_power <- function(design, conditions, goal, noise) {
  pairs <- utils::combn(length(conditions), 2)
  power <- if (is.null(goal$fdr)) spot_power else list_power
  data.frame(
    standard = any(is_standard(design)), gels = nlevels(gels_of(design)),
    samples = sum(!is_standard(design)),
    contrast = paste(conditions[pairs[2, ]], "-", conditions[pairs[1, ]]),
    power(design, factor(design$condition, conditions), pairs, goal, noise)
  )
}

# The power of a t-test on one spot, which estimates its own dye effects.
spot_power <- function(design, condition, pairs, goal, noise) {
  terms <- variance_terms(design)
  model <- fixed_effects(design, condition)
  variances <- drop(term_shares(noise$correlation) %*% noise$sd^2)
  errors_on <- function(gels) {
    contrast_errors(model, terms, variances, pairs, gels[terms$gel])
  }
  patterns <- matched_gels(max(terms$gel), noise$missing, nrow(design))
  powers <- lapply(lapply(patterns, errors_on), function(left) {
    shift <- log2(abs(goal$fold_change)) / left$se
    cbind(t_power(shift, left$df, goal$alpha), t_power(shift, Inf, goal$alpha))
  })
  powers <- rowMeans(
    replace(simplify2array(powers), is.na(unlist(powers)), 0), dims = 2
  )
  data.frame(
    errors_on(rep(TRUE, max(terms$gel)))[c("se", "df")],
    power = powers[, 1], best_power = powers[, 2]
  )
}

# Large designs are slow to work out, and vary little with the gels lost.
loss_pattern_limits <- c(fewest = 5, most = 200, images_in_all = 4000)

# Some ways of losing a spot: on which gels it is still matched. Their numbers
# of lost gels are evenly spread over the binomial distribution, or, if some
# spots are lost more often than others, over the beta-binomial one. `clumping`
# is then the correlation between two gels' losses.
matched_gels <- function(gels, missing, images, clumping = 0) {
  if (missing == 0) {
    return(list(rep(TRUE, gels)))
  }
  limits <- as.list(loss_pattern_limits)
  count <- min(limits$most, max(limits$fewest, limits$images_in_all %/% images))
  lost <- if (clumping == 0) {
    stats::qbinom(stats::ppoints(count, 0.5), gels, missing)
  } else {
    shapes <- c(missing, 1 - missing) * (1 / clumping - 1)
    k <- seq(0, gels)
    chance <- lchoose(gels, k) + lbeta(k + shapes[1], gels - k + shapes[2]) -
      lbeta(shapes[1], shapes[2])
    findInterval(stats::ppoints(count, 0.5), cumsum(exp(chance)))
  }
  withr::with_seed(1, lapply(lost, function(lost) sample.int(gels) > lost))
}

# The `se` and `df` of the generalised least squares estimates from the images
# `seen`, for `pairs` of the model's first columns; NA where nothing can be
# tested. `slopes`, of pairs by terms, take the terms' variances to se^2,
# and `information` is what the residuals say of those variances.
contrast_errors <- function(model, terms, variances, pairs, seen) {
  none <- rep(NA_real_, ncol(pairs))
  slopes <- matrix(none, ncol(pairs), length(terms))
  model <- model[seen, , drop = FALSE]
  independent <- if (any(seen)) qr(model)
  if (!isTRUE(independent$rank < nrow(model))) {
    nothing <- diag(0, length(terms))
    return(list(se = none, df = none, slopes = slopes, information = nothing))
  }
  unit <- diag(ncol(model))
  differences <- unit[, pairs[2, ], drop = FALSE] - unit[, pairs[1, ]]
  tested <- is_estimable(model, differences)
  kept <- independent$pivot[seq_len(independent$rank)]
  model <- model[, kept, drop = FALSE]
  terms <- lapply(terms, `[`, seen)
  variances <- variances[names(terms)]
  precision <- solve(Reduce(`+`, Map(function(group, variance) {
    variance * outer(group, group, "==")
  }, terms, variances)))
  weighted <- precision %*% model
  estimator <- weighted %*% solve(crossprod(model, weighted))
  # Each estimate is a'y, and its variance changes with each term's by a'V[k]a.
  a <- estimator %*% differences[kept, , drop = FALSE]
  slopes[tested, ] <- term_squares(a, terms)[tested, ]
  variance <- drop(slopes %*% variances)
  projection <- precision - tcrossprod(estimator, weighted)
  information <- term_traces(projection, terms) / 2
  # Satterthwaite's degrees of freedom. The dyes' variance is learnt from all
  # spots, and adds no doubt.
  own <- names(terms) != "dye"
  doubted <- slopes[, own, drop = FALSE]
  doubt <- rowSums(doubted %*% pseudo_inverse(information[own, own]) * doubted)
  df <- pmin(2 * variance^2 / doubt, nrow(model) - ncol(model))
  list(se = sqrt(variance), df = df, slopes = slopes, information = information)
}
