#' One-way analysis of variance of each spot
#'
#' The test of gel programs such as DeCyder and SameSpots, and of Table 16 of
#' Fodor et al. It uses the log ratios to the standard if there is one, and the
#' log values otherwise. It takes all images as independent and allows for
#' neither dye nor gel, so [dige_fit()] usually finds more. It warns if the
#' groups are confounded with the dyes.
#'
#' A spot is tested on the groups in which it has values. The FDR is Benjamini
#' and Hochberg's, over the spots that were tested. The fold change is that of
#' [dige_fold_changes()], between the highest and the lowest group.
#'
#' @inheritParams dige_abundances
#' @inheritSection dige_abundances Which values are used
#' @return A data frame with one row per spot: `spot`, `f`, `df1`, `df2`, `p`,
#'   `fdr`, the largest `fold_change`, the `highest` and `lowest` group, and the
#'   spots' own columns. A spot that was not tested has `NA` and a `note`.
#' @eval references_to("fodor")
#' @examples
#' x <- dige_normalize(simulate_dige(n_spots = 300), "decyder_pool")
#' tests <- dige_anova(x)
#' sum(tests$fold_change > 1.5 & tests$fdr < 0.05, na.rm = TRUE)
#' @export
dige_anova <- function(x, group = "condition") {
  groups <- sample_groups(x, group, "dige_anova()")
  if (!anyDuplicated(groups)) {
    lacking(
      "dige_anova()", paste("replicates of a", group), "dige_single_gel()",
      "replicates"
    )
  }
  values <- standardized_values(with_vendor_values(x), "dige_anova()")
  if (group != "dye") warn_if_dye_confounded(x, groups)
  tests <- one_way_anova(values, groups)
  beside_spot_columns(data.frame(
    spot = rownames(x), tests[c("f", "df1", "df2", "p")],
    fdr = stats::p.adjust(tests$p, "BH"), largest_fold_change(values, groups),
    note = tests$note, row.names = NULL
  ), x)
}

one_way_anova <- function(values, groups) {
  sizes <- group_sizes(values, groups)
  level <- rowMeans(values, na.rm = TRUE)
  between <- rowSums(
    sizes * (group_means(values, groups) - level)^2, na.rm = TRUE
  )
  within <- rowSums(group_squares(values, groups))
  df1 <- rowSums(sizes > 0) - 1
  df2 <- rowSums(sizes) - df1 - 1
  note <- rep(NA_character_, nrow(values))
  # Differences of 1e-10 between log values are rounding error.
  note[within <= df2 * 1e-20] <- "no variation within groups"
  note[df2 < 1] <- "no replicates"
  note[df1 < 1] <- "seen in fewer than two groups"
  tests <- data.frame(f = between / df1 / (within / df2), df1, df2)
  tests[!is.na(note), ] <- NA
  p <- stats::pf(tests$f, tests$df1, tests$df2, lower.tail = FALSE)
  data.frame(tests, p, note)
}

largest_fold_change <- function(values, groups) {
  means <- group_means(2^values, groups)
  extreme <- function(scores) {
    column <- max.col(replace(scores, is.na(scores), -Inf), "first")
    replace(column, rowSums(!is.na(scores)) < 2, NA)
  }
  highest <- extreme(means)
  lowest <- extreme(-means)
  spots <- seq_len(nrow(means))
  list(
    fold_change = means[cbind(spots, highest)] / means[cbind(spots, lowest)],
    highest = levels(groups)[highest], lowest = levels(groups)[lowest]
  )
}
