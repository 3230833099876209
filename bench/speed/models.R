# Fits in Kultima's design.

x <- dige_normalize(benchmark_set(), "sc2d_quantile")
fit <- suppressMessages(dige_fit(x, model = "channels"))
design <- limma_model(fit)$design
incomplete <- exprs(x)
draws <- stats::rnorm(length(incomplete), 16)
sets <- list(
  incomplete = incomplete,
  complete = ifelse(is.na(incomplete), draws, incomplete)
)

for (name in names(sets)) {
  fit_with <- function(lm_fit) {
    suppressWarnings(
      lm_fit(sets[[name]], design, block = x$gel, correlation = fit$correlation)
    )
  }
  race(
    paste("`lmFit`, blocks,", name),
    function() fit_with(limma::lmFit), function() fit_with(lmFit)
  )
}

# What the default model's extra terms cost. Both sides are dige's, so both run
# on the same number of threads.
normalized <- suppressMessages(dige_normalize(benchmark_set()))
fit_by <- function(model, threads) {
  force(model)
  on_threads(threads, function() {
    suppressMessages(dige_fit(normalized, model = model))
  })
}
fits <- unname(Map(fit_by, c("components", "robust"), c(2, 2, 1, 1)))
seconds <- matrix(do.call(median_seconds, fits), 2)
print_row(
  '`dige_fit`, `"robust"` against `"components"`',
  format_seconds(seconds[1, 1]), format_seconds(seconds[2, 1]),
  paste(format_ratio(seconds[2, ] / seconds[1, ]), "as long")
)
