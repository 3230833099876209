#' How well the spots were matched across gels
#'
#' `dige_matches()` counts the spots by the number of gels they were matched on
#' (Table 3 of Fodor et al.). `dige_spot_sd()` shows how their noise depends on
#' that number (Tables 4 to 13, and 15). Together they suggest a `min_gels` for
#' [dige_filter()].
#'
#' A spot is matched on a gel if any of the gel's images has a value for it. Its
#' SD is that of its log10 ratios to the standard, or of its log10 values if
#' there is no standard. The SD is taken over all samples, whatever their
#' condition, so it is purely technical only if they are all the same sample.
#'
#' @inheritSection dige_abundances Which values are used
#' @param x A [DigeSet].
#' @param cumulative `FALSE` groups the spots as matched on 2 or 3 gels, 4 or 5,
#'   and so on; `TRUE` as matched on at least 2, at least 4, and so on.
#' @return `dige_matches()` gives a data frame with one row per number of
#'   `gels`, highest first: the `spots` matched on exactly that many, those on
#'   `at_least` that many, and the latter as a `percent` of all spots.
#'
#'   `dige_spot_sd()` gives one row per `dye`, and for `"all"` dyes together,
#'   and per class of `gels`: the number of `spots` that have an SD, and the
#'   `min`, `q1`, `median`, `mean`, `q3` and `max` of their SDs.
#' @eval references_to("fodor")
#' @examples
#' x <- dige_normalize(simulate_dige(n_spots = 300), "decyder_pool")
#' dige_matches(x)
#' dige_spot_sd(x, cumulative = TRUE)
#' @export
dige_matches <- function(x) {
  check_digeset(x)
  matched <- matched_on_gel(x)
  counts <- rowSums(matched)
  gels <- seq.int(ncol(matched), min(1, counts))
  spots <- tabulate(counts + 1, ncol(matched) + 1)[gels + 1]
  data.frame(
    gels, spots,
    at_least = cumsum(spots), percent = 100 * cumsum(spots) / nrow(matched)
  )
}

#' @rdname dige_matches
#' @export
dige_spot_sd <- function(x, cumulative = FALSE) {
  check_digeset(x)
  sds <- spot_sds(with_vendor_values(x))
  classes <- match_classes(nlevels(gels_of(x)), check_flag(cumulative))
  do.call(rbind, lapply(unique(sds$dye), function(dye) {
    own <- sds[sds$dye == dye & !is.na(sds$sd), ]
    members <- Map(function(from, to) {
      own$sd[own$gels >= from & own$gels <= to]
    }, classes$from, classes$to)
    data.frame(
      dye, gels = classes$label, spots = lengths(members),
      do.call(rbind, lapply(members, six_figures))
    )
  }))
}

# One row per spot and dye, and for "all" dyes: `gels` matched on, and `sd`.
spot_sds <- function(x) {
  values <- standardized_values(x, "dige_spot_sd()") * log10(2)
  dyes <- in_order(x$dye[!is_standard(x)])
  variances <- cbind(
    if (nlevels(dyes) > 1) group_variances(values, dyes),
    group_variances(values, rep("all", ncol(values)))
  )
  data.frame(
    spot = rownames(x),
    dye = rep(c(if (nlevels(dyes) > 1) levels(dyes), "all"), each = nrow(x)),
    gels = unname(rowSums(matched_on_gel(x))), sd = sqrt(as.vector(variances))
  )
}

match_classes <- function(gels, cumulative) {
  if (gels < 2) {
    lacking("dige_spot_sd()", "several gels", "dige_ratio_summary()", "gels")
  }
  from <- rev(seq.int(2, gels, by = 2))
  to <- pmin(gels, if (cumulative) Inf else from + 1)
  label <- paste0(from, if (cumulative) "+" else paste0("-", to))
  data.frame(from, to, label = ifelse(from == to, paste(from), label))
}

six_figures <- function(values) {
  quartiles <- stats::quantile(values, names = FALSE)
  figures <- append(quartiles, if (length(values) > 0) mean(values) else NA, 3)
  stats::setNames(figures, c("min", "q1", "median", "mean", "q3", "max"))
}
