# The mixed model behind dige_plan(). A spot's values have the covariance
# V = sum of variance[k] V[k] over the gel, biological and technical terms,
# where V[k] is 1 for two images of the same gel, sample or image.

# For each term, the group of each image. The standard is one sample, so its
# biological term is absorbed by its fixed effect.
variance_terms <- function(design) {
  sample <- as.integer(in_order(paste(design$condition, design$sample)))
  list(
    gel = as.integer(gels_of(design)),
    biological = replace(sample, is_standard(design), 0L),
    technical = seq_along(sample)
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

planned_power <- function(design, samples, sd, fold_change, alpha, missing) {
  conditions <- levels(samples$condition)
  pairs <- utils::combn(length(conditions), 2)
  errors <- contrast_errors(design, conditions, pairs, sd)
  gel <- as.integer(gels_of(design))
  powers <- lapply(matched_gels(max(gel), missing, nrow(design)), function(on) {
    left <- remaining_errors(design[on[gel], ], conditions, pairs, sd)
    shift <- log2(abs(fold_change)) / left$se
    cbind(t_power(shift, left$df, alpha), t_power(shift, Inf, alpha))
  })
  powers <- rowMeans(
    replace(simplify2array(powers), is.na(unlist(powers)), 0), dims = 2
  )
  data.frame(
    standard = any(is_standard(design)), gels = nlevels(gels_of(design)),
    samples = nrow(samples),
    contrast = paste(conditions[pairs[2, ]], "-", conditions[pairs[1, ]]),
    errors, power = powers[, 1], best_power = powers[, 2]
  )
}

# Large designs are slow to work out, and vary little with the gels lost.
loss_pattern_limits <- c(fewest = 5, most = 200, images_in_all = 4000)

# Some ways of losing a spot: on which gels it is still matched. Their numbers
# of lost gels are evenly spread over the binomial distribution.
matched_gels <- function(gels, missing, images) {
  if (missing == 0) {
    return(list(rep(TRUE, gels)))
  }
  limits <- as.list(loss_pattern_limits)
  count <- min(limits$most, max(limits$fewest, limits$images_in_all %/% images))
  lost <- stats::qbinom(stats::ppoints(count, 0.5), gels, missing)
  withr::with_seed(1, lapply(lost, function(lost) sample.int(gels) > lost))
}

# contrast_errors() for what is left of a design; NA where nothing can be
# tested.
remaining_errors <- function(design, conditions, pairs, sd) {
  errors <- data.frame(se = rep(NA_real_, ncol(pairs)), df = NA_real_)
  if (nrow(design) == 0) {
    return(errors)
  }
  model <- fixed_effects(design, factor(design$condition, conditions))
  if (nrow(design) <= qr(model)$rank) {
    return(errors)
  }
  present <- intersect(conditions, design$condition)
  pairs[] <- match(conditions, present)[pairs]
  unit <- diag(ncol(model))
  both <- which(!is.na(colSums(pairs)))
  differences <- unit[, pairs[2, both], drop = FALSE] - unit[, pairs[1, both]]
  kept <- both[is_estimable(model, differences)]
  if (length(kept) > 0) {
    errors[kept, ] <- contrast_errors(
      design, present, pairs[, kept, drop = FALSE], sd
    )
  }
  errors
}

# The `se` and `df` of the generalised least squares estimates.
contrast_errors <- function(design, conditions, pairs, sd) {
  terms <- variance_terms(design)
  model <- fixed_effects(design, factor(design$condition, conditions))
  independent <- qr(model)
  model <- model[, independent$pivot[seq_len(independent$rank)]]
  precision <- solve(Reduce(`+`, Map(function(group, sd) {
    sd^2 * outer(group, group, "==")
  }, terms, sd)))
  weighted <- precision %*% model
  estimator <- weighted %*% solve(crossprod(model, weighted))
  # Each estimate is a'y, and its variance changes with each term's by a'V[k]a.
  a <- estimator[, pairs[2, ], drop = FALSE] - estimator[, pairs[1, ]]
  slopes <- term_squares(a, terms)
  variance <- drop(slopes %*% sd^2)
  projection <- precision - tcrossprod(estimator, weighted)
  information <- term_traces(projection, terms) / 2
  doubt <- rowSums(slopes %*% pseudo_inverse(information) * slopes)
  df <- pmin(2 * variance^2 / doubt, nrow(model) - ncol(model))
  data.frame(se = sqrt(variance), df = df)
}

# Solves E(r'V[k]r) = sum over l of variance[l] tr(P V[k] P V[l]), summed over
# spots, where r = Py are a spot's least squares residuals.
pilot_sd <- function(pilot, assumed) {
  check_digeset(pilot)
  need_replicates(pilot, "A pilot", "the argument `sd`")
  if (pilot@scale == "ratio" || "standard" %in% normalizations_of(pilot)) {
    dige_abort(c(
      "A pilot must hold volumes: ratios hide the variance between gels.",
      i = "Give it before \"standard\" normalisation, or use {.arg sd}."
    ), "scale")
  }
  if (length(normalizations_of(pilot)) == 0) pilot <- dige_normalize(pilot)
  moments <- pilot_moments(pilot)
  # Each column holds the assumed variances of terms that only count together.
  shares <- tied_terms(moments[, -1]) * pmax(assumed, 0.001)^2
  equations <- crossprod(shares, moments[, -1] %*% shares)
  factors <- pseudo_inverse(equations) %*% crossprod(shares, moments[, 1])
  sd <- sqrt(pmax(drop(shares %*% factors), c(0, 0, 0.001^2)))
  report_unresolved(shares > 0, names(assumed))
  stats::setNames(ifelse(rowSums(shares) > 0, sd, assumed), names(assumed))
}

# The equations' left sides, then their coefficients.
pilot_moments <- function(pilot) {
  matched <- which(rowMeans(matched_on_gel(pilot)) >= 0.5)
  spots <- evenly_spaced(matched, 1000)
  terms <- variance_terms(pData(pilot))
  model <- fixed_effects(pData(pilot))
  values <- exprs(pilot)
  moments <- Reduce(`+`, lapply(spots, function(spot) {
    seen <- !is.na(values[spot, ])
    projection <- qr.resid(qr(model[seen, , drop = FALSE]), diag(sum(seen)))
    groups <- lapply(terms, `[`, seen)
    cbind(
      t(term_squares(projection %*% values[spot, seen], groups)),
      term_traces(projection, groups)
    )
  }), matrix(0, 3, 4))
  if (moments[3, 1] < 1e-12 || moments[3, 4] < 0.5) {
    dige_abort(c(
      "No spot of the pilot varies between replicates, once condition and dye
       are allowed for.",
      i = "Use more gels, or the argument {.arg sd}."
    ), "replicates")
  }
  moments
}

# Terms by groups: which terms leave the same trace in the residuals. A term
# that leaves none is in no group.
tied_terms <- function(traces) {
  size <- diag(traces)
  seen <- size > 1e-9 * max(size)
  alike <- traces^2 > (1 - 1e-9) * outer(size, size) & outer(seen, seen)
  unique(alike[, seen, drop = FALSE], MARGIN = 2)
}

report_unresolved <- function(groups, terms) {
  tied <- terms[rowSums(groups[, colSums(groups) > 1, drop = FALSE]) > 0]
  unseen <- terms[rowSums(groups) == 0]
  if (length(c(tied, unseen)) > 0) {
    dige_inform(c(
      i = if (length(tied) > 0) {
        "The pilot cannot tell the {tied} variances apart, so their sum is split
         as in {.arg sd}."
      },
      i = if (length(unseen) > 0) {
        "The pilot says nothing of the {unseen} variance{?s}, so {.arg sd} is
         used."
      }
    ), "pilot")
  }
}
