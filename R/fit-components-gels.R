# Whether samples are compared only within gels. That assumes nothing about how
# gels differ, so it is done wherever it costs little. The design decides, and
# not the contrasts that are asked for.

# It may cost this share of the samples' values, which are alone on their gel,
# and without a standard on every gel, this share of any effect's information.
affordable_loss <- c(values = 0.1, information = 0.15)

compare_within_gels <- function(fit, sources) {
  x <- fit$data
  seen <- !is.na(exprs(x))
  alone <- (seen %*% sources$gel)[, as.integer(gels_of(x)), drop = FALSE] == 1
  samples <- seen & rep(!is_standard(x), each = nrow(x))
  design <- cbind(components_columns(fit)$design, sources$dye)
  blocked <- cbind(design, sources$gel)
  estimable <- function(design, effects) {
    is_estimable(design, pad_contrasts(effects, design))
  }
  effects <- lapply(effects_at_stake(fit), function(own) {
    own[, estimable(design, own), drop = FALSE]
  })
  if (sum(alone & samples) > affordable_loss[["values"]] * sum(samples) ||
        !all(estimable(blocked, do.call(cbind, effects)))) {
    return(FALSE)
  }
  efficiencies <- vapply(
    effects, least_efficiency, 0, between = qr(design), within = qr(blocked)
  )
  !anyNA(standard_of(x)) ||
    all(efficiencies >= 1 - affordable_loss[["information"]])
}

# A list of matrices, each of which spans effects that must not be lost: the
# pairs of conditions, and the terms of the formula. In "components", the
# conditions suffice if there are any.
effects_at_stake <- function(fit) {
  if (!any(label_columns(fit))) {
    return(list(diag(length(fit$terms))))
  }
  pairs_of <- function(levels) {
    lapply(utils::combn(ncol(levels), 2, simplify = FALSE), function(pair) {
      levels[, pair] %*% c(-1, 1)
    })
  }
  conditions <- if (NCOL(fit$means) > 1) pairs_of(fit$means)
  if (length(conditions) > 0 && !isTRUE(model_of(fit)$marginal)) {
    return(conditions)
  }
  terms <- lapply(unique(fit$terms[label_columns(fit)]), function(term) {
    own <- fit$marginal[, fit$terms == term, drop = FALSE]
    if (grepl(":", term, fixed = TRUE)) list(own) else pairs_of(cbind(0, own))
  })
  c(conditions, unlist(terms, recursive = FALSE))
}

# The least share of its information that any sum of `effects` has within gels.
# `between` and `within` are the designs' QR decompositions.
least_efficiency <- function(effects, between, within) {
  if (ncol(effects) == 0) {
    return(1)
  }
  root <- function(factors) {
    kept <- pad_contrasts(effects, factors$qr)[factors$pivot, , drop = FALSE]
    backsolve(qr.R(factors), kept, factors$rank, transpose = TRUE)
  }
  ratios <- solve(crossprod(root(within)), crossprod(root(between)))
  min(Re(eigen(ratios, only.values = TRUE)$values))
}
