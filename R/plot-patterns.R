#' @rdname dige_clusters
#' @export
plot_clusters <- function(x, k = NULL, by = NULL, contrasts = NULL, fdr = NULL,
                          min_fold = NULL) {
  parts <- parts_of(x, "fit")
  rule <- rule_of(parts, fdr, min_fold)
  answers <- answers_of(parts$fit, rule, chosen_questions(parts$fit, contrasts))
  found <- spot_clusters(parts, answers, k, by)
  if (length(found$cluster) == 0) {
    dige_abort(
      "No spot {if (is_equivalence(rule)) 'is alike' else 'changed'}
       {rule_in_words(rule)}.", "too_few"
    )
  }
  rows <- cluster_rows(found)
  centres <- stats::aggregate(
    rows["value"], rows[c("cluster", "at", "course")], mean
  )
  dige_plot(rows, x = "at", y = "value") +
    ggplot2::geom_line(
      columns(group = "line"), colour = dige_colours[["down"]], alpha = 0.3
    ) +
    ggplot2::geom_line(
      columns(group = "course"), centres, colour = ink_colour, linewidth = 0.9
    ) +
    ggplot2::geom_point(data = centres, colour = ink_colour) +
    condition_axis(colnames(found$profiles)) +
    ggplot2::facet_wrap("cluster") +
    ggplot2::labs(
      y = "log2 from the spot's mean",
      caption = changed_caption(rule, parts$fit)
    )
}

# A row for each value of each profile. A `course` runs over the last column of
# the groups, so that no line joins one group's last time to the next's first.
cluster_rows <- function(found) {
  seen <- which(!is.na(found$profiles))
  spot <- row(found$profiles)[seen]
  at <- col(found$profiles)[seen]
  course <- row_keys(found$groups[-length(found$groups)])[at]
  sizes <- tabulate(found$cluster)
  titles <- paste0(seq_along(sizes), ": ", count_of(sizes, "spot"))
  data.frame(
    cluster = factor(found$cluster[spot], labels = titles,
                     levels = seq_along(sizes)),
    at, course, line = paste(spot, course), value = found$profiles[seen]
  )
}

#' @rdname dige_classify
#' @export
plot_roc <- function(x) {
  check_class(x, "dige_classification", "dige_classify")
  curve <- data.frame(x$roc, false = 1 - x$roc$specificity)
  names <- shortened(x$conditions)
  dige_plot(curve, x = "false", y = "sensitivity") +
    ggplot2::geom_abline(linetype = "dashed", colour = faint_colour) +
    ggplot2::geom_path(colour = dige_colours[["down"]], linewidth = 0.9) +
    ggplot2::coord_fixed() +
    ggplot2::labs(
      x = paste0("1 - specificity (", names[1], " called ", names[2], ")"),
      y = paste0("sensitivity (", names[2], " found)"),
      caption = paste0(
        sprintf("Cross-validated AUC %.2f", x$auc),
        if (!is.na(x$p)) sprintf("; p = %.2g", x$p), "."
      )
    )
}
