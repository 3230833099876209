# Matching a design to the images of a spot table.

design_columns <- c("image", "gel", "dye", "sample", "condition")

# The design with one row per image, in the images' order, and every one of
# `design_columns` filled in.
match_design <- function(design, images) {
  if (is.null(design)) {
    design <- data.frame(image = images, condition = NA_character_)
  }
  if (!is.data.frame(design) || is.null(design[["condition"]])) {
    dige_abort(
      "{.arg design} must be a data frame with a {.field condition} column.",
      "design"
    )
  }
  design <- as.data.frame(design)
  design$image <- design_image_names(design)
  check_same_images(design$image, images)
  design <- design[match(images, design$image), , drop = FALSE]
  rownames(design) <- images
  complete_design(design)
}

design_image_names <- function(design) {
  if (!is.null(design[["image"]])) {
    return(as.character(design$image))
  }
  if (all(c("gel", "dye") %in% names(design))) {
    return(paste(design$gel, design$dye, sep = "_"))
  }
  if (is.character(attr(design, "row.names"))) {
    return(rownames(design))
  }
  dige_abort(c(
    "The design does not say which image each row describes.",
    i = "Add an {.field image} column, or {.field gel} and {.field dye}."
  ), "design")
}

check_same_images <- function(listed, images) {
  repeated <- unique(listed[duplicated(listed)])
  unlisted <- setdiff(images, listed)
  absent <- setdiff(listed, images)
  if (length(c(repeated, unlisted, absent)) > 0) {
    dige_abort(c(
      "The design must have exactly one row for each image.",
      x = if (length(repeated) > 0) "Twice: {.val {first_few(repeated)}}.",
      x = if (length(unlisted) > 0) {
        "Not in the design: {.val {first_few(unlisted)}}."
      },
      x = if (length(absent) > 0) {
        "Not in the spot table: {.val {first_few(absent)}}."
      }
    ), "design")
  }
}

complete_design <- function(design) {
  filled <- function(column, default) {
    given <- as.character(design[[column]])
    if (length(given) == 0) default else ifelse(is.na(given), default, given)
  }
  if (!is.factor(design$condition)) {
    design$condition <- as.character(design$condition)
  }
  standard <- marks_standard(design$condition)
  design$gel <- filled("gel", design$image)
  design$dye <- filled("dye", NA_character_)
  design$sample <- filled("sample", ifelse(standard, "pool", design$image))
  repeated <- duplicated(design[c("gel", "dye")]) & !is.na(design$dye)
  if (any(repeated)) {
    dige_abort(c(
      "A gel can carry each dye only once.",
      x = "Check {.val {first_few(unique(design$gel[repeated]))}} in the design."
    ), "design")
  }
  design[union(design_columns, names(design))]
}
