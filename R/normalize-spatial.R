#' @name dige_normalize
#' @rdname dige_normalize
#' @section Kultima's spatial methods:
#' These remove a dye's bias across the gel, with the robust loess surface of
#' [ma2D()]. The setting `span` is the share of a gel's spots in each local fit;
#' by default it is whatever makes that 100 spots.
#'
#' * `"sc2d"` subtracts from each dye the surface of its difference from the
#'   mean of the gel's dyes, however many there are. Only spots seen in every
#'   dye have that mean, so they alone shape the surfaces; the others are
#'   corrected too. Each image uses its own positions, if it has them. A gel
#'   with a single image is left as it is, with a warning, and data with only
#'   such gels are refused: `"stable"` works there.
#' * `"sc2d_quantile"` is `"sc2d"`, then `"sc_quantile"`.
#'
#' A spot with no position is corrected by the median of the surface, with a
#' warning. Spots that all lie on one line are fitted along it. Where a whole
#' neighbourhood has one position, the surface is zero, with a warning.
NULL

spatial_normalizers <- function() {
  removal <- "Each dye's spatial bias against its gel's mean was removed by
    two-dimensional local regression (SC-2D) {kultima}"
  list(
    sc2d = normalizer(
      normalize_sc2d, needs = need_placed_dyes, words = paste0(removal, ".")
    ),
    sc2d_quantile = normalizer(
      normalize_sc2d_quantile, needs = need_placed_dyes,
      words = paste0(
        removal, ", and the images were quantile normalised {bolstad}."
      )
    )
  )
}

need_placed_dyes <- function(x, method) {
  need_positions(x, method, '"sc_quantile"')
  need_shared_gels(x, method, workable(x, "stable"))
}

normalize_sc2d <- function(x, span = NULL) {
  exprs(x) - dye_surfaces(x, span, '"sc2d"')
}

normalize_sc2d_quantile <- function(x, span = NULL) {
  quantile_normalize(exprs(x) - dye_surfaces(x, span, '"sc2d_quantile"'))
}

# Each dye's spatial bias against its gel's mean: a matrix shaped like exprs(x).
dye_surfaces <- function(x, span = NULL, method = '"sc2d"') {
  values <- exprs(x)
  seen <- count_known(values) > 0
  gels <- lapply(images_by_gel(x), function(images) images[seen[images]])
  lone <- names(gels)[lengths(gels) == 1]
  if (length(lone) > 0) {
    dige_warn(
      "{method} has no second dye to compare on {.val {first_few(lone)}}, so
       removes no spatial bias there.", "single_dye"
    )
  }
  gels <- gels[lengths(gels) > 1]
  images <- unlist(gels, use.names = FALSE)
  wanted <- some_columns(values, images)
  gel <- rep(seq_along(gels), lengths(gels))
  differences <- wanted - complete_means(values, gels)[, gel]
  dimnames(differences) <- list(NULL, names(gels)[gel])
  at <- lapply(image_positions(x, detected = TRUE), some_columns, images)
  surfaces <- spot_surfaces(at, differences, span, method, wanted)
  # Images that were left out take a column of zeros.
  column <- match(seq_len(ncol(values)), images, nomatch = length(images) + 1L)
  if (length(images) < ncol(values)) surfaces <- cbind(surfaces, 0)
  some_columns(surfaces, column)
}

# Each spot's mean over each set of columns; NA unless it is in all of them.
# rowMeans() is several times slower on missing values.
complete_means <- function(values, sets) {
  dimnames(values) <- NULL
  means <- vapply(sets, function(columns) {
    Reduce(`+`, lapply(columns, function(j) values[, j])) / length(columns)
  }, numeric(nrow(values)), USE.NAMES = FALSE)
  dim(means) <- c(nrow(values), length(sets))
  means
}

some_columns <- function(values, columns) {
  whole <- identical(columns, seq_len(ncol(values)))
  if (whole) values else values[, columns, drop = FALSE]
}

# The ma2D() surface of each column of `values`, over the positions `at`, at
# every cell where `wanted` is known.
spot_surfaces <- function(at, values, span = NULL, method = "A loess surface",
                          wanted = values) {
  counts <- count_known(values, at$x, at$y)
  span <- if (is.null(span)) pmin(1, 100 / counts) else check_span(span)
  need_neighbours(counts, span, method)
  fill_unplaced(loess_fit(at$x, at$y, values, span, wanted = wanted), wanted)
}

# The spots' positions on every image: matrices `x` and `y`, like exprs(x).
# With `detected`, a cell without a value may be left without a position.
image_positions <- function(x, detected = FALSE) {
  spots <- fData(x)
  lapply(c(x = "x", y = "y"), function(axis) {
    own <- x@assayData[[axis]]
    master <- as.double(spots[[axis]])
    if (is.null(own)) {
      return(matrix(master, length(master), length(x$gel)))
    }
    if (!anyNA(own) || (detected && covers(own, exprs(x)))) {
      return(own)
    }
    unknown <- which(is.na(own))
    replace(own, unknown, master[(unknown - 1L) %% length(master) + 1L])
  })
}

fill_unplaced <- function(surfaces, wanted) {
  if (!covers(surfaces, wanted)) {
    unplaced <- which(is.na(surfaces) > is.na(wanted))
    dige_warn(
      "{count_of(length(unplaced), 'value')} without a position got the median
       correction of the surface.", "unplaced", count = length(unplaced)
    )
    surfaces[unplaced] <- column_medians(surfaces)[col(surfaces)[unplaced]]
  }
  surfaces
}
