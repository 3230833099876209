# Which rearrangements of the labels there are, and drawing them.
#
# A rearrangement shuffles gels and, under the "samples" scheme, also the
# samples within each gel. Both are shuffles of items within groups, in which
# swapping two items of one type changes nothing.

permutation_layout <- function(fit, scheme) {
  if (scheme == "subjects") {
    refuse_dye_interactions(fit)
    return(subject_layout(fit))
  }
  x <- fit$data
  gel <- as.integer(gels_of(x))
  standard <- is_standard(x)
  slot <- as.integer(in_order(
    ifelse(is.na(x$dye), stats::ave(gel, gel, FUN = seq_along), x$dye)
  ))
  image_at <- matrix(NA_integer_, max(gel), max(slot))
  image_at[cbind(gel, slot)] <- seq_along(gel)
  by_slot <- function(values) array(values[c(image_at)], dim(image_at))
  labels <- row_keys(fit$design[, label_columns(fit), drop = FALSE])
  label <- match(labels, labels)
  gel_labels <- by_slot(label)
  if (scheme == "samples") {
    refuse_dye_interactions(fit)
    gel_labels[] <- t(apply(gel_labels, 1, sort, na.last = TRUE))
  }
  gels <- list(group = row_keys(by_slot(standard)))
  gels$type <- paste(gels$group, row_keys(gel_labels))
  samples <- if (scheme == "samples") {
    list(group = paste(gel, standard), type = paste(gel, standard, label))
  }
  list(
    gel = gel, slot = slot, standard = standard, image_at = image_at,
    gels = gels, samples = samples,
    arrangements = count_shuffles(gels) * count_shuffles(samples)
  )
}

refuse_dye_interactions <- function(fit) {
  terms <- fit$terms[label_columns(fit)]
  if ("dye" %in% unlist(strsplit(terms, ":", fixed = TRUE))) {
    dige_abort(c(
      "Samples cannot change dye when the formula has an interaction with dye.",
      i = "Use {.code scheme = \"gels\"}."
    ), "argument")
  }
}

count_shuffles <- function(items) {
  orders <- function(keys) sum(lfactorial(tabulate(match(keys, keys))))
  round(exp(orders(items$group) - orders(items$type)))
}

# One row for each shuffle: the item whose labels each item takes.
random_shuffles <- function(items, n) {
  group <- match(items$group, items$group)
  size <- length(group)
  drawn <- order(
    rep(seq_len(n), each = size), rep(group, n), stats::runif(n * size)
  )
  shuffles <- matrix(0L, size, n)
  shuffles[order(group), ] <- (drawn - 1L) %% size + 1L
  t(shuffles)
}

# Every distinct shuffle. The items of a type are dealt in order, so the only
# one that changes nothing is the identity.
all_shuffles <- function(items) {
  members <- split(seq_along(items$type), in_order(items$type))
  group <- items$group[vapply(members, `[`, 0L, 1)]
  shuffles <- matrix(0L, 1, 0)
  dealt <- matrix(0L, 1, length(members))
  for (own in items$group) {
    left <- rep(lengths(members) * (group == own), each = nrow(dealt)) > dealt
    choice <- which(left, arr.ind = TRUE)
    dealt <- dealt[choice[, 1], , drop = FALSE]
    cell <- cbind(seq_len(nrow(choice)), choice[, 2])
    dealt[cell] <- dealt[cell] + 1L
    before <- cumsum(lengths(members)) - lengths(members)
    item <- unlist(members)[before[choice[, 2]] + dealt[cell]]
    shuffles <- cbind(shuffles[choice[, 1], , drop = FALSE], item)
  }
  unname(shuffles)
}

shuffles_gels <- function(layout) is.null(layout$samples %||% layout$subjects)

# Rows of gels under the "gels" scheme, and otherwise of images.
draw_permutations <- function(layout, n, enumerate) {
  could_exchange <- shuffles_gels(layout) &&
    anyDuplicated(layout$gel[!layout$standard]) > 0
  if (layout$arrangements == 1) {
    dige_abort(c(
      "Shuffling tests nothing here: no rearrangement changes the labels.",
      i = if (could_exchange) {
        "{.code scheme = \"samples\"} also exchanges the samples within a gel."
      }
    ), "arrangements")
  }
  draw <- if (enumerate) all_shuffles else function(of) random_shuffles(of, n)
  drawer <- if (is.null(layout$subjects)) draw_gels else draw_subjects
  drawn <- drawer(layout, draw, enumerate)
  if (enumerate) {
    dige_inform(c(
      "The labels have only {layout$arrangements} distinct arrangements, so each
       is used once.",
      i = if (could_exchange && layout$arrangements < 100) {
        "{.code scheme = \"samples\"} may give more."
      }
    ), "arrangements")
    drawn <- drawn[rowSums(drawn != col(drawn)) > 0, , drop = FALSE]
  }
  drawn
}

draw_gels <- function(layout, draw, enumerate) {
  drawn <- draw(layout$gels)
  if (shuffles_gels(layout)) {
    return(drawn)
  }
  exchanges <- draw(layout$samples)
  rows <- seq_len(nrow(exchanges))
  if (enumerate) {
    rows <- rep(rows, each = nrow(drawn))
    drawn <- drawn[rep(seq_len(nrow(drawn)), nrow(exchanges)), , drop = FALSE]
  }
  drawn <- t(images_of_gels(drawn, layout))
  drawn[] <- exchanges[cbind(rows, c(drawn))]
  drawn
}

# Images by permutations: the image whose labels each image takes.
relabellings <- function(permutations, layout) {
  if (shuffles_gels(layout)) {
    images_of_gels(permutations, layout)
  } else {
    t(permutations)
  }
}

images_of_gels <- function(permutations, layout) {
  source <- t(permutations)[layout$gel, , drop = FALSE]
  offset <- (layout$slot - 1L) * nrow(layout$image_at)
  source[] <- layout$image_at[c(source + offset)]
  source
}

check_permutations <- function(permutations, layout) {
  if (!is.null(layout$subjects)) {
    return(check_subject_permutations(permutations, layout))
  }
  by_gel <- shuffles_gels(layout)
  group <- layout$gels$group
  if (!by_gel) group <- paste(group[layout$gel], layout$standard)
  if (!are_permutations(permutations, length(group))) {
    dige_abort(
      "Each row of {.arg permutations} must hold the numbers 1 to
       {length(group)}, one for each {if (by_gel) 'gel' else 'image'}.",
      "argument"
    )
  }
  storage.mode(permutations) <- "integer"
  allowed <- group[permutations] == group[col(permutations)]
  if (!by_gel) {
    source <- array(layout$gel[permutations], dim(permutations))
    allowed <- allowed & source == source[, match(layout$gel, layout$gel)]
  }
  if (!all(allowed)) {
    dige_abort(c(
      "Row {min(row(permutations)[!allowed])} of {.arg permutations} cannot be
       applied dye by dye.",
      i = "A gel takes all its labels from one gel that has the same dyes, and
           the standard on the same dye."
    ), "argument")
  }
  unname(permutations)
}

are_permutations <- function(rows, size) {
  is.matrix(rows) && is.numeric(rows) && nrow(rows) > 0 &&
    ncol(rows) == size && all(rows %in% seq_len(size)) &&
    !anyDuplicated(c(rows + size * (row(rows) - 1)))
}
