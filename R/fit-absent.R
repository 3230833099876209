# Spots that are absent from one side of a contrast.
#
# A model of detection, learnt from all spots, says how often a spot that did
# not change would be missed on a whole side. The p-value of an absence is the
# share of all spots in which chance would give one as striking.

# A side needs this many samples, with the spot or without it.
min_absence_samples <- 2
# Absences may add this share to the false discovery rate, and half of it if
# this many spots have vanished. Where none has, they add nothing.
absence_allowance <- 0.45
half_allowance_spots <- 3
# Few spots are absent at all, so even a weak absence is rare. Beyond this
# p-value it grows with its square, lest chance absences look significant.
striking_absence_p <- 0.005
# A long list has room for a few false spots, but an absence must also stand by
# itself: it is not called unless the spot has vanished with this probability.
least_vanishing_chance <- 0.75
# The limit of detection is this quantile of an image's values.
detection_quantile <- 0.02
# A spot at that limit is still said to have changed by this much, in log2
# units.
least_bound <- 0.1
absence_note <- "only in "

# The fit's `fields`, with a test for each absent spot. `bound` marks those, and
# `absence_p` holds their p-values, in the order of the cells.
with_absent_spots <- function(fields, fit) {
  sides <- contrast_sides(fit)
  values <- exprs(fit$data)
  open <- open_cells(fit$data)
  fields$bound <- array(FALSE, dim(fields$lods))
  for (contrast in which(fields$estimable & colSums(sides) > 0)) {
    own <- sides[, contrast]
    absent <- test_absences(values, open, own, independent_units(fit))
    if (is.null(absent)) next
    cells <- cbind(absent$spot, contrast)
    names <- vapply(1:2, side_name, "", fit = fit, sides = own)
    fields$bound[cells] <- TRUE
    fields$log2_fc[cells] <- absent$log2_fc
    fields$se[cells] <- fields$df[cells] <- NA
    fields$lods[cells] <- stats::qlogis(0.01) - log(absent$chance)
    fields$note[cells] <- paste0(absence_note, names[absent$side])
    fields$absence_p <- c(fields$absence_p, absent$p)
  }
  fields
}

# The side that each of a fit's `notes` says has the spot; otherwise NA.
present_side <- function(notes) {
  sides <- substring(notes, nchar(absence_note) + 1)
  replace(sides, which(!startsWith(notes, absence_note)), NA)
}

# Where a missing value may mean that the spot was too weak. A spot that is
# missing from all images of a gel, or from a ratio, was not matched there. An
# image with no value at all says nothing of any spot.
open_cells <- function(x) {
  gel <- as.integer(gels_of(x))
  matched <- group_sizes(exprs(x), gel)[, gel, drop = FALSE] > 0
  single_stain <- tabulate(gel)[gel] == 1 & !holds_ratios(x)
  by_image <- function(flags) rep(flags, each = nrow(matched))
  (matched | by_image(single_stain)) & by_image(count_known(exprs(x)) > 0)
}

# Each image's sample, or its group in the coarsest random effect: a subject
# that lacks a protein lacks it in every sample.
independent_units <- function(fit) {
  samples <- row_keys(pData(fit$data)[c("condition", "sample")])
  groups <- c(list(match(samples, samples)), fit$random)
  sizes <- vapply(groups, function(group) length(unique(group)), 0L)
  groups[[which.min(sizes)]]
}

# A row for each spot that is only on one `side`; NULL if there is none.
test_absences <- function(values, open, sides, units) {
  counts <- lapply(1:2, function(side) {
    images <- sides == side
    any_of <- function(cells) {
      rowSums(group_sums(1 * cells[, images, drop = FALSE], units[images]) > 0)
    }
    cbind(seen = any_of(!is.na(values)), open = any_of(open))
  })
  only_on <- function(side) {
    counts[[side]][, "seen"] >= min_absence_samples &
      counts[[3 - side]][, "seen"] == 0 &
      counts[[3 - side]][, "open"] >= min_absence_samples
  }
  side <- only_on(1) + 2L * only_on(2)
  if (all(side == 0)) {
    return(NULL)
  }
  level <- rowMeans(values[, sides > 0, drop = FALSE], na.rm = TRUE)
  model <- fit_detection(counts, level, side)
  spot <- which(side > 0)
  limits <- vapply(1:2, function(side) {
    stats::quantile(values[, sides == side], detection_quantile, na.rm = TRUE)
  }, 0)
  size <- pmax(level[spot] - limits[3 - side[spot]], least_bound, na.rm = TRUE)
  data.frame(
    spot = spot, side = side[spot], log2_fc = size * c(1, -1)[side[spot]],
    absence_p_values(model, counts, side)
  )
}

# For each absent spot, the `chance` of missing it on its empty side, given how
# it was seen on the other, and the `p` of that.
absence_p_values <- function(model, counts, side) {
  patterns <- do.call(rbind, lapply(1:2, function(side) {
    absence_patterns(model, counts[[side]], counts[[3 - side]], side)
  }))
  patterns <- patterns[order(patterns$chance), ]
  spot <- which(side > 0)
  seen <- counts[[1]][spot, "seen"] + counts[[2]][spot, "seen"]
  chance <- patterns$chance[match(
    paste(spot, side[spot], seen),
    paste(patterns$spot, patterns$side, patterns$seen)
  )]
  expected <- cumsum(patterns$probability)[
    findInterval(chance * (1 + 1e-9), patterns$chance)
  ]
  # Whatever the model says, a spot's own values may fall on one side by chance.
  open <- cbind(counts[[1]][spot, "open"], counts[[2]][spot, "open"])
  expected <- pmax(
    expected, rowSums(choose(open, seen)) / choose(rowSums(open), seen)
  )
  vanished <- sum(model$vanished)
  allowance <- absence_allowance * vanished / (vanished + half_allowance_spots)
  p <- expected / sum(model$known) / allowance
  doubt <- 1 - model$vanished[spot]
  least <- doubt * (doubt > 1 - least_vanishing_chance)
  p <- pmax(p * pmax(1, p / striking_absence_p), least)
  data.frame(chance, p = pmin(1, p))
}

# Every way in which a spot could be `seen` on one side alone: its `probability`
# if nothing changed, and the `chance` of the empty side, given the other.
absence_patterns <- function(model, own, other, side) {
  ways <- (own[, "open"] - min_absence_samples + 1) *
    (model$known & other[, "open"] >= min_absence_samples)
  spot <- rep(seq_along(ways), pmax(ways, 0))
  seen <- sequence(pmax(ways, 0), from = min_absence_samples)
  odds <- model$log_odds[spot, , drop = FALSE]
  own <- detection_chances(seen, own[spot, "open"], odds + model$offsets[side])
  empty <- detection_chances(
    0, other[spot, "open"], odds + model$offsets[3 - side]
  )
  probability <- c((own * empty) %*% model$weights)
  data.frame(
    spot, side = rep(side, length(spot)), seen, probability,
    chance = pmax(probability / c(own %*% model$weights), 1e-300)
  )
}
