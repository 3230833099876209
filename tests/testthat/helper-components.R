# The "components" model by dense matrices, one spot and one split at a time. It
# takes only the prior and the choice of `within_gels` from the fit.

same <- function(labels) {
  out <- outer(labels, labels, "==")
  1 * (out & !is.na(out))
}

dense_split <- function(y, design, covariance, contrasts) {
  root <- t(solve(chol(covariance)))
  factors <- qr(design)
  kept <- factors$pivot[seq_len(factors$rank)]
  white <- root %*% design[, kept, drop = FALSE]
  inverse <- solve(crossprod(white))
  beta <- inverse %*% crossprod(white, root %*% y)
  weights <- contrasts[kept, , drop = FALSE]
  estimable <- colSums(abs(qr.resid(qr(t(design)), contrasts))) < 1e-7
  list(
    estimate = ifelse(estimable, crossprod(weights, beta), NA),
    unscaled = colSums(weights * (inverse %*% weights)),
    squares = sum((root %*% y - white %*% beta)^2),
    df = length(y) - length(kept),
    log_det = c(determinant(covariance)$modulus - determinant(inverse)$modulus)
  )
}

dense_spot <- function(fit, spot, labels) {
  x <- fit$data
  prior <- fit$prior
  seen <- !is.na(exprs(x)[spot, ])
  pool <- x$condition == "pool"
  design <- cbind(fit$design[labels, ], pool, if (fit$within_gels) same(x$gel))
  contrasts <- matrix(0, ncol(design), ncol(fit$contrasts))
  contrasts[seq_len(nrow(fit$contrasts)), ] <- fit$contrasts
  shared <- list(
    diag(ncol(x)), same(replace(x$sample, pool, NA)), same(x$gel), same(x$dye)
  )
  splits <- replace(prior$splits, is.infinite(prior$splits), 0)
  fits <- lapply(asplit(splits, 1), function(split) {
    covariance <- Reduce(`+`, Map(`*`, split, shared))[seen, seen]
    dense_split(
      exprs(x)[spot, seen], design[seen, , drop = FALSE], covariance, contrasts
    )
  })
  field <- function(name) do.call(rbind, lapply(fits, `[[`, name))
  df <- fits[[1]]$df + prior$prior_df
  before <- prior$prior_df * exp(prior$scales %*% prior$covariates[spot, ])
  after <- c(before + field("squares"))
  log_weight <- prior$weights %*% prior$covariates[spot, ] -
    (field("log_det") + df * log(after) - prior$prior_df * log(before)) / 2
  list(
    weight = c(proportions(exp(log_weight - max(log_weight)))), df = df,
    estimate = field("estimate"), variance = after / df * field("unscaled"),
    tested = fits[[1]]$df >= fit$min_df
  )
}

# Spots by contrasts by statistics. `exact_p` is the mixture's own tail area.
dense_components <- function(fit, labels = seq_len(ncol(fit$data))) {
  statistics <- function(spot) {
    mix <- dense_spot(fit, spot, labels)
    average <- function(values) colSums(mix$weight * values)
    log2_fc <- average(mix$estimate)
    precision <- average(1 / mix$variance)
    excess <- 1 - max(1 - 2 / mix$df, 0) / (precision * average(mix$variance))
    df <- if (mix$df > 2) 2 / excess else mix$df
    se <- sqrt(1 / precision + average(mix$estimate^2) - log2_fc^2)
    density <- function(se) stats::dt(log2_fc / se, df, log = TRUE) - log(se)
    lods <- stats::qlogis(0.01) + density(sqrt(se^2 + fit$prior$changes)) -
      density(se)
    below <- average(stats::pt(mix$estimate / sqrt(mix$variance), mix$df))
    exact_p <- 2 * pmin(below, 1 - below)
    cbind(log2_fc, se, df, lods, exact_p) +
      ifelse(mix$tested & !is.na(lods), 0, NA)
  }
  spots <- lapply(seq_len(nrow(fit$data)), statistics)
  aperm(simplify2array(spots), c(3, 1, 2))
}

default_fit <- function(x, ...) {
  suppressMessages(dige_fit(x, model = "components", ...))
}

# An experiment that needs no normalisation.
unbiased <- function(...) {
  simulate_dige(..., gain_sd = 0, offset = 0, dye_spatial_sd = 0)
}

# The share of discoveries that are false, and of changes that are found, in an
# experiment of two conditions.
discoveries <- function(fit) {
  found <- fdr_of(fit)[, 1] <= 0.05 & !is.na(fit$p[, 1])
  changed <- fData(fit$data)$changed
  c(false = mean(!changed[found]), power = mean(found[changed]))
}

# One image a gel, for the samples in `design`, with normal noise of SD 0.2 and
# whatever `add(design)` gives.
designed_set <- function(design, spots = 60, add = function(design) 0,
                         missing = 0.15) {
  design$image <- paste0("i", seq_len(nrow(design)))
  noise <- matrix(stats::rnorm(spots * nrow(design), 15, 0.2), spots)
  values <- with_holes(noise + add(design), missing)
  colnames(values) <- design$image
  DigeSet(values, design, scale = "log2")
}

# Spots by images: a normal effect for each of `groups`.
group_effects <- function(groups, sd, spots = 60) {
  groups <- as.integer(factor(groups))
  matrix(stats::rnorm(spots * max(groups), sd = sd), spots)[, groups]
}

invented_set <- function(name, design = "design-4v4.csv") {
  suppressMessages(dige_normalize(read_dige(invented(name), invented(design))))
}

two_groups <- function(each) {
  data.frame(condition = rep(c("a", "b"), each = each))
}

# Every spot has a loading, of this `sd`, on the images' `scores`.
patterned_set <- function(design, scores, sd = 0.5, spots = 500, change = 0) {
  loadings <- stats::rnorm(spots, sd = sd)
  x <- designed_set(design, spots, function(design) {
    outer(loadings, scores) +
      outer(rep_len(change, spots), design$condition == "b")
  })
  fData(x)$loading <- loadings
  x
}

called <- function(fit) which(fdr_of(fit)[, 1] <= 0.05)
