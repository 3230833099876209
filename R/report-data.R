# The numbers that the report's scripts draw. Indices count from zero.

report_data <- function(parts, quality, rule) {
  x <- parts$data
  samples <- profile_values(x, parts$fit)
  normalized <- length(normalizations_of(x)) > 0
  stages <- lapply(stages_of(x, before = normalized), stage_data)
  titles <- if (normalized) c("As read", "Normalised") else "As read"
  stages <- unname(Map(c, stages, name = lapply(titles, function(title) {
    list(scalar(title))
  })))
  heights <- unlist(lapply(stages[[1]]$surfaces, `[[`, "values"))
  images <- quality$images
  weights <- parts$fit[["images"]]$weight
  c(
    list(
      measure = scalar(if (holds_ratios(x)) "log2 ratio" else "log2 volume"),
      colours = lapply(
        c(dige_colours[c("down", "up")], found = undirected_colour), scalar
      ),
      images = c(
        list(name = images$image, noise = round(images$scatter, 2)),
        images[c("gel", "dye", "condition", "spots", "flagged")],
        if (!is.null(weights)) {
          list(weight = round(weights, 2), light = weights < noted_weight)
        }
      ),
      groups = image_groups(x, samples$images), samples = samples$images - 1L,
      stages = stages, matches = as.list(dige_matches(x)[c("gels", "spots")]),
      surface = list(
        side = scalar(surface_side),
        limit = scalar(signif(colour_limit(c(0, heights)), 5))
      )
    ),
    results_data(parts, samples, rule)
  )
}

surface_side <- 20L

# One value, where the scripts expect no array.
scalar <- function(x) jsonlite::unbox(x)

# For numbers that may be the user's or computed, such as positions. If any has
# more figures than people or gel programs write, all are rounded to `figures`.
tidied <- function(x, figures, most_written = 12) {
  computed <- as_text(x) != as_text(signif(x, most_written))
  if (any(computed, na.rm = TRUE)) signif(x, figures) else x
}

image_groups <- function(x, samples) {
  groups <- list(
    condition = replace(design_factor(x, "condition"), -samples, NA),
    gel = gels_of(x), dye = if (!anyNA(x$dye)) design_factor(x, "dye")
  )
  lapply(groups[lengths(groups) > 0], group_data)
}

group_data <- function(of) {
  of <- droplevels(of)
  list(
    of = as.integer(of) - 1L, levels = levels(of),
    colours = group_colours(levels(of))
  )
}

# The figures of one stage; NULL for those that the data cannot give.
stage_data <- function(x) {
  samples <- sample_values(x)$values
  spread <- spot_spread(x)
  intense <- !holds_ratios(x)
  curves <- if (intense && ncol(x) > 1) bias_curves(image_deviations(x))
  list(
    boxes = round(image_boxes(x), 2),
    curves = if (any(vapply(curves, nrow, 0L) > 0)) {
      lapply(curves, function(curve) lapply(curve, round, 3))
    },
    surfaces = if (ncol(x) > 1 && has_positions(x)) surface_data(x),
    spread = if (intense && nrow(spread) >= 10) {
      lapply(spread_trend(spread), round, 3)
    },
    components = if (ncol(samples) > 2 && nrow(samples) > 2) {
      fit <- principal_components(samples)
      list(
        first = signif(fit$scores[, 1], 5), second = signif(fit$scores[, 2], 5),
        share = round(100 * fit$share[1:2])
      )
    }
  )
}

surface_data <- function(x) {
  pairs <- compared_images(x)
  grid <- gel_grid(x, surface_side)
  surfaces <- lapply(placed_ratios(x, pairs), bias_surface, grid)
  if (!all(is.na(unlist(surfaces)))) {
    Map(function(values, gel) {
      list(values = round(values, 3), label = scalar(gel))
    }, surfaces, pairs$gel)
  }
}
