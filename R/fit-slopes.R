# What a slope on a number says, besides its change per unit.

# For each contrast that is the slope on a number, that number's name; else NA.
slope_variables <- function(contrasts, rows) {
  variables <- strsplit(rows$terms, ":", fixed = TRUE)
  numbers <- names(Filter(is.numeric, rows$frame))
  slopes <- apply(contrasts != 0, 2, function(used) {
    shared <- intersect(numbers, Reduce(intersect, variables[used]))
    if (length(shared) == 1) shared else NA_character_
  })
  unname(slopes)
}

# The fit with each slope's `span`, the range of its number, and the matrix
# `partial_r`.
with_slope_sizes <- function(fit, rows) {
  sloped <- which(!is.na(fit$slopes))
  if (length(sloped) == 0) {
    return(fit)
  }
  fit$span <- rep(NA_real_, length(fit$slopes))
  fit$partial_r <- fit$log2_fc + NA
  for (k in sloped) {
    number <- rows$frame[[fit$slopes[k]]]
    if (NCOL(number) == 1) fit$span[k] <- diff(range(number))
    fit$partial_r[, k] <- partial_correlations(fit, fit$contrasts[, k])
  }
  fit$partial_r[is.na(fit$p)] <- NA
  fit
}

# Pearson's correlation of each spot with a contrast's column, once least
# squares has taken the rest of the formula from both. Dyes, gels and subjects
# are taken out too, wherever the slope can be estimated within them.
partial_correlations <- function(fit, contrast) {
  x <- with_assay(fit$data, "exprs", kept_values(fit))
  samples <- sample_values(x)
  design <- fit$design[samples$images, , drop = FALSE]
  own <- design %*% contrast
  rest <- qr.Q(qr(contrast), complete = TRUE)[, -1, drop = FALSE]
  others <- cbind(1, design %*% rest)
  by_gel <- isTRUE(fit$within_gels) && !samples$standardized
  blocks <- c(list(x$dye)[fit$dye], list(x$gel)[by_gel], fit$random)
  for (block in blocks) {
    wider <- cbind(others, dummies(block[samples$images]))
    if (qr(cbind(wider, own))$rank > qr(wider)$rank) others <- wider
  }
  apply(samples$values, 1, function(values) {
    seen <- !is.na(values)
    known <- qr(others[seen, , drop = FALSE])
    if (sum(seen) < known$rank + 2) {
      return(NA_real_)
    }
    left <- crossprod(qr.resid(known, cbind(values, own)[seen, ]))
    if (all(diag(left) > 1e-20)) stats::cov2cor(left)[1, 2] else NA_real_
  })
}
