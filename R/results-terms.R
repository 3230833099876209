#' Test each term of the formula
#'
#' Gives a moderated F-test for each spot and each term: does the spot differ
#' among any of the groups, does it change over time, does one factor's effect
#' depend on another?
#'
#' Each term is tested with all the others in the model. A main effect is
#' averaged, with equal weights, over the levels of the factors that it
#' interacts with, and is taken at the mean of a number. These are the tests of
#' type III, and they do not depend on the order of levels.
#'
#' In the default model, `f` tests the whole effect, and hidden factors may add
#' to the evidence in `p`, as they do for a contrast.
#'
#' A spot that has no value in some group is tested on the groups that it has,
#' with a smaller `df1`. If that leaves a main effect without an average, it is
#' tested without its interactions. A spot's absence is tested by
#' [dige_results()] alone.
#'
#' @param x The result of [dige_fit()], [dige_permute()] or [dige_analyze()],
#'   with the default model or `"components"`.
#' @return A data frame with one row per spot and term: `spot`; `term`, as R
#'   names it; the statistic `f`, on `df1` and `df2` degrees of freedom; `p`;
#'   and `fdr`, the Benjamini-Hochberg rate within the term. The other columns
#'   of the spot table follow. A spot that cannot be tested has NA.
#' @examples
#' x <- dige_normalize(simulate_dige(300, "time_course"))
#' fit <- dige_fit(x, ~ condition * factor(time) + (1 | subject))
#' terms <- dige_terms(fit)
#' table(terms$term, changed = terms$fdr <= 0.05)
#' @export
dige_terms <- function(x) {
  fit <- parts_of(x, "fit")$fit
  if (!has_terms(fit)) {
    dige_abort(c(
      "This fit of the {.val {fit$model}} model has no tests of terms.",
      i = "Fit the default model, with {.code dige_fit(x)}."
    ), "model")
  }
  tests <- term_tests(fit)
  spot <- c(row(tests$p))
  columns <- c(
    list(
      spot = rownames(tests$p)[spot], term = colnames(tests$p)[col(tests$p)]
    ),
    lapply(c(tests, list(fdr = fdr_of(tests))), as.vector)
  )
  with_user_columns(columns, lapply(fData(fit$data), `[`, spot))
}
