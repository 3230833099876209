#' The table of results
#'
#' Gives each spot's fold change and its test, in every contrast.
#'
#' @section Several contrasts:
#' `fdr` holds within one contrast. Merging several such lists gives more false
#' discoveries than any one has. So the summary, the plots, the report and the
#' pick list go by `fdr_overall`. Each spot is first screened on all its
#' contrasts together, by Simes' rule, and Benjamini and Hochberg's rate is
#' taken over the spots. `fdr_overall` is the larger of that rate and `fdr`.
#' With one contrast, the two columns are the same.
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
#'   * `fdr_overall`, the rate over all contrasts;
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
#'   * the other columns of the spot table.
#' @eval references_to("benjamini", "simes")
#' @examples
#' x <- dige_normalize(simulate_dige(n_spots = 300))
#' results <- dige_results(dige_fit(x, contrasts = c(MvC = "Mptp - Ctl")))
#' head(results[order(results$p), 1:12])
#' @export
dige_results <- function(x, level = 0.95) {
  parts <- parts_of(x, "fit")
  fit <- parts$fit
  check_number(level, min = 0, max = 1)
  spot <- c(row(fit$lods))
  dfs <- unique(c(fit$df))
  margin <- stats::qt((1 + level) / 2, dfs)[match(fit$df, dfs)] * fit$se
  columns <- list(
    spot = rownames(fit$lods)[spot],
    contrast = colnames(fit$lods)[col(fit$lods)],
    log2_fc = fit$log2_fc,
    ci_low = fit$log2_fc - margin, ci_high = fit$log2_fc + margin,
    fold_change = signed_ratio(fit$log2_fc),
    se = fit$se, t = fit$t, df = fit$df, p = fit$p, fdr = fdr_of(fit),
    lods = fit$lods, n_gels = gels_with_sample(fit$data)[spot],
    fdr_star = parts$permutation$fdr_star, note = fit$note
  )
  columns <- lapply(columns[lengths(columns) > 0], as.vector)
  # A fit that was stored without these columns gives the table that it gave.
  if (!is.null(fit$bound)) {
    slopes <- fit$slopes[col(fit$lods)]
    columns <- c(
      columns, list(fdr_overall = overall_fdr(columns), bound = c(fit$bound)),
      side_summaries(fit),
      list(unit = replace(paste("per unit of", slopes), is.na(slopes), NA))
    )
  }
  columns$follows_factor <- c(fit[["follows_factor"]])
  with_user_columns(columns, lapply(fData(fit$data), `[`, spot))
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

# For each row of results, the rate at which it is called once spots are
# screened on all their contrasts.
overall_fdr <- function(results) {
  tested <- which(!is.na(results$p))
  spot <- match(results$spot, results$spot)[tested]
  rising <- order(spot, results$p[tested])
  tested <- tested[rising]
  spot <- spot[rising]
  sizes <- rle(spot)$lengths
  simes <- results$p[tested] * rep(sizes, sizes) / sequence(sizes)
  least <- simes[order(spot, simes)][cumsum(sizes) - sizes + 1]
  screened <- rep(stats::p.adjust(least, "BH"), sizes)
  replace(results$fdr, tested, pmax(results$fdr[tested], screened))
}
