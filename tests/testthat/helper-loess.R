# stats::loess, fitted to the complete rows and evaluated at `at`.
direct_loess <- function(positions, values, span, degree = 1, iterations = 5,
                         weights = rep(1, length(values)), at = positions) {
  positions <- unname(as.matrix(positions))
  force(at)
  fit <- suppressWarnings(stats::loess(
    values ~ positions,
    weights = weights, span = span, degree = degree,
    family = if (iterations > 1) "symmetric" else "gaussian",
    control = stats::loess.control("direct", "none", iterations = iterations)
  ))
  at <- as.matrix(at)
  known <- stats::complete.cases(at)
  fitted <- rep(NA_real_, nrow(at))
  fitted[known] <- suppressWarnings(predict(fit, at[known, , drop = FALSE]))
  fitted
}
