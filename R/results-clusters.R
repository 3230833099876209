#' Group the changed spots by their profiles
#'
#' `dige_clusters()` sorts the spots that changed into clusters that rise and
#' fall together over the conditions, or over time. `plot_clusters()` shows each
#' spot's profile, and the mean of its cluster in black.
#'
#' A spot's profile is its mean in each group of samples, about the mean of
#' those. Values are log2 ratios to the standard if every gel has one. Profiles
#' are scaled to one length, so that their shape counts and their size does not,
#' and are joined by Ward's method in [stats::hclust()]. A group in which a spot
#' has no value counts as the spot's mean, or as its lowest if the fit found the
#' spot absent from a condition.
#'
#' Clusters describe; they test nothing, and any list of spots can be cut into
#' some. With two groups there are only two shapes, up and down.
#'
#' @inheritParams plot_volcano
#' @param x The result of [dige_fit()], [dige_permute()] or [dige_analyze()].
#' @param k The number of clusters. The default is that, up to 8, with the
#'   widest mean silhouette, measured to the clusters' centres.
#' @param by The columns of the design whose combinations form the groups. The
#'   default is every factor of the formula but its subjects, with `time` if
#'   the design has one.
#' @param contrasts The names of the contrasts or terms in which a spot may have
#'   changed. The default is all that were asked.
#' @return `dige_clusters()` gives a data frame with a row per changed spot:
#'   `spot`; its `cluster`, numbered from the largest; its profile in log2, a
#'   column per group; and the other columns of the spot table.
#'   `plot_clusters()` gives a ggplot.
#' @examples
#' x <- dige_normalize(simulate_dige(300, changed = 0.3, effect = 2))
#' fit <- dige_fit(x)
#' head(dige_clusters(fit)[1:6])
#' plot_clusters(fit, k = 4)
#' @export
dige_clusters <- function(x, k = NULL, by = NULL, contrasts = NULL, fdr = NULL,
                          min_fold = NULL) {
  parts <- parts_of(x, "fit")
  questions <- chosen_questions(parts$fit, contrasts)
  answers <- answers_of(parts$fit, rule_of(parts, fdr, min_fold), questions)
  found <- spot_clusters(parts, answers, k, by)
  table <- data.frame(
    spot = as.character(rownames(found$profiles)), cluster = found$cluster,
    found$profiles, check.names = FALSE, row.names = NULL
  )
  beside_spot_columns(table, parts$data)
}

# The `profiles` of the changed spots, a matrix of spots by groups in order of
# `cluster`; and the `groups`, a data frame of the design's columns `by`.
spot_clusters <- function(parts, answers, k = NULL, by = NULL) {
  if (!is.null(k)) check_count(k)
  changed <- answers[answers$significant, ]
  found <- group_profiles(parts$data, by %||% profile_columns(parts$fit))
  profiles <- found$profiles[unique(changed$spot), , drop = FALSE]
  absent <- rownames(profiles) %in% changed$spot[changed$bound]
  cluster <- cluster_shapes(profile_shapes(profiles, absent), k)
  list(
    profiles = profiles[order(cluster), , drop = FALSE],
    cluster = sort(cluster), groups = found$groups
  )
}

# The columns of the design that profiles are drawn by, with any time last.
profile_columns <- function(fit) {
  factors <- shown_factors(fit)
  columns <- names(pData(fit$data))
  times <- c(time_column(fit), columns[tolower(columns) == "time"])
  times <- utils::head(times, 1)
  c(setdiff(factors, times), times)
}

# The formula's factors, but not those that name individuals.
shown_factors <- function(fit) {
  factors <- as.character(if (!is.null(fit)) formula_factors(fit))
  factors <- factors[!named_like(factors, c(subject_words, "pair", "gel"))]
  if (length(factors) == 0) "condition" else factors
}

group_profiles <- function(x, by) {
  check_choice(by, names(pData(x)), several = TRUE)
  samples <- sample_values(x)
  design <- pData(x)[samples$images, unique(by), drop = FALSE]
  design[] <- lapply(design, function(labels) {
    if (is.numeric(labels)) labels else in_order(labels)
  })
  groups <- unique(stats::na.omit(design))
  groups <- groups[do.call(order, unname(groups)), , drop = FALSE]
  if (nrow(groups) < 2) {
    dige_abort(c(
      "A profile needs two or more groups, and {.field {by}} gives fewer.",
      i = "Name other columns of the design as {.arg by}."
    ), "design")
  }
  means <- group_means(
    samples$values, factor(row_keys(design), row_keys(groups))
  )
  dimnames(means) <- list(rownames(x), do.call(paste, unname(groups)))
  list(profiles = means - rowMeans(means, na.rm = TRUE), groups = groups)
}

# Profiles with their gaps filled, centred and of length 1. The gaps of an
# `absent` spot lie below all that was seen.
profile_shapes <- function(profiles, absent) {
  absent_drop <- 2
  lowest <- apply(profiles, 1, min, 0, na.rm = TRUE)
  gaps <- which(is.na(profiles))
  profiles[gaps] <- ifelse(absent, lowest - absent_drop, 0)[row(profiles)[gaps]]
  profiles <- profiles - rowMeans(profiles)
  # Rounded, so that equal shapes are not parted by their last digits.
  round(profiles / pmax(sqrt(rowSums(profiles^2)), 1e-8), 8)
}

cluster_shapes <- function(shapes, k) {
  most_clusters <- 8
  distinct <- nrow(unique(shapes))
  if (!is.null(k) && k > distinct) {
    dige_abort(
      "{.arg k} is {k}, but the {nrow(shapes)} changed spot{?s} ha{?s/ve} only
       {distinct} shape{?s} of profile.", "too_few"
    )
  }
  if (distinct < 2) {
    return(rep(1L, nrow(shapes)))
  }
  tree <- stats::hclust(stats::dist(shapes), "ward.D2")
  cuts <- lapply(k %||% 2:min(most_clusters, distinct), function(k) {
    unname(stats::cutree(tree, k))
  })
  widths <- if (is.null(k)) vapply(cuts, mean_silhouette, 0, shapes) else 1
  cluster <- cuts[[which.max(widths)]]
  match(cluster, order(-tabulate(cluster)))
}

# The mean of (b - a) / max(a, b), where a is a spot's distance to the centre of
# its cluster, and b to the next. A spot that is alone counts as 0.
mean_silhouette <- function(cluster, shapes) {
  sizes <- tabulate(cluster)
  distances <- apply(rowsum(shapes, cluster) / sizes, 1, function(centre) {
    sqrt(colSums((t(shapes) - centre)^2))
  })
  own <- cbind(seq_along(cluster), cluster)
  a <- distances[own]
  b <- apply(replace(distances, own, Inf), 1, min)
  mean(ifelse(sizes[cluster] > 1, (b - a) / pmax(a, b), 0))
}
