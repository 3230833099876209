# Names beside the points of a plot.

# Names the `n` changed spots with the smallest p-values in each contrast.
# `rows` are called_answers(), with each spot's `caption`.
caption_layer <- function(rows, n) {
  rows <- rows[rows$change != "the rest", ]
  rows <- rows[order(rows$p), ]
  place <- data.table::rowid(rows$contrast)
  if (!any(place <= n)) {
    return(NULL)
  }
  rows <- rows[place <= n, ]
  rows$caption <- compact_text(rows$caption)
  text_apart(rows)
}

# Compact labels find room where long ones jam.
compact_text <- function(text) {
  lines <- strwrap(truncated(text, 34), 20, simplify = FALSE)
  vapply(lines, paste, "", collapse = "\n")
}

# Unlike an image's name, a protein's is known by its start.
truncated <- function(text, width) {
  start <- paste0(trimws(substr(text, 1, width - 3)), "...")
  ifelse(nchar(text) > width, start, text)
}

# The id of each of `spots`, followed by its protein if it has one.
spot_titles <- function(x, spots, separator = "\n") {
  captions <- spot_captions(x)[match(spots, rownames(x))]
  titles <- paste0(spots, separator, truncated(captions, 30))
  ifelse(captions == spots, spots, titles)
}

text_apart <- function(rows) {
  if (!requireNamespace("ggrepel", quietly = TRUE)) {
    dige_inform(
      "Labels that would collide are left out. To keep them, install
       {.pkg ggrepel}: {.code BiocManager::install(\"ggrepel\")}.", "package",
      .frequency = "once", .frequency_id = "dige_ggrepel"
    )
    return(ggplot2::geom_text(
      columns(label = "caption"), rows, size = 2.7, vjust = -0.4,
      hjust = "inward", colour = ink_colour, check_overlap = TRUE
    ))
  }
  ggrepel::geom_text_repel(
    columns(label = "caption"), rows, size = 2.7, colour = ink_colour,
    bg.color = "white", bg.r = 0.12, segment.size = 0.25, box.padding = 0.35,
    min.segment.length = 0.2, max.overlaps = Inf, lineheight = 0.85,
    max.iter = 1e5, max.time = 3
  )
}
