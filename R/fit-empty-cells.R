# A spot with no value at some time has no average over the times. A contrast
# that is such an average is then tested without the interactions, and marked
# `additive`. One that holds at a single time stays untested.
fill_empty_cells <- function(tests, problem, fit) {
  moves <- problem$moves
  main <- !grepl(":", fit$terms[moves], fixed = TRUE)
  if (all(main) || !anyNA(tests$lods)) {
    return(tests)
  }
  effects <- solve(fit$marginal[moves, moves, drop = FALSE], problem$contrasts)
  used <- abs(effects) > 1e-8
  asked <- fit$contrasts[, problem$estimable, drop = FALSE]
  of_conditions <- is_estimable(t(cbind(0, mean_differences(fit))), asked)
  averaged <- colSums(used & main) > 0 &
    (colSums(used & !main) == 0 | of_conditions)
  if (!any(averaged) || (fit$every_contrast && !all(averaged))) {
    return(tests)
  }
  problem$labels <- marginal_labels(problem, fit)[, main, drop = FALSE]
  problem$contrasts <- effects[main, averaged, drop = FALSE]
  fit$prior$changes <- fit$prior$changes[averaged]
  additive <- components_tests(problem, fit)
  filled <- is.na(tests$lods) &
    widen_columns(!is.na(additive$lods), averaged, FALSE)
  fill <- function(own, other) {
    if (is.list(own)) {
      return(Map(fill, own, other))
    }
    replace(own, filled, other[filled[, averaged]])
  }
  c(fill(tests, additive), list(additive = filled))
}
