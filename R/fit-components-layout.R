# What a design lets the "components" model tell apart, and the columns that the
# kernel needs for it.

components_problem <- function(fit) {
  x <- fit$data
  columns <- components_columns(fit)
  gels <- dummies(gels_of(x))
  dyes <- sample_dyes(fit)
  estimable <- components_estimable(x, columns, dyes, gels)
  contrasts <- columns$contrasts[, estimable, drop = FALSE]
  within <- compare_within_gels(x, cbind(columns$design, dyes), gels, contrasts)
  samples <- dummies(replace(
    row_keys(pData(x)[c("condition", "sample")]), is_standard(x), NA
  ))
  varies <- separable_components(
    if (within) cbind(columns$design, gels) else columns$design,
    list(technical = diag(ncol(x)), gel = gels, sample = samples, dye = dyes)
  )
  # Where technical and sample variance cannot be told apart, their ratio still
  # lets the dye variance differ from their sum.
  by_sample <- varies["own", "sample"] ||
    (all(varies["any", c("sample", "dye")]) && !varies["own", "gel"])
  if (!varies["any", "dye"]) dyes <- dyes[, 0, drop = FALSE]
  if (!by_sample) samples <- samples[, 0, drop = FALSE]

  repeated <- colSums(samples) > 1
  absorbed <- within & columns$terms == "(Intercept)"
  fixed <- !columns$moves & !absorbed
  random <- cbind(dyes, samples[, repeated, drop = FALSE])
  list(
    values = centre_spots(c(columns, list(values = exprs(x)))),
    gel = as.integer(gels_of(x)),
    own_sample = as.integer(rowSums(samples[, !repeated, drop = FALSE])),
    nuisance = cbind(random, columns$design[, fixed, drop = FALSE]),
    effects = rep(c(2L, 3L, 1L), c(ncol(dyes), sum(repeated), sum(fixed))),
    labels = columns$design[, columns$moves, drop = FALSE],
    contrasts = rbind(
      matrix(0, ncol(random), ncol(contrasts)),
      contrasts[c(which(fixed), which(columns$moves)), , drop = FALSE]
    ),
    estimable = estimable, within_gels = within, separable = varies["own", ],
    varied = c(
      sample = by_sample, gel = varies["own", "gel"], dye = ncol(dyes) > 0
    )
  )
}

# The formula's columns, and one for the standard's own level. That level takes
# up whatever labels the standards share, so those can be zero.
components_columns <- function(fit) {
  columns <- fit[c("design", "terms", "contrasts")]
  columns$moves <- label_columns(fit)
  standard <- is_standard(fit$data)
  if (!any(standard)) {
    return(columns)
  }
  labels <- columns$design[standard, columns$moves, drop = FALSE]
  columns$design[standard, columns$moves] <- sweep(labels, 2, labels[1, ])
  list(
    design = cbind(columns$design, standard), terms = c(fit$terms, "standard"),
    contrasts = rbind(fit$contrasts, 0), moves = c(columns$moves, FALSE)
  )
}

# An indicator for each dye, but for one that only and always carries the standard.
sample_dyes <- function(fit) {
  dyes <- dummies(fit$data$dye)
  wanted <- fit$dye && !"dye" %in% fit$terms
  dyes[, wanted & colSums(dyes != is_standard(fit$data)) > 0, drop = FALSE]
}

# A prior could split a difference between condition and dye, or between condition
# and its only gel, but the data could not check it.
components_estimable <- function(x, columns, dyes, gels) {
  need_residual_df(x, columns$design)
  if (max(abs(qr.resid(qr(columns$design), gels))) > 1e-8) {
    gels <- gels[, 0, drop = FALSE]
  }
  design <- cbind(columns$design, dyes, gels)
  terms <- c(columns$terms, rep(c("dye", "gel"), c(ncol(dyes), ncol(gels))))
  check_estimable(design, terms, pad_contrasts(columns$contrasts, design))
}

pad_contrasts <- function(contrasts, design) {
  rbind(contrasts, matrix(0, ncol(design) - nrow(contrasts), ncol(contrasts)))
}

# Comparing only within gels assumes nothing about how gels differ, so it is used
# wherever it costs little.
compare_within_gels <- function(x, design, gels, contrasts) {
  blocked <- cbind(design, gels)
  seen <- !is.na(exprs(x))
  alone <- (seen %*% gels)[, as.integer(gels_of(x)), drop = FALSE] == 1
  samples <- seen & rep(!is_standard(x), each = nrow(x))
  if (sum(alone & samples) > 0.1 * sum(samples) ||
        !all(is_estimable(blocked, pad_contrasts(contrasts, blocked)))) {
    return(FALSE)
  }
  efficiency <- unit_variances(design, contrasts) /
    unit_variances(blocked, contrasts)
  !anyNA(standard_of(x)) || min(efficiency) >= 0.85
}

# The variances of estimable contrasts, from independent values of variance one.
unit_variances <- function(design, contrasts) {
  factors <- qr(design)
  kept <- pad_contrasts(contrasts, design)[factors$pivot, , drop = FALSE]
  colSums(backsolve(qr.R(factors), kept, factors$rank, transpose = TRUE)^2)
}

# For each component, whether it leaves "any" trace in the residuals of `design`,
# and whether that trace is its "own", unlike any sum of the earlier ones.
separable_components <- function(design, components) {
  factors <- qr(design)
  traces <- vapply(components, function(columns) {
    c(tcrossprod(qr.resid(factors, columns)))
  }, numeric(nrow(design)^2))
  any <- colSums(traces^2) > 1e-12
  independent <- qr(traces[, any, drop = FALSE])
  own <- which(any)[independent$pivot[seq_len(independent$rank)]]
  rbind(any, own = seq_along(any) %in% own)
}
