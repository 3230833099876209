# A picture of the gel, made ready to draw results on.

# In pixels along the longer side: enough to zoom in on, and small enough to
# keep in an analysis and its report.
picture_side <- 1600

# A list of the `file`'s name; `grey`, a raw matrix from 0 (black) to 255 with
# dark spots on a light ground and its first row at the top; the file's `width`
# and `height` in pixels; and `pixel`, the units of position in one of those.
read_picture <- function(file, pixel = 1) {
  check_pixel(pixel)
  levels <- read_levels(check_string(file, "picture"))
  list(
    file = basename(file), grey = with_contrast(shrunk(levels, picture_side)),
    width = ncol(levels), height = nrow(levels), pixel = pixel
  )
}

check_pixel <- function(pixel) {
  if (check_number(pixel) <= 0) refuse_argument("pixel", "above zero", pixel)
  pixel
}

# The positions at the picture's right and lower edges. The others are at zero.
picture_extent <- function(picture) {
  c(x = picture$width, y = picture$height) * picture$pixel
}

# From 0 (black) to 1, as grDevices::as.raster() and jpeg::writeJPEG() take it.
picture_matrix <- function(picture) {
  array(as.integer(picture$grey) / 255, dim(picture$grey))
}

# Means of blocks of pixels, with at most `side` blocks each way.
shrunk <- function(levels, side) {
  size <- ceiling(max(dim(levels)) / side)
  shrink_rows <- function(levels) {
    n <- nrow(levels)
    block <- ceiling(seq_len(n) * ceiling(n / size) / n)
    unname(rowsum(levels, block) / tabulate(block))
  }
  if (size == 1) levels else t(shrink_rows(t(shrink_rows(levels))))
}

# Most of a gel is background, so the spots are the longer tail of the levels,
# whether the file has them light or dark. A scan's few strongest spots would
# leave the rest invisible, so they are clipped, and faint levels are raised by
# up to a square root, until the background is just off white.
with_contrast <- function(levels) {
  clipped <- 0.002
  background_darkness <- 0.08
  ends <- stats::quantile(levels, c(clipped, 1 - clipped), names = FALSE)
  if (ends[1] == ends[2]) ends <- range(levels)
  darkness <- pmin(pmax((levels - ends[1]) / diff(ends), 0), 1)
  darkness[is.na(darkness)] <- 0
  if (stats::median(darkness) > 0.5) darkness <- 1 - darkness
  power <- log(background_darkness) / log(stats::median(darkness))
  darkness <- darkness^min(max(power, 0.5), 1)
  array(as.raw(round(255 * (1 - darkness))), dim(levels))
}

# Which of `positions`, a list of `x` and `y`, lie beyond the picture's edges.
off_picture <- function(picture, positions) {
  extent <- picture_extent(picture)
  off <- pmin(positions$x, positions$y) < 0 |
    positions$x > extent[["x"]] | positions$y > extent[["y"]]
  off %in% TRUE
}

# A wrong `pixel` puts every mark on the wrong spot, and shows only in spots
# that overflow the picture or huddle in its corner.
check_picture_fit <- function(picture, positions) {
  corner <- 0.25
  off <- sum(off_picture(picture, positions))
  reach <- vapply(positions[c("x", "y")], max, 0, -Inf, na.rm = TRUE)
  filled <- max(reach / picture_extent(picture))
  if (off > 0 || filled < corner) {
    dige_warn(c(
      if (off > 0) {
        "{off} spot{?s} fall{?s/} outside the picture {.file {picture$file}}."
      } else {
        "All spots lie in one corner of the picture {.file {picture$file}}."
      },
      i = "It has {picture$width} by {picture$height} pixels, and the positions
           reach {signif(reach[1], 4)} and {signif(reach[2], 4)}.",
      i = "{.arg pixel}, the units of position in one pixel, is {picture$pixel}.
           The spots would just fill the picture at
           {signif(filled * picture$pixel, 3)}."
    ), "picture")
  }
  picture
}
