# Matching a design to the images of a spot table.

design_columns <- c("image", "gel", "dye", "sample", "condition")

# The design with one row per image, in the images' order, and every one of
# `design_columns` filled in. It comes from as_design(), or is NULL.
match_design <- function(design, images) {
  if (is.null(design)) {
    design <- data.frame(image = as_text(images), condition = NA_character_)
  }
  design <- find_image_column(design, list(images))
  design <- design[match_rows(design, list(images)), , drop = FALSE]
  design$image <- images
  rownames(design) <- images
  complete_design(design)
}

# The ways in which a design names its images, best first.
design_namings <- function(design) {
  has <- function(column) !all(is.na(design[[column]]))
  namings <- list(
    image = if (has("image")) design$image,
    gel_dye = if (has("gel") && has("dye")) {
      paste(design$gel, design$dye, sep = "_")
    },
    rows = if (is.character(attr(design, "row.names"))) rownames(design),
    gel = if (has("gel") && !anyDuplicated(design$gel)) design$gel,
    sample = if (has("sample") && !anyDuplicated(design$sample)) design$sample
  )
  lapply(Filter(Negate(is.null), namings), as.character)
}

# The design's other columns that have a value of their own for each row.
other_namings <- function(design) {
  columns <- Filter(function(column) {
    is.atomic(column) && is.null(dim(column)) && !anyNA(column)
  }, design[covariate_names(design)])
  Filter(Negate(anyDuplicated), lapply(columns, as_text))
}

# If the usual columns name none of the `images`, the one that names most of
# them becomes `image`, whatever its heading. `images` is as for match_rows().
find_image_column <- function(design, images) {
  match_best <- function(listed) {
    rows <- lapply(lapply(images, as_text), match_images, listed)
    rows[[which.min(vapply(rows, function(x) sum(is.na(x)), 0L))]]
  }
  for (listed in design_namings(design)) {
    if (!all(is.na(match_best(listed)))) return(design)
  }
  # "3" may stand for the image "gel 3", but a covariate may be 3 too.
  columns <- Filter(function(listed) {
    !all(looks_numeric(listed)) || any(listed %in% unlist(images))
  }, other_namings(design))
  rows <- lapply(columns, match_best)
  found <- vapply(rows, function(x) mean(!is.na(x)), 0)
  best <- names(which(found > 0.5 & found == max(found, 0)))
  if (length(best) == 0) {
    return(design)
  }
  if (length(unique(rows[setdiff(best, ".row_name")])) > 1) {
    dige_abort(c(
      "The design's {.field {best}} could each name the images.",
      i = "Head the right one {.field image}."
    ), c("ambiguous", "design"))
  }
  unheaded <- best[1] %in% c("row_name", ".row_name")
  assume("Took the design's ",
         if (unheaded) "first column" else dQuote(best[1], FALSE),
         " as the image.")
  design[[names_beside("image", c("image", names(design)))]] <-
    design[["image"]]
  design$image <- columns[[best[1]]]
  if (unheaded) design[[best[1]]] <- NULL
  design
}

design_image_names <- function(design) {
  namings <- design_namings(design)
  if (length(namings) == 0) {
    dige_abort(c(
      "The design does not say which image each row describes.",
      i = "Add an {.field image} column, or {.field gel} and {.field dye}."
    ), "design")
  }
  namings[[1]]
}

# The design's row for each image. `images` lists the ways in which the images
# are named; any one of them may match any one of the design's.
match_rows <- function(design, images) {
  closest <- closest_match(design, images)
  if (!closest$complete) {
    refuse_design(closest$listed, closest$names, closest$rows)
  }
  closest$rows
}

closest_match <- function(design, images) {
  closest <- list(listed = design_image_names(design), matched = -1)
  for (listed in design_namings(design)) {
    for (names in images) {
      rows <- match_images(as_text(names), listed)
      matched <- sum(!is.na(rows))
      complete <- matched == length(rows) && matched == length(listed)
      if (complete || matched > closest$matched) {
        closest <- list(
          listed = listed, names = names, rows = rows, matched = matched,
          complete = complete
        )
      }
      if (complete) {
        return(closest)
      }
    }
  }
  closest
}

# By exact name, and then by image_key() where that leaves no doubt.
match_images <- function(names, listed) {
  rows <- match(names, listed)
  rows[duplicated(rows)] <- NA
  open <- which(is.na(rows))
  if (length(open) > 0) {
    free <- setdiff(seq_along(listed), rows)
    sure <- function(keys) replace(keys, keys %in% keys[duplicated(keys)], NA)
    rows[open] <- free[match(
      sure(image_key(names[open])), sure(image_key(listed[free])),
      incomparables = NA
    )]
  }
  rows
}

refuse_design <- function(listed, images, rows) {
  repeated <- unique(listed[duplicated(listed)])
  unlisted <- images[is.na(rows)]
  absent <- setdiff(listed, listed[rows])
  dige_abort(c(
    "The design must have exactly one row for each image.",
    x = if (length(repeated) > 0) "Twice: {.val {first_few(repeated)}}.",
    x = if (length(unlisted) > 0) {
      "Not in the design: {.val {first_few(unlisted)}}."
    },
    x = if (length(absent) > 0) {
      "Not in the spot table: {.val {first_few(absent)}}."
    },
    i = if (length(unlisted) > 0 && length(absent) == 0) {
      "Add each, with the condition \"pool\" if it is the standard. If a column
       is not an image, give {.fn read_dige} {.code columns = list(keep = )}."
    },
    i = if (length(unlisted) + length(absent) > 0) {
      "To go on without {cli::qty(length(c(unlisted, absent)))}{?it/them}, set
       {.code {exclude_code(c(unlisted, absent))}}."
    }
  ), "design", repeated = repeated, unlisted = unlisted, absent = absent)
}

complete_design <- function(design) {
  filled <- function(column, default) {
    given <- as.character(design[[column]])
    if (length(given) == 0) default else ifelse(is.na(given), default, given)
  }
  design <- unify_labels(design[names(design) != ".row_name"])
  design$gel <- filled("gel", design$image)
  design$dye <- filled("dye", NA_character_)
  if (is.null(design[["condition"]])) design <- with_stand_in(design)
  if (!is.factor(design$condition)) {
    design$condition <- as.character(design$condition)
  }
  unsaid <- is.na(design$condition) & shares_gel(design$gel) &
    marks_standard(filled("sample", ""))
  if (any(unsaid)) {
    design$condition <- replace(as.character(design$condition), unsaid, "pool")
  }
  standard <- is_standard(design)
  note_standard_condition(design$condition[!standard])
  design$sample <- filled("sample", ifelse(standard, "pool", design$image))
  repeated <- duplicated(design[c("gel", "dye")]) & !is.na(design$dye)
  if (any(repeated)) {
    dige_abort(c(
      "A gel can carry each dye only once.",
      x = "Check the gel {.val {first_few(unique(design$gel[repeated]))}}."
    ), "design")
  }
  settle_covariates(design[union(design_columns, names(design))])
}

note_standard_condition <- function(conditions) {
  called <- conditions[marks_standard(conditions)]
  if (length(called) > 0) {
    assume(
      "Took \"", called[1], "\" as a condition, since its images share no gel ",
      "with another. For an internal standard, give the design a gel column."
    )
  }
}

# What write_design() puts in the column `guess` beside a guessed condition.
guess_mark <- "condition guessed from the image's name"
