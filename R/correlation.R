# The consensus correlation within blocks: each spot's REML estimate, averaged
# with trimming on the atanh scale. It is NaN when no spot has an estimate; the
# caller says why, in its user's terms.
consensus_correlation <- function(values, design, block, weights = NULL,
                                  trim = 0.15) {
  if (!is.null(weights)) weights <- as_double(weights)
  by_spot <- atanh(kernel(rs_block_correlations(
    as_double(values), as_double(design), match(block, unique(block)), weights
  )))
  correlation_result(tanh(mean(by_spot, trim = trim, na.rm = TRUE)), by_spot)
}

correlation_result <- function(consensus, by_spot) {
  list(
    consensus.correlation = consensus, cor = consensus,
    atanh.correlations = by_spot
  )
}
