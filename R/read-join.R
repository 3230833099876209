# Joining the design to what the spot table says of its images.

# The design in the order of `images`, with what only the spot table knows. If
# that `holds_design`, any of its columns may stand in for the condition.
join_design <- function(images, design, holds_design = FALSE) {
  if (is.null(design)) {
    return(design_from_images(images, holds_design))
  }
  design <- design[match_rows(design, table_namings(images)), , drop = FALSE]
  design$image <- design_image_names(design)
  stated <- lapply(list(images, design), function(table) {
    fold_name(table[["condition"]])
  })
  if (any(stated[[1]] != stated[[2]], na.rm = TRUE)) {
    assume("The design's conditions replace those in the spot table.")
  }
  from_table <- setdiff(names(images), names(design))
  design[from_table] <- images[from_table]
  if (is.null(design[["gel"]]) && !is.null(gels_in_names(design$image))) {
    assume("The design has no gel column, so every image is its own gel, ",
           "though their names suggest otherwise.")
  }
  design
}

# The names by which the design may know the images, before they are read.
listed_images <- function(design) {
  namings <- design_namings(design)
  if (length(namings) == 0 && !is.null(design)) {
    namings <- other_namings(design[!vapply(design, is.numeric, NA)])
  }
  as.character(unlist(namings))
}

table_namings <- function(images) {
  namings <- design_namings(images)
  namings[intersect(c("image", "gel_dye"), names(namings))]
}

# Rows with no names in either file can only be matched by their order.
number_design <- function(design, images) {
  if (is.null(design) || length(design_namings(design)) > 0 ||
        nrow(design) != length(images)) {
    assume("No column names the samples, so they are numbered by row.")
    return(design)
  }
  assume("Neither the spot table nor the design names the samples, so their ",
         "rows were matched in order. Check that the order is the same.")
  design$image <- images
  design
}

design_from_images <- function(images, holds_design) {
  if (is.null(images[["dye"]])) {
    images$dye <- split_image_names(images$image)$dye
    gels <- if (is.null(images[["gel"]])) gels_in_names(images$image)
    if (!is.null(gels)) {
      assume("Took the gels and dyes from the images' names.")
      images$gel <- gels
    }
  }
  described <- holds_design && length(covariate_names(images)) > 0
  if (is.null(images[["condition"]]) && !described) {
    assume("There is no design, so the conditions are unknown. ",
           "write_design() writes one to fill in.")
    images$condition <- NA_character_
  } else if (anyNA(images[["sample"]] %||% NA) && !holds_design &&
               length(covariate_names(images)) == 0) {
    assume("Took each image as a biological replicate. If a sample was run ",
           "twice, or an individual gave several, say so in a design: ",
           "write_design() writes one.")
  }
  images
}

# NULL unless the names pair up as dyes of the same gels. Where they also name
# the sample, as "Gel 1 Cy3 control" does, their first words may be the gel.
gels_in_names <- function(names) {
  parts <- split_image_names(names)
  if (anyNA(parts$dye) || !all(nzchar(parts$gel))) {
    return(NULL)
  }
  readings <- Filter(function(gel) {
    mean(shares_gel(gel)) > 0.5 && !anyDuplicated(data.frame(gel, parts$dye))
  }, c(list(parts$gel), rev(numbered_starts(parts$gel))))
  gels <- vapply(readings, function(gel) length(unique(gel)), 0L)
  if (length(readings) > 0) readings[[which.min(gels)]]
}

# The names up to each word with a digit that all of them have: first up to the
# first such word, then the second, and so on.
numbered_starts <- function(names) {
  ends <- gregexpr("[0-9][[:alnum:]]*", names)
  ends <- lapply(ends, function(at) (at + attr(at, "match.length") - 1)[at > 0])
  lapply(seq_len(min(lengths(ends))), function(word) {
    substr(names, 1, vapply(ends, `[`, 0, word))
  })
}
