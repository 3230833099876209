#' @name dige_normalize
#' @rdname dige_normalize
#' @section Engelen's methods:
#' The pipeline of Engelen et al. (2010) is `c("nlidr", "sibr")`, which needs no
#' standard and allows any number of samples a gel. With a standard they use
#' `c("nlidr", "standard")`. The paper's fits are MATLAB's; these equal
#' `stats::loess(family = "symmetric", surface = "direct")` for up to 3,000
#' spots. With more, they are interpolated between fewer points, so that the
#' time grows only in step with the spots. On simulated gels and at the default
#' spans, that moves no value by more than 0.001 log2 units for `"nlidr"`, or
#' 0.02 for `"sibr"` (0.002 in root mean square).
#'
#' * `"nlidr"` removes each image's bias by intensity. A spot's reference is its
#'   median over all images. A robust local quadratic (`span`, 0.6) of the
#'   image's difference from the reference, on the reference, is subtracted.
#' * `"sibr"` removes each gel's spatial bias. The residuals from each spot's
#'   condition mean, from all channels of a gel, give one robust local linear
#'   surface (`span`, 0.1), which is subtracted from every channel. The standard
#'   counts as a condition; `channels = "samples"` or `"standard"` fits the
#'   surface to those images only. A value with no replicate has no residual: it
#'   is corrected, but does not shape the surface. See [dige_spatial_test()].
#'   On gels with one image each, the surfaces take noise out of each condition
#'   but not out of their difference, so later p-values are too small. That
#'   brings a warning: use `"stable"` there, which does not use the conditions.
#' * `"standard"` subtracts from each spot on a gel the standard's departure
#'   from its mean over the gels. Ratios within a gel stay as they are, so the
#'   standard ends up the same on all gels. A spot that a gel's standard lacks
#'   becomes missing on that gel, with a warning. Several standards on a gel are
#'   averaged.
#'
#' The setting `span` goes to every chosen method. To set it for only one, call
#' `dige_normalize()` once for each.
#' @eval references_to("alban", "bolstad", "engelen", "fodor", "huber", "karp",
#'   "kreil", "kultima", "yang")
NULL

engelen_normalizers <- function() {
  list(
    nlidr = normalizer(
      normalize_nlidr,
      needs = function(x, method) {
        if (ncol(x) < 2) {
          lacking(method, "two or more images", '"none"', "too_few")
        }
      },
      words = "Each image was rescaled to the spots' medians by a robust local
        regression on intensity (NLIDR) {engelen}."
    ),
    sibr = normalizer(
      normalize_sibr, needs = replicate_groups,
      words = "Each gel's spatial bias was estimated from the residuals about
        the condition means, and removed (SIBR) {engelen}.",
      compared_as = c("nlidr", "sibr")
    ),
    standard = normalizer(
      normalize_standard,
      needs = function(x, method) {
        instead <- if (anyDuplicated(x$gel)) "sibr" else "stable"
        need_standard(x, method, workable(x, instead))
      },
      words = "Values were expressed relative to the internal standard on their
        gel {alban}.",
      compared_as = c("nlidr", "standard")
    )
  )
}

# The number of fits in stats::loess's symmetric family.
engelen_iterations <- 4

# The spans are shares of the spots, so exact fits take quadratic time.
most_exact_spots <- 3000

normalize_nlidr <- function(x, span = 0.6) {
  check_span(span)
  values <- exprs(x)
  need_neighbours(colSums(!is.na(values)), span, '"nlidr"')
  reference <- spot_medians(values)
  values - loess_fit(
    reference, NULL, values - reference, span,
    degree = 2, iterations = engelen_iterations,
    interpolate = nrow(values) > most_exact_spots
  )
}

normalize_sibr <- function(x, span = 0.1, channels = "all") {
  surfaces <- sibr_surfaces(x, span, channels)
  if (!anyDuplicated(x$gel) && nlevels(conditions_of(x)) > 1) {
    dige_warn(c(
      "With one image on each gel, \"sibr\" makes replicates more alike than
       they are, so tests will give too many small p-values.",
      i = "Use \"stable\", which does not use the conditions."
    ), "uses_labels")
  }
  exprs(x) - fill_unplaced(surfaces, exprs(x))
}

normalize_standard <- function(x) {
  values <- exprs(x)
  gel <- gels_of(x)
  standard <- group_means(values, replace(gel, !is_standard(x), NA))
  shift <- (standard - rowMeans(standard, na.rm = TRUE))[, gel, drop = FALSE]
  warn_if_unpaired(values - shift, x, "sibr", "standard on the same gel")
}

# Each gel's SIBR surface at its images' spots: a matrix like exprs(x).
sibr_surfaces <- function(x, span = 0.1, channels = "all", method = '"sibr"') {
  residuals <- sibr_residuals(x, span, channels, method)
  fit_gel_surfaces(x, residuals, span, interpolate = nrow(x) > most_exact_spots)
}

# The residuals that shape the surfaces; NA for all other cells.
sibr_residuals <- function(x, span, channels, method) {
  check_span(span)
  check_choice(channels, c("all", "samples", "standard"))
  group <- replicate_groups(x, method, channels)
  means <- group_means(exprs(x), group)
  means[group_sizes(exprs(x), group) < 2] <- NA
  residuals <- exprs(x) - means[, as.integer(in_order(group)), drop = FALSE]
  at <- image_positions(x)
  if (anyNA(at, recursive = TRUE)) residuals[is.na(at$x + at$y)] <- NA
  need_neighbours(spots_by_gel(x, residuals), span, method)
  residuals
}

# The group whose mean each image is set against; NA outside `channels`. Refuses
# data that can give no surface.
replicate_groups <- function(x, method, channels = "all") {
  need_positions(x, method, '"nlidr" alone')
  need_conditions(x, method)
  if (channels == "standard") need_standard(x, method, "`channels = \"all\"`")
  standard <- is_standard(x)
  group <- replace(as.integer(conditions_of(x)), standard, 0L)
  group[switch(channels, samples = standard, standard = !standard)] <- NA
  gels <- tapply(x$gel, group, function(gel) length(unique(gel)))
  if (!any(gels > 1)) {
    lacking(
      method, "replicates of a condition on different gels",
      workable(x, if (anyDuplicated(x$gel)) "sc2d" else "nlidr"), "replicates"
    )
  }
  group
}

# The number of spots with a value in any channel of each gel.
spots_by_gel <- function(x, values) {
  gel <- gels_of(x)
  stats::setNames(colSums(group_sizes(values, gel) > 0), levels(gel))
}

# One surface through all of each gel's columns of `residuals`.
fit_gel_surfaces <- function(x, residuals, span, wanted = exprs(x), ...) {
  gels <- images_by_gel(x)
  # A gel's images go one below the other, padded to the same length with NA.
  images <- unlist(lapply(gels, `[`, seq_len(max(lengths(gels)))))
  stack <- function(values) {
    values <- values[, images]
    dim(values) <- c(length(values) / length(gels), length(gels))
    dimnames(values) <- list(NULL, names(gels))
    values
  }
  at <- image_positions(x)
  surfaces <- loess_fit(
    stack(at$x), stack(at$y), stack(residuals), span,
    iterations = engelen_iterations, wanted = stack(wanted), ...
  )
  dim(surfaces) <- c(nrow(residuals), length(images))
  surfaces <- surfaces[, match(seq_along(x$gel), images), drop = FALSE]
  dimnames(surfaces) <- dimnames(residuals)
  surfaces
}
