# Why a spot that did not change may be missing.
#
# A sample shows a spot with log odds that are linear in the spot's level, by a
# line of the sample's own. A spot that shows must also be matched, and a whole
# batch may lose it. Here `seen` and `gaps` are spots by independent samples; a
# cell that is neither says nothing.

# Wide normal priors, which keep a line finite where a sample has no gaps: on
# its log odds at the mean level, and on the log of its slope. That slope takes
# a spot from rarely to mostly seen within 4-fold; ratios, with no level, keep
# it.
detection_prior <- list(mean = c(0, log(2)), sd = c(5, 1))
# Levels are shared between the points of a grid, which is this fine in log2
# units: about the noise of one value.
level_step <- 0.25
# The kinds of spot, whose shares are fitted: the chance of being `matched`, and
# how many log2 units `fainter` the spot looks than its level says. If spots
# differ in that, each has a `steeper` curve than their average.
spot_kinds <- rbind(
  expand.grid(matched = seq(0.1, 0.7, by = 0.2), fainter = 0, steeper = 1),
  expand.grid(
    matched = c(0.9, 1), fainter = seq(-2, 2, by = 0.5), steeper = c(1, 3)
  )
)
# The other tests spend nearly all of the false discovery rate, so absences must
# add to it. This is the most they may add, as a share of it.
absence_tolerance <- 1 / 2
# Absences whose log odds are this close count as partly tied, so that p-values
# do not jump when two change places.
tie_width <- 0.1

# Each spot's mean, about that of all spots, with the images' own levels taken
# out by alternating means. A plain mean would rise where faint images lack it.
spot_levels <- function(values) {
  seen <- 1 * !is.na(values)
  totals <- list(rowSums(values, na.rm = TRUE), colSums(values, na.rm = TRUE))
  counts <- list(rowSums(seen), colSums(seen))
  shifts <- totals[[2]] / counts[[2]]
  for (pass in 1:20) {
    level <- c(totals[[1]] - seen %*% shifts) / counts[[1]]
    shifts <- c(totals[[2]] - level %*% seen) / counts[[2]]
  }
  level - mean(level)
}

# The `log_odds` that each sample shows each spot, and the samples' `slopes`.
# The `expected` share seen levels off at a ceiling, so that gaps with other
# causes do not flatten the curves.
detection_curves <- function(seen, gaps, level) {
  below <- floor(level / level_step)
  part <- level / level_step - below
  points <- c(below, below + 1)
  on_grid <- function(cells) {
    rowsum(rbind(cells * (1 - part), cells * part), points)
  }
  hits <- on_grid(seen)
  misses <- on_grid(gaps)
  grid <- cbind(1, sort(unique(points)) * level_step)
  # The ceiling's log odds come first, with the same prior as the others.
  prior <- lapply(detection_prior, function(x) c(x[1], rep(x, ncol(seen))))
  as_lines <- function(theta) {
    pairs <- matrix(theta[-1], 2)
    rbind(pairs[1, ], exp(pairs[2, ]))
  }
  # From a low ceiling, a line could run off and leave its gaps to that.
  start <- replace(prior$mean, 1, prior$sd[1])
  theta <- posterior_mode(start, function(theta) {
    lines <- as_lines(theta)
    odds <- grid %*% lines
    top <- stats::plogis(theta[1])
    hidden <- stats::plogis(-odds)
    missed <- stats::plogis(-theta[1]) + top * hidden
    pull <- hits - misses * top * (1 - hidden) / missed
    by_line <- crossprod(grid, pull * hidden) * rbind(1, lines[2, ])
    away <- (theta - prior$mean) / prior$sd
    list(
      value = sum(hits * (log(top) + stats::plogis(odds, log.p = TRUE))) +
        sum(misses * log(missed)) - sum(away^2) / 2,
      gradient = c(sum(pull) * (1 - top), by_line) - away / prior$sd
    )
  })
  lines <- as_lines(theta)
  log_odds <- cbind(1, level) %*% lines
  list(
    log_odds = log_odds, slopes = lines[2, ],
    expected = stats::plogis(theta[1]) * stats::plogis(log_odds)
  )
}

# For each absent `spot`, the `log_chance` of its empty side if it did not
# change, and its `p`. `kept` holds its gaps on the other side.
absence_chances <- function(seen, gaps, spot, kept, curves, batch) {
  # An absent spot has a second row, in which its empty side says nothing.
  rows <- c(seq_len(nrow(seen)), spot)
  curves$log_odds <- curves$log_odds[rows, , drop = FALSE]
  terms <- kind_terms(seen[rows, , drop = FALSE], rbind(gaps, kept), curves)
  fit_with <- function(batch) {
    fit_shares(gap_patterns(terms, batch), nrow(seen), spot)
  }
  best <- fit_with(NULL)
  if (!is.null(batch)) {
    batched <- fit_with(batch)
    if (batched$value > best$value) best <- batched
  }
  list(
    log_chance = best$log_chance, p = absence_p_values(best$doubt, nrow(seen))
  )
}

# Fits the chance that a batch loses a spot, the share of the spots that has
# vanished, from either side alike, and the shares of the kinds.
fit_shares <- function(patterns, spots, absent) {
  second <- spots + seq_along(absent)
  kinds <- nrow(spot_kinds)
  evaluate <- function(theta) {
    lost <- stats::plogis(theta[1])
    share <- stats::plogis(theta[2])
    weights <- proportions(exp(theta[-(1:2)]))
    fitted <- patterns(lost, weights)
    log_chance <- fitted$value[absent] - fitted$value[second]
    doubt <- log_chance + log(2) - theta[2]
    vanished <- stats::plogis(-doubt)
    pulls <- fitted$gradient(
      c(replace(rep(1, spots), absent, 1 - vanished), vanished)
    )
    # The priors are worth one spot each way, and one among all the kinds.
    list(
      value = sum(fitted$value[-second]) + spots * log1p(-share) -
        sum(stats::plogis(doubt, log.p = TRUE)) + mean(log(weights)) +
        sum(stats::dlogis(theta[1:2], log = TRUE)),
      gradient = c(
        pulls$lost + 1 - 2 * lost, sum(vanished) + 1 - (spots + 2) * share,
        pulls$kinds + 1 / kinds - (spots + 1) * weights
      ),
      log_chance = log_chance, doubt = doubt
    )
  }
  evaluate(posterior_mode(numeric(kinds + 2), evaluate))
}

# `doubt` holds the log odds that each absence is chance. Their sum, over those
# no more doubtful, exceeds the number of false calls that they would bring.
# Benjamini and Hochberg's rule takes p * `spots` for that number.
absence_p_values <- function(doubt, spots) {
  # Beyond these the odds underflow, or the p-value is 1 in any case.
  doubt <- pmin(pmax(doubt, -700), 50)
  sorted <- sort(doubt)
  area <- function(to) {
    last <- findInterval(to, sorted)
    to * cumsum(exp(sorted))[last] - cumsum(sorted * exp(sorted))[last]
  }
  false <- (area(doubt + tie_width) - area(doubt)) / tie_width
  pmin(1, false / spots / absence_tolerance)
}

# Log likelihoods with a column for each kind: of each spot's `hits` together,
# and of the `misses` one by one, which lie in `cells`.
kind_terms <- function(seen, gaps, curves) {
  cells <- which(gaps, arr.ind = TRUE)
  hits <- outer(rowSums(seen), log(spot_kinds$matched))
  misses <- matrix(0, nrow(cells), nrow(spot_kinds))
  curve <- row_keys(spot_kinds[c("fainter", "steeper")])
  for (own in split(seq_along(curve), curve)) {
    kind <- spot_kinds[own[1], ]
    shift <- rep(kind$fainter * curves$slopes, each = nrow(seen))
    odds <- kind$steeper * (curves$log_odds - shift)
    shown <- stats::plogis(odds, log.p = TRUE)
    hits[, own] <- hits[, own] + rowSums(seen * shown)
    matched <- spot_kinds$matched[own]
    misses[, own] <- log(
      outer(-expm1(shown[cells]), matched) +
        rep(1 - matched + 1e-300, each = nrow(cells))
    )
  }
  list(seen = seen, cells = cells, hits = hits, misses = misses)
}

# A function of the chance that a batch has `lost` a spot, and of the `weights`
# of the kinds. It gives each row's log likelihood, and a function for the
# derivatives of their sum, with each row taken `counts` times.
gap_patterns <- function(terms, batch) {
  spot <- terms$cells[, 1]
  sums <- function(cells, by) {
    rowsum(terms$misses[cells, , drop = FALSE], by[cells], reorder = FALSE)
  }
  # A batch may have lost a spot only if its `whole` lacks it.
  whole <- logical(length(spot))
  held <- 0
  key <- spot
  if (!is.null(batch)) {
    found <- group_sums(1 * terms$seen, batch) > 0
    key <- spot + nrow(found) * (batch[terms$cells[, 2]] - 1)
    whole <- !found[key]
    held <- rowSums(found)
  }
  fixed <- terms$hits
  some <- unique(spot[!whole])
  fixed[some, ] <- fixed[some, ] + sums(!whole, spot)
  top <- fixed[cbind(seq_len(nrow(fixed)), max.col(fixed, "first"))]
  relative <- exp(fixed - top)
  unseen <- exp(sums(whole, key))
  row <- spot[whole][!duplicated(key[whole])]
  at <- unique(row)
  function(lost, weights) {
    empty <- lost + (1 - lost) * unseen
    scaled <- relative
    scaled[at, ] <- scaled[at, ] * exp(rowsum(log(empty), row, reorder = FALSE))
    total <- c(scaled %*% weights) + 1e-300
    gradient <- function(counts) {
      rise <- (scaled[row, , drop = FALSE] * (1 - unseen) / empty) %*% weights
      list(
        lost = lost * (1 - lost) * sum((counts / total)[row] * rise) -
          lost * sum(counts * held),
        kinds = c((counts / total) %*% scaled) * weights
      )
    }
    list(value = top + log(total) + held * log1p(-lost), gradient = gradient)
  }
}

# `evaluate` gives a log posterior's `value` and `gradient`. The search runs to
# the limit of precision, lest rounding in the data move the p-values.
posterior_mode <- function(start, evaluate) {
  last <- NULL
  at <- function(theta) {
    if (!identical(theta, last$theta)) {
      last <<- c(evaluate(theta), list(theta = theta))
    }
    last
  }
  stats::optim(
    start, function(theta) -at(theta)$value,
    function(theta) -at(theta)$gradient,
    method = "L-BFGS-B", lower = -30, upper = 30,
    control = list(factr = 10, maxit = 1000, lmm = 30)
  )$par
}
