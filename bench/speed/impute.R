# dige_impute() on the benchmark set. Both sides use ten donors.

values <- Biobase::exprs(benchmark_set())
race(
  "`dige_impute`",
  function() {
    suppressWarnings(utils::capture.output(invisible(impute::impute.knn(values))))
  },
  function() suppressWarnings(dige::dige_impute(values)),
  floor = 10, goal = 30, needs = "impute"
)
