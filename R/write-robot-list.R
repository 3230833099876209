# The pick list as DeCyder lays it out for a picking robot.

write_robot_list <- function(picks, file, markers, pixel, overwrite, inputs) {
  markers <- as_markers(markers)
  picks <- picks[!is.na(picks$x + picks$y), ]
  x <- c(markers[, 1], picks$x)
  y <- c(markers[, 2], picks$y)
  if (is.null(pixel)) refuse_millimetres(c(x, y))
  pixel <- check_pixel(pixel %||% 1)
  if (any(c(x, y) < 0)) {
    dige_abort(
      "The robot counts pixels from the corner of the scan, but some positions
       or markers are negative.", "positions"
    )
  }
  # The number 0 marks a reference.
  numbered <- all(grepl("^[1-9][0-9]*$", picks$spot))
  numbers <- c(0, 0, if (numbered) picks$spot else picks$pick)
  ids <- guard(gsub("[[:cntrl:]]", " ", picks$spot))
  comments <- c("IR1", "IR2", if (numbered) character(nrow(picks)) else ids)
  lines <- c(
    "Spot\tCoords (Pixels)\tComment",
    sprintf("%s\t%.0f , %.0f\t%s", numbers, x / pixel, y / pixel, comments)
  )
  write_whole(file, function(path) {
    writeBin(charToRaw(paste0(lines, "\r\n", collapse = "")), path)
  }, overwrite, inputs)
}

marker_names <- c("IR1", "IR2")

# A matrix with the rows IR1 and IR2, and the columns x and y.
as_markers <- function(markers) {
  if (is.null(markers)) {
    dige_abort(c(
      "The robot finds the spots from two reference markers on the gel.",
      i = "Give their positions, the left one first, as in
           {.code markers = data.frame(x = c(116, 2348), y = c(724, 746))}."
    ), "argument")
  }
  at <- markers
  if (is.list(at) && identical(unname(lengths(at)), c(2L, 2L)) &&
        !is.data.frame(at)) {
    by_axis <- setequal(tolower(names(at)), c("x", "y"))
    at <- do.call(if (by_axis) cbind else rbind, at)
  }
  if (is.data.frame(at)) {
    named <- Find(function(column) setequal(toupper(column), marker_names), at)
    if (length(named) == 2) at <- `rownames<-`(as.data.frame(at), named)
  }
  axes <- match(c("x", "y"), tolower(colnames(at)))
  if (!anyNA(axes)) at <- at[, axes, drop = FALSE]
  if (is.data.frame(at)) at <- as.matrix(at)
  valid <- is.numeric(at) && identical(dim(at), c(2L, 2L)) && all(is.finite(at))
  if (!valid || all(at[1, ] == at[2, ])) {
    refuse_argument("markers", "the x and y of two different points", markers)
  }
  in_marker_order(at)
}

# The robot lays the list on the gel by its two markers, so with those exchanged
# it cuts every spot at its mirror image. Most lists start from the left, but
# not all do: the order is the user's, and names confirm it.
in_marker_order <- function(at) {
  named <- match(marker_names, toupper(rownames(at)))
  if (!anyNA(named)) {
    return(at[named, ])
  }
  step <- at[2, ] - at[1, ]
  axis <- which.max(abs(step))
  if (step[axis] < 0) {
    dige_warn(c(
      "The first marker, IR1, is the {c('right', 'lower')[axis]} one. If the
       robot takes the {c('left', 'upper')[axis]} one as IR1, it will cut every
       spot at its mirror image.",
      i = "Exchange the {.arg markers}. If this order is right, name them:
           {.code list(IR1 = c(x, y), IR2 = c(x, y))}."
    ), "markers")
  }
  at
}

# No gel is 400 mm long, and no scan for picking is as small as 400 pixels.
refuse_millimetres <- function(positions) {
  longest_gel <- 400
  if (max(positions) < longest_gel) {
    dige_abort(c(
      "The robot needs pixels, but the positions reach only
       {signif(max(positions), 3)}, like millimetres.",
      i = "Give {.arg pixel}: 0.1 for a scan at 100 micrometres, or 1 if they
           are pixels already."
    ), "positions")
  }
}
