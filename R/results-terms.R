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
#' @section Which terms count:
#' Unless `contrasts`, `beyond` or `within` were given, the terms that are about
#' the conditions are *asked*, beside the contrasts: their interactions, and the
#' main effects of a factorial. They share the contrasts' false discovery rate,
#' and their spots are in the summary, the plots and the pick list.
#'
#' A term that only repeats the contrasts follows them. With one effect, it has
#' the contrast's verdict. `condition` is `significant` where its own `fdr`
#' passes and some pair of conditions differs.
#'
#' Any other term, such as a covariate or time by itself, is judged by its own
#' `fdr`. To draw or pick its spots, name it in the `contrasts` of a plot or of
#' [dige_pick_list()]. A term always tests for any change, even after `beyond`
#' or `within`.
#'
#' @param x The result of [dige_fit()], [dige_permute()] or [dige_analyze()],
#'   with the default model or `"components"`.
#' @inheritParams dige_results
#' @return A data frame with one row per spot and term:
#'   * `spot`, and `term`, as R names it;
#'   * the statistic `f`, on `df1` and `df2` degrees of freedom, and `p`;
#'   * `fdr`, the Benjamini-Hochberg rate within the term;
#'   * `log2_fc`, to which `min_fold` applies: the largest difference between
#'     two levels, or for an interaction between two differences. It has a sign
#'     only if the term has one effect;
#'   * `fdr_overall`, `significant` and `question`, as in [dige_results()];
#'   * the other columns of the spot table.
#'
#'   A spot that cannot be tested has NA, and is not `significant`.
#' @examples
#' x <- dige_normalize(simulate_dige(300, "time_course"))
#' fit <- dige_fit(x, ~ condition * factor(time) + (1 | subject))
#' terms <- dige_terms(fit)
#' table(terms$term, terms$significant)
#' @export
dige_terms <- function(x, fdr = NULL, min_fold = NULL) {
  parts <- parts_of(x, "fit")
  fit <- parts$fit
  if (ncol(fit$design) == 1) {
    dige_abort(c(
      "The formula {.code {deparse1(fit$formula)}} has no terms.",
      i = "{.fn dige_results} has its test."
    ), "model")
  }
  if (!has_terms(fit)) {
    dige_abort(c(
      "This fit of the {.val {fit$model}} model has no tests of terms.",
      i = "Fit the default model, with {.code dige_fit(x)}."
    ), "model")
  }
  fit <- with_term_tests(fit)
  questions <- chosen_questions(fit, roles = c("asked", "repeats", "aside"))
  questions <- questions[questions$kind == "term", ]
  answers <- answers_of(fit, rule_of(parts, fdr, min_fold), questions)
  tests <- data.table::rbindlist(fit$term_tests[questions$name])
  columns <- c(
    list(spot = answers$spot, term = questions$name[answers$contrast]),
    as.list(tests)[c("f", "df1", "df2")],
    answers[c("p", "fdr", "log2_fc", "fdr_overall", "significant")],
    list(question = question_titles(questions)[answers$contrast])
  )
  spot <- match(answers$spot, rownames(fit$p))
  with_user_columns(columns, lapply(fData(fit$data), `[`, spot))
}
