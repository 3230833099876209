#' Plot the changed spots where they lie on the gel
#'
#' Shows the spots that answer each question, on a picture of the gel or on
#' a plain map, where stronger spots are drawn larger. `x` runs to the right and
#' `y` downwards, from the top left corner of the picture.
#'
#' After [dige_calibrate()], the axes show pI and mass.
#'
#' A picture is turned upright as its file says, and of a TIFF's pages the
#' largest is used. It is shown in grey, with dark spots on a light ground and
#' its contrast stretched so that faint spots show. It needs the package png,
#' jpeg or tiff. A warning says if spots fall outside it or fill only a corner,
#' which usually means that `pixel` is wrong. With the package ggrepel, labels
#' move apart; without it, those that would collide are left out.
#'
#' @inheritParams plot_volcano
#' @param x The result of [dige_fit()], [dige_permute()] or [dige_analyze()].
#' @param picture A PNG, JPEG or TIFF file, or a scanner's `.gel` file, cropped
#'   as it was when the spots were detected. The default is the picture
#'   given to [dige_analyze()], if any; `FALSE` draws none.
#' @param pixel The units of position in one pixel of the picture: 0.1 for
#'   positions in mm on a scan at 100 micrometres. An analysis keeps its own.
#' @param label How many of the changed spots to name in each panel, by their
#'   proteins if [dige_annotate()] has given any.
#' @param gel The gel in the picture, if the spots have positions of their own
#'   on each image. The default is the master positions, or the `gel` given to
#'   [dige_analyze()] with its picture.
#' @return A ggplot.
#' @family plots
#' @examples
#' x <- dige_normalize(simulate_dige(500, "dye_swap"))
#' plot_gel(dige_fit(x))
#' @export
plot_gel <- function(x, contrasts = NULL, fdr = NULL, min_fold = NULL,
                     picture = NULL, pixel = 1, label = 5, gel = NULL) {
  parts <- parts_of(x, "fit")
  need_positions(parts$data, "plot_gel()", "plot_volcano()")
  rule <- rule_of(parts, fdr, min_fold)
  check_count(label, min = 0)
  picture <- chosen_picture(picture, if (!missing(pixel)) pixel, parts$picture)
  positions <- spot_positions(parts$data, gel %||% picture$gel)
  questions <- chosen_questions(parts$fit, contrasts)
  rows <- called_answers(parts$fit, rule, questions)
  spots <- match(rows$spot, rownames(parts$data))
  rows[c("x", "y")] <- lapply(positions, `[`, spots)
  rows$strength <- spot_strength(parts$data)[spots]
  rows$caption <- spot_captions(parts$data)[spots]
  shown <- !is.na(rows$x + rows$y)
  if (!is.null(picture)) {
    check_picture_fit(picture, positions)
    shown <- shown & !off_picture(picture, rows)
  }
  panels <- nlevels(rows$contrast)
  hidden <- length(unique(rows$spot[!shown & rows$change != "the rest"]))
  plot <- dige_plot(rows[!is.na(rows$x + rows$y), ], x = "x", y = "y")
  rows <- rows[shown, ]
  plot +
    gel_scales(gel_axes(parts$data, positions), picture) +
    (if (is.null(picture)) on_map(rows) else on_picture(rows, picture)) +
    caption_layer(rows, label) +
    facet_questions(
      questions$id, question_titles(questions, "\n"), ceiling(sqrt(panels))
    ) +
    ggplot2::labs(colour = NULL, caption = paste0(
      changed_caption(rule, parts$fit), if (hidden > 0) {
        paste0("\nNot shown, for lack of a position in view: ",
               count_of(hidden, "changed spot"), ".")
      }
    ))
}

# The picture to draw on, or NULL. `pixel` is NULL unless the user gave it.
chosen_picture <- function(picture, pixel, stored = NULL) {
  if (!is.null(picture) && !isFALSE(picture)) {
    return(read_picture(picture, pixel %||% 1))
  }
  if (isFALSE(picture)) stored <- NULL
  if (!is.null(pixel)) {
    if (is.null(stored)) {
      dige_abort("{.arg pixel} applies only to a {.arg picture}.", "argument")
    }
    stored$pixel <- check_pixel(pixel)
  }
  stored
}

# A picture fills the panel, whose limits are its edges.
gel_scales <- function(axes, picture) {
  settings <- function(axis, order) {
    own <- axes[[axis]]
    c(
      if (!is.null(own)) {
        list(name = own$title, breaks = own$at, labels = own$labels)
      },
      if (!is.null(picture)) {
        ends <- c(0, picture_extent(picture)[[axis]])
        list(limits = ends[order], expand = c(0, 0))
      }
    )
  }
  c(
    do.call(like_a_gel, as.list(settings("y", 2:1))),
    do.call(ggplot2::scale_x_continuous, as.list(settings("x", 1:2)))
  )
}

on_map <- function(rows) {
  rows$size <- min(1.2, dot_size(nrow(rows))) * (1 + 2 * rows$strength^2)
  list(
    ggplot2::geom_point(
      columns(colour = "change", size = "size"), rows, shape = 16, alpha = 0.85
    ),
    ggplot2::scale_size_identity(),
    change_scale(levels(rows$change), "#D5D9DE"), large_keys()
  )
}

# Rings leave the spots themselves in view.
on_picture <- function(rows, picture) {
  list(
    ggplot2::annotation_raster(
      picture_matrix(picture), -Inf, Inf, -Inf, Inf, interpolate = TRUE
    ),
    ggplot2::geom_point(
      columns(colour = "change"), rows[rows$change != "the rest", ],
      shape = 1, size = 2.8, stroke = 0.8
    ),
    change_scale(setdiff(levels(rows$change), "the rest"))
  )
}
