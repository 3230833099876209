# stats::loess, fitted to the complete rows and evaluated at `at`.
direct_loess <- function(positions, values, span, degree = 1, iterations = 5,
                         weights = rep(1, length(values)), at = positions) {
  positions <- unname(as.matrix(positions))
  force(at)
  fit <- suppressWarnings(stats::loess(
    values ~ positions,
    weights = weights, span = span, degree = degree,
    family = if (iterations > 1) "symmetric" else "gaussian",
    control = stats::loess.control("direct", "none", iterations = iterations)
  ))
  at <- as.matrix(at)
  known <- stats::complete.cases(at)
  fitted <- rep(NA_real_, nrow(at))
  fitted[known] <- suppressWarnings(predict(fit, at[known, , drop = FALSE]))
  fitted
}

# Each gel's SIBR residuals and surface by stats::loess, stacked over channels.
plain_sibr <- function(x, fitted_to = TRUE, span = 0.1) {
  values <- exprs(x)
  residuals <- values * NA
  for (image in seq_len(ncol(x))[fitted_to]) {
    replicates <- values[, x$condition == x$condition[image], drop = FALSE]
    residuals[, image] <- values[, image] - rowMeans(replicates, na.rm = TRUE)
    residuals[rowSums(!is.na(replicates)) < 2, image] <- NA
  }
  surfaces <- values
  for (images in split(seq_len(ncol(x)), x$gel)) {
    positions <- do.call(rbind, lapply(images, positions_on, x = x))
    surfaces[, images] <- direct_loess(
      positions, c(residuals[, images]), span, iterations = 4
    )
  }
  list(residuals = residuals, surfaces = surfaces + 0 * values)
}

# Same-sample gels with random positions.
spatial_set <- function(design, n = 220, x = runif(n), y = runif(n),
                        holes = 0) {
  values <- with_holes(same_sample_values(n, design), holes)
  set_from(values, design, x = x, y = y)
}

# "sc2d" by stats::loess, image by image.
plain_sc2d <- function(x, span = NULL) {
  values <- exprs(x)
  for (images in split(seq_len(ncol(x)), x$gel)) {
    differences <- values[, images] - rowMeans(values[, images])
    for (k in seq_along(images)) {
      own <- min(1, 100 / sum(!is.na(differences[, k])))
      values[, images[k]] <- values[, images[k]] - direct_loess(
        positions_on(x, images[k]), differences[, k], c(span, own)[1]
      )
    }
  }
  values
}

# The spots' positions on one image, as a two-column matrix. A spot with no
# position of its own there takes its master position.
positions_on <- function(x, image) {
  vapply(c(x = "x", y = "y"), function(axis) {
    master <- fData(x)[[axis]]
    own <- x@assayData[[axis]][, image]
    if (is.null(own)) master else ifelse(is.na(own), master, own)
  }, numeric(nrow(x))) |> matrix(ncol = 2, dimnames = list(NULL, c("x", "y")))
}
