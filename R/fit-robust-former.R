# Fits of the default model that were stored before version 0.99.2. That model
# took hidden factors out of the changes, and widened its errors by a `spread`.
# Their results stay as stored. Terms and permutations were not stored, and are
# worked out under the stored covariance, with the specks that were sure. They
# are close to that release's, but not the same.

is_former_robust <- function(fit) !is.null(fit[["noise"]])

with_former_noise <- function(problem, fit) {
  noise <- fit$noise
  # A doubtful speck, if taken for certain, would make a test too sure.
  sure <- fit$outliers$probability > 0.99
  specks <- as.matrix(fit$outliers[sure, c("spot", "image")])
  extra <- array(0, dim(problem$values), dimnames(exprs(fit$data)))
  problem$values <- sweep(problem$values, 2, noise$shifts)
  with_mishaps(problem, list(
    technical = noise$technical, sample = problem$sample * noise$sample,
    repeated = noise$sample, factors = noise$factors, doubt = problem$doubt,
    extra = replace(extra, specks, fit$prior$speck_size)
  ))
}

# The `tests` of a term, as that model read them. A lone contrast is its
# own term.
with_former_spread <- function(tests, fit) {
  tests$f <- tests$f / mean(fit$spread, na.rm = TRUE)^2
  if (ncol(fit$t) == 1 && ncol(fit$design) == 2) {
    stored <- !is.na(fit$t)
    tests$f[stored] <- fit$t[stored]^2
    tests$df2[stored] <- fit$df[stored]
  }
  tests$p <- stats::pf(tests$f, tests$df1, tests$df2, lower.tail = FALSE)
  tests
}

former_model_advice <- function(fit) {
  if (is_former_robust(fit)) {
    paste(
      "An earlier version of dige made this fit, and could take real changes",
      "for hidden factors. Its F-tests were not stored, and are approximate.",
      "Run the analysis again."
    )
  }
}
