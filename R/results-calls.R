# Which spots count as changed, for the pick list, the plots and the report.

# parts_of(), with the table of `results` if there is a fit.
parts_with_results <- function(x, need = "fit", name = deparse(substitute(x))) {
  parts <- parts_of(x, need, name)
  if (!is.null(parts$fit)) {
    parts$results <- parts$results %||% dige_results(x)
    # A stored analysis may be older than this column.
    parts$results$fdr_overall <- parts$results$fdr_overall %||%
      overall_fdr(parts$results)
  }
  parts
}

# The rows of some contrasts, with `contrast` as a factor.
chosen_results <- function(results, contrasts) {
  known <- unique(results$contrast)
  if (!is.null(contrasts)) known <- known[match_names(contrasts, known)]
  results$contrast <- factor(results$contrast, known)
  results <- results[!is.na(results$contrast), ]
  if (!is.null(contrasts)) results$fdr_overall <- overall_fdr(results)
  results
}

check_rule <- function(fdr, min_fold) {
  list(
    fdr = check_number(fdr, min = 0, max = 1),
    min_fold = check_number(min_fold, min = 1)
  )
}

# For each row of results: 1 if the spot rose, -1 if it fell, and otherwise 0.
change_calls <- function(results, rule) {
  # An absent spot's fold change is only a bound, which the real one may exceed.
  large <- abs(results$log2_fc) >= log2(rule$min_fold) |
    (results[["bound"]] %||% FALSE)
  changed <- results$fdr_overall <= rule$fdr & large
  as.integer(ifelse(changed %in% TRUE, sign(results$log2_fc), 0))
}

rule_in_words <- function(rule) {
  paste0(
    "at a false discovery rate of ", as_text(100 * rule$fdr), "%",
    if (rule$min_fold > 1) paste0(" and by at least ", rule$min_fold, "-fold")
  )
}
