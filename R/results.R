#' The table of results
#'
#' Gives each spot's fold change and its test, in every contrast.
#'
#' @section The verdict:
#' `significant` says whether a spot answers the question. The summary, the
#' plots, the report and the pick list all follow it. It is `TRUE` if
#' `fdr_overall` is at most `fdr`, and the change passes any `min_fold`. After
#' `within`, it means that the spot is shown to be alike.
#'
#' The column `fdr` holds within one contrast. Merging several such lists gives
#' more false discoveries than any one has. So each spot is first screened on
#' all the questions together, by Simes' rule, and Benjamini and Hochberg's rate
#' is taken over the spots. `fdr_overall` is the larger of that rate and `fdr`.
#' With one question, the two columns are the same. In the default model, the
#' questions include the terms that [dige_terms()] says were asked. In the
#' other models they are the contrasts alone, and a plot or a pick list of some
#' `contrasts` is screened on just those.
#'
#' @section How much of a list is one finding:
#' Samples differ in patterns: sets of spots that rise and fall together, even
#' within a group. If a pattern also differs between the groups, all its spots
#' change at once. That may be the treatment, a batch, or the luck of which
#' samples fell into which group, and the data cannot say which. So those spots
#' stay on the list, and are marked `follows_factor`: the pattern accounts for
#' most of the change, and what it leaves is not significant at 5%.
#'
#' If they make up a fifth of a list, printing the fit says so, as do the report
#' and the workbook. They name the column of the design that the pattern
#' follows, if any, and say how often relabelling the samples gives a pattern so
#' large. Count those spots as one finding, and doubt it if that is often.
#'
#' @param x The result of [dige_fit()], [dige_permute()] or [dige_analyze()].
#' @param level The confidence level of the intervals.
#' @param fdr,min_fold A spot is `significant` if its false discovery rate is at
#'   most `fdr`, and its fold change, up or down, is at least `min_fold`. The
#'   defaults are those that [dige_analyze()] was given, or else 0.05 and 1.
#'   `min_fold` only filters the estimates; to test a fold change, see `beyond`
#'   in [dige_fit()]. For a slope it is per unit, and a spot that is absent from
#'   one side always passes it.
#' @return A data frame with one row per spot and contrast, in the order of the
#'   spots within each contrast:
#'   * `spot`, `contrast`;
#'   * `log2_fc`, with its interval `ci_low` to `ci_high` and its error `se`;
#'   * `fold_change`, signed: 2 is a doubling and -2 a halving;
#'   * `t`, `df`, `p`, and `fdr`, the Benjamini-Hochberg rate within the
#'     contrast. In the default model, hidden factors can make `p` smaller than
#'     `t` and the interval imply; see [dige_fit-mathematics];
#'   * `lods`, the log odds that the spot changed;
#'   * `n_gels`, the number of gels on which a sample has the spot;
#'   * from a permutation, `fdr_star`: the FDR* at the spot's own lods, which as
#'     a ratio of counts can exceed 1;
#'   * `note`, which says why a spot with NA results was not tested, or that it
#'     is `"only in"` one side;
#'   * `fdr_overall`, the rate over all questions;
#'   * `bound`: `TRUE` for a spot that is absent from one side. Its fold change
#'     is then the least that this implies, and has no interval, `se` or `t`.
#'     Many spots are absent by chance, so check the `fdr` first;
#'   * `mean_1` and `n_1`, the mean and number of the values on the side that is
#'     added (B, in `B - A`), and `mean_2` and `n_2` for the other. The values
#'     are log2 ratios to the standard if every gel has one, and otherwise the
#'     log2 values themselves. Specks count, but not the absurd values and wrong
#'     matches that the model left out. A slope or an interaction has no sides;
#'   * `unit`: for a slope, what the change is per;
#'   * `follows_factor`: `TRUE` if the spot's change is no more than its share
#'     in a pattern of many spots; see below. NA for an absent spot, and in the
#'     models other than the default;
#'   * `significant`, the verdict;
#'   * `question`: the contrast in the design's words, and what "up" means;
#'   * after `within`, `differs`: the change is shown to be beyond the margin;
#'   * if there is a slope, `log2_fc_range` and `fold_change_range`, the change
#'     from the number's least value to its greatest; and `partial_r`, the
#'     spot's correlation with the number once least squares has taken out the
#'     formula's other terms, and any dyes, gels and subjects within which the
#'     number varies;
#'   * the other columns of the spot table.
#' @eval references_to("benjamini", "simes")
#' @examples
#' x <- dige_normalize(simulate_dige(n_spots = 300))
#' results <- dige_results(dige_fit(x, contrasts = c(MvC = "Mptp - Ctl")))
#' head(results[order(results$p), c(1:6, 10:11)])
#' table(results$significant)
#' @export
dige_results <- function(x, level = 0.95, fdr = NULL, min_fold = NULL) {
  parts <- parts_of(x, "fit")
  fit <- parts$fit
  check_number(level, min = 0, max = 1)
  rule <- rule_of(parts, fdr, min_fold)
  questions <- chosen_questions(fit)[seq_len(ncol(fit$p)), ]
  answers <- answers_of(fit, rule, questions)
  spot <- c(row(fit$lods))
  contrast <- c(col(fit$lods))
  dfs <- unique(c(fit$df))
  margin <- stats::qt((1 + level) / 2, dfs)[match(fit$df, dfs)] * fit$se
  columns <- list(
    spot = answers$spot, contrast = questions$name[contrast],
    log2_fc = fit$log2_fc,
    ci_low = fit$log2_fc - margin, ci_high = fit$log2_fc + margin,
    fold_change = signed_ratio(fit$log2_fc),
    se = fit$se, t = fit$t, df = fit$df, p = fit$p, fdr = answers$fdr,
    lods = fit$lods, n_gels = gels_with_sample(fit$data)[spot],
    fdr_star = if (is.null(fit$threshold)) parts$permutation$fdr_star,
    note = fit$note
  )
  columns <- lapply(columns[lengths(columns) > 0], as.vector)
  # A fit that was stored without these columns gives the table that it gave,
  # unless it is given thresholds.
  if (!is.null(fit$bound)) {
    slopes <- fit$slopes[contrast]
    columns <- c(
      columns, answers[c("fdr_overall", "bound")], side_summaries(fit),
      list(unit = replace(paste("per unit of", slopes), is.na(slopes), NA))
    )
  }
  columns$follows_factor <- c(fit[["follows_factor"]])
  if (!is.null(fit$questions %||% fdr %||% min_fold)) {
    columns$significant <- answers$significant
    columns$question <- question_titles(questions)[contrast]
    columns$differs <- answers$differs
    inform_if_emptied(fit, answers, questions, rule)
  }
  if (!is.null(fit$partial_r)) {
    columns$log2_fc_range <- c(fit$log2_fc) * fit$span[contrast]
    columns$fold_change_range <- signed_ratio(columns$log2_fc_range)
    columns$partial_r <- c(fit$partial_r)
  }
  with_user_columns(columns, lapply(fData(fit$data), `[`, spot))
}

as_analysis <- function(parts) structure(parts, class = "dige_analysis")

# The table that an analysis holds, or else a new one.
results_of <- function(parts) {
  parts[["results"]] %||% suppressMessages(dige_results(as_analysis(parts)))
}

gels_with_sample <- function(x) {
  samples <- !is_standard(x)
  seen <- t(!is.na(exprs(x)[, samples, drop = FALSE]))
  as.integer(colSums(rowsum(seen + 0L, x$gel[samples]) > 0))
}

side_summaries <- function(fit) {
  sides <- contrast_sides(fit)
  values <- kept_values(fit)
  samples <- sample_values(with_assay(fit$data, "exprs", values))
  if (samples$standardized) values[, samples$images] <- samples$values
  on_side <- function(side) {
    counts <- (!is.na(values)) %*% (sides == side)
    means <- replace(values, is.na(values), 0) %*% (sides == side) / counts
    counts[, colSums(sides) == 0] <- NA
    list(replace(c(means), is.nan(means), NA), as.integer(counts))
  }
  c(on_side(1), on_side(2)) |>
    stats::setNames(c("mean_1", "n_1", "mean_2", "n_2"))
}
