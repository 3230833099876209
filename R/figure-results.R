# The results as the plots, the report and the pick list use them.

# A DigeSet, fit, permutation or analysis as the fields of an analysis. Those
# that it lacks are NULL.
parts_of <- function(x, name = deparse(substitute(x))) {
  force(name)
  if (inherits(x, "dige_analysis")) {
    return(unclass(x))
  }
  if (inherits(x, "DigeSet")) {
    return(list(data = x))
  }
  check_class(x, c("dige_fit", "dige_permutation"), "dige_analyze", name)
  permutation <- if (inherits(x, "dige_permutation")) x
  fit <- if (is.null(permutation)) x else x$fit
  list(
    data = fit$data, fit = fit, permutation = permutation,
    results = dige_results(x)
  )
}

# The same, for what needs a fit.
tested_parts <- function(x, name = deparse(substitute(x))) {
  parts <- parts_of(x, name)
  if (is.null(parts$fit)) {
    dige_abort(c(
      "{.arg {name}} holds no tested spots.",
      i = "Give the result of {.fn dige_fit}, {.fn dige_permute} or
           {.fn dige_analyze}."
    ), "argument")
  }
  parts
}

# The rows of some contrasts, with `contrast` as a factor.
chosen_results <- function(results, contrasts) {
  known <- unique(results$contrast)
  if (!is.null(contrasts)) known <- known[match_names(contrasts, known)]
  results$contrast <- factor(results$contrast, known)
  results[!is.na(results$contrast), ]
}

check_rule <- function(fdr, min_fold) {
  list(
    fdr = check_number(fdr, min = 0, max = 1),
    min_fold = check_number(min_fold, min = 1)
  )
}

# For each row of results: 1 if the spot rose, -1 if it fell, and otherwise 0.
change_calls <- function(results, rule) {
  changed <- results$fdr <= rule$fdr &
    abs(results$log2_fc) >= log2(rule$min_fold)
  as.integer(ifelse(changed %in% TRUE, sign(results$log2_fc), 0))
}

rule_in_words <- function(rule) {
  paste0(
    "at a false discovery rate of ", percent(rule$fdr),
    if (rule$min_fold > 1) paste0(" and by at least ", rule$min_fold, "-fold")
  )
}

percent <- function(share) paste0(signif(100 * share, 3), "%")

# The number of p-values in each twentieth of 0 to 1.
p_histogram <- function(p) tabulate(pmax(1, ceiling(20 * p)), 20)

# The columns of the spot table that can be shown as text, besides positions.
spot_details <- function(x) {
  details <- as.list(fData(x))
  details[c("x", "y")] <- NULL
  Filter(function(column) {
    is.atomic(column) && is.null(dim(column)) && !all(is.na(column))
  }, details)
}

# Each spot's rank by mean value, from 0 to 1. Ratios say nothing of strength.
spot_strength <- function(x) {
  level <- rowMeans(exprs(x), na.rm = TRUE)
  if (holds_ratios(x)) {
    return(rep(0.6, length(level)))
  }
  unname(rank(level, na.last = FALSE)) / length(level)
}
