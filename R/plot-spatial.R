#' Plot the bias across each gel
#'
#' * `plot_spatial()` colours the spots with the highest and the lowest log
#'   ratios on each gel. Without spatial bias the two colours are evenly mixed.
#' * `plot_surface()` shows the loess surface of those ratios, about their
#'   median, as `"sc2d"` would fit it. With one dye in `dyes` it shows the bias
#'   of the gel itself, against the spots' means over all images.
#'
#' The maps are oriented like a scan: `x` runs to the right, and `y` downwards.
#' Where there would be more than 36 panels, the gels with the most uneven
#' surfaces are shown, and a caption says so.
#'
#' @inheritParams plot_ma
#' @inheritParams plot_volcano
#' @param share The share of the spots to colour at each extreme.
#' @param span The share of the spots in each local fit. The default is 100
#'   spots.
#' @return A ggplot.
#' @family plots
#' @eval references_to("kultima")
#' @examples
#' x <- dige_normalize(simulate_dige(500, "dye_swap"), "sc2d_quantile")
#' plot_spatial(x, gels = x$gel[1], before = TRUE)
#' plot_surface(x, before = TRUE)
#' @export
plot_spatial <- function(x, gels = NULL, dyes = NULL, before = FALSE,
                         share = 0.1) {
  check_number(share, min = 0, max = 0.5)
  maps <- gel_maps(x, gels, dyes, before, "plot_spatial()")
  classes <- c(paste(c("lowest", "highest"), percent(share)), "the rest")
  rows <- maps$rows(function(spots) {
    rank <- (rank(spots$m) - 0.5) / nrow(spots)
    spots$class <- factor(ifelse(rank < share, 1, 3 - (rank > 1 - share)), 1:3,
                          classes)
    spots[order(spots$class, decreasing = TRUE), ]
  })
  dige_plot(rows, x = "x", y = "y", colour = "class") +
    ggplot2::geom_point(size = min(2, 1.8 * dot_size(nrow(rows))), shape = 16) +
    change_scale(c("down", "up", "the rest"), "#D5D9DE", limits = classes) +
    large_keys() +
    maps$layers +
    ggplot2::labs(colour = maps$label)
}

#' @rdname plot_spatial
#' @export
plot_surface <- function(x, gels = NULL, dyes = NULL, before = FALSE,
                         span = NULL) {
  if (!is.null(span)) check_span(span)
  maps <- gel_maps(x, gels, dyes, before, "plot_surface()")
  grid <- gel_grid(parts_of(x)$data, 48)
  rows <- maps$rows(function(spots) {
    cells <- data.frame(grid, bias = bias_surface(spots, grid, span))
    cells[!is.na(cells$bias), ]
  })
  dige_plot(rows, x = "x", y = "y", fill = "bias") +
    ggplot2::geom_raster() +
    diverging_scale(colour_limit(rows$bias), maps$label) +
    maps$layers
}

# `...` goes to the scale of `y`.
like_a_gel <- function(...) {
  list(
    ggplot2::scale_y_reverse(...), ggplot2::coord_fixed(),
    ggplot2::theme(panel.grid.major = ggplot2::element_blank())
  )
}

# What the maps of bias share. `rows(of)` stacks `of(spots)` over the gels and
# stages, and `layers` lay them out.
gel_maps <- function(x, gels, dyes, before, method) {
  x <- parts_of(x)$data
  need_positions(x, method, "plot_ma()")
  pairs <- compared_images(x, dyes, gels)
  placed <- lapply(stages_of(x, before), placed_ratios, pairs)
  shown <- seq_len(nrow(pairs))
  most <- 36 %/% length(placed)
  caption <- NULL
  if (is.null(gels) && length(shown) > most) {
    caption <- paste("The", most, "most uneven of", length(shown), "gels.")
    grid <- gel_grid(x, 12)
    unevenness <- vapply(placed[[1]], function(spots) {
      stats::sd(bias_surface(spots, grid), na.rm = TRUE)
    }, 0)
    shown <- sort(order(-unevenness)[seq_len(most)])
  }
  panels <- gel_panels(names(placed), pairs$gel[shown], may_pool = FALSE)
  list(
    label = ratio_label(pairs),
    rows = function(of) {
      rows <- stack_stages(placed, function(spots) {
        stack_columns(length(shown), function(j) of(spots[[shown[j]]]))
      })
      rows$panel <- panels$of(rows)
      rows
    },
    layers = c(like_a_gel(), list(
      panels$facets, ggplot2::labs(caption = caption),
      if (length(shown) * length(placed) > 4) {
        ggplot2::theme(
          axis.text = ggplot2::element_blank(),
          axis.ticks = ggplot2::element_blank(),
          axis.title = ggplot2::element_blank(),
          strip.text = ggplot2::element_text(face = "plain", size = 7),
          panel.spacing = ggplot2::unit(2, "pt"), legend.position = "right"
        )
      }
    ))
  )
}
