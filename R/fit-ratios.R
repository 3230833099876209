# `~ 1`: log ratios, tested against zero.

is_one_sample <- function(formula) {
  inherits(formula, "formula") && length(formula) == 2 &&
    !rlang::is_call(formula[[2]], "|") &&
    length(all.vars(split_terms(formula[[2]])$fixed)) == 0
}

# Ratios that are all of one kind need no design.
with_one_condition <- function(x, formula) {
  if (is_one_sample(formula) && all(is.na(x$condition))) x$condition <- "ratio"
  x
}

# Normalisation brings the images to their mean level, which is not zero. What
# their loading has in common would then be a change in every spot.
centred_ratios <- function(x) {
  if (!holds_ratios(x)) {
    dige_abort(c(
      "{.code ~ 1} tests log ratios against zero, but these are volumes.",
      i = "Name what to compare in {.arg formula}. If the values are ratios, say
           so with {.arg scale} in {.fn read_dige}."
    ), "formula")
  }
  if (length(normalizations_of(x)) == 0) {
    return(x)
  }
  samples <- !is_standard(x)
  means <- rowMeans(exprs(x)[, samples, drop = FALSE], na.rm = TRUE)
  centre <- stats::median(means, na.rm = TRUE)
  dige_inform(c(
    "Normalisation takes most spots to be unchanged, so the median spot's log2
     ratio, {signif(centre, 2)}, counts as zero.",
    i = "To test the ratios as they are, do not normalise:
         {.code method = \"none\"}."
  ), "centred")
  with_assay(x, "exprs", sweep(exprs(x), 2, centre * samples))
}
