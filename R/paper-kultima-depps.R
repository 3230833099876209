#' Differential expression in predefined protein sets
#'
#' DEPPS (Kultima et al. 2006) asks whether any spot in a set is associated with
#' a contrast. The statistic is the mean lods of the set's tested spots. Its
#' p-value is `(1 + r) / (1 + n)`, where `r` of the `n` permutations give a
#' statistic at least as large. A small design has few arrangements, and so no
#' small p-value: on a six-gel dye swap the least is 0.10, since the lods are
#' the same with all labels exchanged. A message says when none can be below
#' 0.05.
#'
#' The general level of the p-values differs between contrasts, so the authors
#' standardise them over the sets of each contrast, as `(p - mean) / SD`, and
#' pick the sets below one cut-off. That is what `selected` means: a set's
#' p-value is low *among these sets*. It is no test. About a fifth of the sets
#' are selected even if nothing changed, so go by `p`.
#'
#' The sets are of spots. For pathways, and to ask whether a set changed more
#' than other proteins did, use [dige_enrich()].
#'
#' @param x The result of [dige_permute()], run with `sets`.
#' @param cutoff The cut-off for the standardised p-values.
#' @return A data frame with one row per set and contrast: `set`, `contrast`,
#'   `size` (the spots tested), `statistic`, `p`, `p_standardized`, `selected`
#'   (at or below the cut-off), `p_sd`, the SD of the set's p-values across the
#'   contrasts, and a `note` on what `selected` means. A set with no tested spot
#'   has NA.
#' @eval references_to("kultima")
#' @examples
#' x <- dige_normalize(simulate_dige(n_spots = 300))
#' sets <- split(featureNames(x), paste0("set", 1:10))
#' head(dige_depps(dige_permute(dige_fit(x), n = 200, sets = sets)))
#' @export
dige_depps <- function(x, cutoff = -0.9) {
  x <- parts_of(x, "permutation")$permutation
  check_number(cutoff)
  if (length(x$sets) == 0) {
    dige_abort(c(
      "The permutations were run without sets.",
      i = "Give {.arg sets} to {.fn dige_permute}."
    ), "sets")
  }
  lods <- permutable_lods(x$fit)
  by_set <- function(summary) {
    do.call(rbind, lapply(x$sets, function(spots) {
      summary(lods[spots, , drop = FALSE])
    }))
  }
  size <- by_set(function(lods) colSums(!is.na(lods)))
  statistic <- by_set(function(lods) colMeans(lods, na.rm = TRUE))
  p <- (1 + x$sets_reached) / rep(1 + x$usable, each = length(x$sets))
  p[size == 0] <- statistic[size == 0] <- NA
  report_least_p(x, p)
  standardized <- scale(p, scale = apply(p, 2, stats::sd, na.rm = TRUE))
  standardized[is.nan(standardized)] <- NA
  selected <- c(standardized) <= cutoff
  notes <- paste(
    "selected only for its rank among these sets;",
    ifelse(c(p) < 0.05, "p is not adjusted", "p is not significant")
  )
  data.frame(
    set = names(x$sets)[row(p)], contrast = colnames(lods)[col(p)],
    size = as.integer(size), statistic = c(statistic), p = c(p),
    p_standardized = c(standardized), selected,
    p_sd = apply(p, 1, stats::sd, na.rm = TRUE)[row(p)],
    note = replace(notes, !selected %in% TRUE, NA)
  )
}

selected_sentence <- paste(
  "A set is selected if its p is low among these sets. That is no test: some",
  "are selected even if nothing changed."
)

report_least_p <- function(permutation, p) {
  complete <- permutation$enumerated
  ties <- complete && has_mirror_image(permutation)
  # Covariates can break that tie, and `p` may show that they did.
  least <- min((1 + ties) / (1 + max(permutation$usable)), p, na.rm = TRUE)
  if (least >= 0.05) {
    dige_inform(c(
      "No set can have a p-value below {sprintf('%.2f', least)}, however much it
       changed.",
      i = if (!complete) {
        "Run {.fn dige_permute} with more permutations."
      } else if (permutation$scheme == "gels") {
        "The gels have only {permutation$arrangements} arrangements. Rank the
         sets by {.field statistic}, or try {.code scheme = \"samples\"}."
      } else {
        "The samples have only {permutation$arrangements} arrangements. Rank the
         sets by {.field statistic}."
      }
    ), "least_p", least = least)
  }
}

# Whether one arrangement exchanges the names of the only two conditions. It
# turns each change round, and so leaves the lods as they are.
has_mirror_image <- function(permutation) {
  x <- permutation$fit$data
  condition <- as.integer(conditions_of(x))
  place <- if (permutation$scheme == "gels") x$dye else ""
  gel_labels <- function(condition) {
    labels <- split(paste(place, condition), x$gel)
    sort(unname(vapply(labels, function(own) toString(sort(own)), "")))
  }
  nlevels(conditions_of(x)) == 2 &&
    identical(gel_labels(condition), gel_labels(3L - condition))
}
