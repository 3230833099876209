# The published models in plain R and limma, one spot at a time.

exact_gls <- function(y, design, contrasts, block, correlation) {
  seen <- !is.na(y)
  if (!any(seen)) {
    return(c(0, NA, rep(NA, 2 * ncol(contrasts))))
  }
  covariance <- outer(block[seen], block[seen], "==") * correlation
  diag(covariance) <- 1
  root <- chol(covariance)
  x <- backsolve(root, design[seen, , drop = FALSE], transpose = TRUE)
  z <- backsolve(root, y[seen], transpose = TRUE)
  parts <- svd(x)
  kept <- parts$d > 1e-8 * parts$d[1]
  u <- parts$u[, kept, drop = FALSE]
  v <- parts$v[, kept, drop = FALSE]
  weights <- crossprod(v, contrasts) / parts$d[kept]
  outside <- contrasts - v %*% crossprod(v, contrasts)
  weights[, colSums(abs(outside)) > 1e-7] <- NA
  df <- sum(seen) - sum(kept)
  c(
    df, sqrt(sum((z - u %*% crossprod(u, z))^2) / df),
    crossprod(weights, crossprod(u, z)), sqrt(colSums(weights^2))
  )
}

# Spots by contrasts, with NA for the spots that are not kept.
reference_fit <- function(values, design, contrasts,
                          block = seq_len(ncol(values)), correlation = 0,
                          min_df = 1) {
  fits <- t(apply(values, 1, exact_gls, design, contrasts, block, correlation))
  columns <- 2 + seq_len(ncol(contrasts))
  kept <- fits[, 1] >= min_df & !is.na(rowSums(fits[, columns, drop = FALSE]))
  fit <- classic_ebayes(list(
    df.residual = fits[kept, 1], sigma = fits[kept, 2],
    coefficients = fits[kept, columns, drop = FALSE],
    stdev.unscaled = fits[kept, columns + ncol(contrasts), drop = FALSE]
  ))
  fields <- c(log2_fc = "coefficients", t = "t", p = "p.value", lods = "lods")
  lapply(fields, function(field) {
    fit[[field]][match(seq_along(kept), which(kept)), , drop = FALSE]
  })
}

# From 3.62 on, limma estimates the prior in another way unless told not to.
classic_ebayes <- function(fit) {
  if ("legacy" %in% names(formals(limma::eBayes))) {
    limma::eBayes(fit, legacy = TRUE)
  } else {
    limma::eBayes(fit)
  }
}

expect_same_tests <- function(fit, expected) {
  for (field in names(expected)) expect_close(fit[[field]], expected[[field]])
}

# Kultima's design matrix: the pool is 6/27 Ctl, 5/27 Mptp, and so on.
channel_design <- function(x) {
  pool <- x$condition == "pool"
  conditions <- unique(x$condition[!pool])
  design <- outer(x$condition, conditions, "==") + 0
  distinct <- design[!pool & !duplicated(x$sample), ]
  design[pool, ] <- rep(colMeans(distinct), each = sum(pool))
  colnames(design) <- conditions
  cbind(design, Cy3 = x$dye == "Cy3", Cy5 = x$dye == "Cy5")
}

contrasts_for <- function(design, contrasts) {
  limma::makeContrasts(contrasts = contrasts, levels = colnames(design))
}

quiet_fit <- function(...) suppressMessages(dige_fit(...))
