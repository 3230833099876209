# Samples that look like another condition than their own.

# For each sample the condition that it `resembles`, or NA; and whether any two
# conditions had the samples to be `checked`. `gaps` are mean squared gaps over
# about `spots` spots, NA for samples that must not be compared.
find_swaps <- function(gaps, design, spots) {
  conditions <- in_order(design$condition)
  members <- split(seq_len(nrow(gaps)), conditions)
  members <- members[lengths(members) > 2]
  resembles <- rep(NA_character_, nrow(gaps))
  checked <- length(members) > 1 && !all(is.na(gaps))
  if (!checked) {
    return(list(resembles = resembles, checked = FALSE))
  }
  gaps <- without_dye_gap(gaps, design)
  best <- rep(0, nrow(gaps))
  for (pair in utils::combn(names(members), 2, simplify = FALSE)) {
    sides <- members[pair]
    both <- unlist(sides)
    gain <- misfit(gaps[both, both], rep(c(FALSE, TRUE), lengths(sides)), spots)
    better <- gain > best[both]
    best[both[better]] <- gain[better]
    resembles[both[better]] <- rep(rev(pair), lengths(sides))[better]
  }
  list(resembles = resembles, checked = TRUE)
}

# Dyes favour some spots, which adds to the gap between any two samples in
# different dyes. Left in, a sample in its condition's rarer dye would stand
# out.
without_dye_gap <- function(gaps, design) {
  other_dye <- !same_label(design$dye)
  known <- !is.na(gaps)
  conditions <- match(design$condition, design$condition)
  pairing <- outer(conditions, conditions, paste)[known]
  within <- other_dye[known] - stats::ave(1 * other_dye[known], pairing)
  if (sum(within^2) == 0) {
    return(gaps)
  }
  gaps - other_dye * max(0, sum(within * gaps[known]) / sum(within^2))
}

# For the samples of two conditions, `second` marking one of them: how much
# nearer each is to the other condition than to its own, or 0 unless that is
# beyond doubt.
misfit <- function(gaps, second, spots) {
  none <- numeric(length(second))
  leaning <- function(trusted) {
    distance_to(gaps, trusted & !second) - distance_to(gaps, trusted & second)
  }
  astray <- function(lean) ifelse(second, -lean, lean)
  # Strays blur their conditions, so the worst is set aside before the next.
  # Past a quarter of a condition, a hidden batch is likelier than swaps.
  trusted <- rep(TRUE, length(second))
  repeat {
    lean <- leaning(trusted)
    spare <- stats::ave(trusted, second, FUN = function(kept) {
      sum(!kept) < max(1, length(kept) %/% 4)
    })
    score <- ifelse(trusted & spare & !is.na(lean), astray(lean), 0)
    if (max(score) <= 0) break
    trusted[which.max(score)] <- FALSE
  }
  if (all(trusted)) {
    return(none)
  }
  # Each condition's centre is where a sample that fits it is expected to lie.
  apart <- mean(gaps[trusted & second, trusted & !second], na.rm = TRUE) -
    pooled_gap(gaps, trusted, second)
  gain <- astray(lean)
  noise <- lean_noise(gaps, gain[trusted] + apart, trusted, second, spots)
  sure <- !trusted & apart > 3 * noise & gain > 0.4 * apart &
    gain + apart > 6 * noise
  ifelse(sure %in% TRUE, gain, 0)
}

within_gap <- function(gaps, members) mean(gaps[members, members], na.rm = TRUE)

pooled_gap <- function(gaps, trusted, second) {
  (within_gap(gaps, trusted & second) + within_gap(gaps, trusted & !second)) / 2
}

# Each sample's squared distance from the centre of `members`, itself left out.
# Taking off half their mean gap removes the members' own noise.
distance_to <- function(gaps, members) {
  known <- !is.na(gaps[, members, drop = FALSE])
  sums <- rowSums(gaps[, members, drop = FALSE], na.rm = TRUE)
  counts <- rowSums(known)
  pairs <- sum(counts[members]) - 2 * counts * members
  among <- (sum(sums[members]) - 2 * sums * members) / pairs
  among[pairs == 0] <- within_gap(gaps, members)
  sums / counts - among / 2
}

# The SD of a sample's leaning: as seen in the `residuals` of the trusted, but
# no less than independent spots would give, which few samples can miss by
# chance.
lean_noise <- function(gaps, residuals, trusted, second, spots) {
  sizes <- c(sum(trusted & second), sum(trusted & !second))
  gap <- pooled_gap(gaps, trusted, second)
  max(
    sqrt(mean(residuals^2, na.rm = TRUE)),
    # Spots' unequal variances raise the SD by about this factor.
    1.4 * gap * sqrt(sum(1 / sizes) / spots)
  )
}
