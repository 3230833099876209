# How the chance of detecting a spot depends on its level.
#
# Its log odds are quadratic in the level, plus a normal term of the spot's own,
# and an offset for a side whose images show fewer spots. Some share of the
# spots is hard to match, and is missed at any level. Another has vanished from
# one side.

# The spot's own term is summed over these points.
detection_nodes <- local({
  z <- seq(-4, 4, by = 0.5)
  list(z = z, weight = proportions(stats::dnorm(z)))
})
# A spot that is hard to match is matched with any one of these chances.
match_chances <- seq(0.05, 0.95, by = 0.1)
level_bins <- 20
# The start of the search, and the SDs of the penalty about it: the constant,
# the slope, the curvature, the log of the spot's own SD, and the log odds of
# vanishing and of being hard to match.
detection_prior <- list(
  mean = c(1, 0, 0, -0.5, -6, -5), sd = c(4, 2, 0.5, 1, 3, 3)
)

detection_chances <- function(seen, open, log_odds) {
  exp(
    lchoose(open, seen) + seen * log_odds +
      open * stats::plogis(-log_odds, log.p = TRUE)
  )
}

# `counts` holds each side's samples that are `seen` and `open`, and `side` the
# only one that has the spot, or 0. Gives the `log_odds` of detection, as spots
# by nodes, the nodes' `weights`, the sides' `offsets`, and the probability that
# each spot has `vanished`.
fit_detection <- function(counts, level, side) {
  known <- !is.na(level)
  # Normal scores, in bins, so that spots fall into few kinds.
  bin <- ceiling(level_bins * rank(level, "keep") / sum(known))
  score <- stats::qnorm((bin - 0.5) / level_bins)
  offsets <- side_offsets(counts, side == 0)
  spots <- cbind(counts[[1]], counts[[2]], score, side)[known, , drop = FALSE]
  keys <- row_keys(spots)
  kinds <- spots[!duplicated(keys), , drop = FALSE]
  kind <- match(keys, unique(keys))
  sizes <- tabulate(kind)
  # Each kind's likelihood if it is an ordinary spot, and if it has vanished.
  likelihoods <- function(theta) {
    odds <- detection_odds(theta, kinds[, "score"])
    weights <- node_weights(theta)
    first <- detection_chances(kinds[, 1], kinds[, 2], odds + offsets[1])
    second <- detection_chances(kinds[, 3], kinds[, 4], odds + offsets[2])
    alone <- first * (kinds[, "side"] == 1) + second * (kinds[, "side"] == 2)
    share <- stats::plogis(theta[5])
    cbind(
      (1 - share) * (first * second) %*% weights + 1e-300,
      share / 2 * alone %*% weights
    )
  }
  theta <- stats::optim(detection_prior$mean, function(theta) {
    sum(((theta - detection_prior$mean) / detection_prior$sd)^2) / 2 -
      sum(sizes * log(rowSums(likelihoods(theta))))
  }, method = "L-BFGS-B", lower = -20, upper = c(20, 20, 20, 2, 0, 2),
  control = list(factr = 1e10))$par
  vanished <- proportions(likelihoods(theta), 1)[kind, 2]
  list(
    log_odds = detection_odds(theta, score), weights = node_weights(theta),
    offsets = offsets, known = known,
    vanished = replace(numeric(length(known)), known, vanished)
  )
}

# The nodes of ordinary spots, and then those of spots that are hard to match.
detection_odds <- function(theta, score) {
  usual <- theta[1] + theta[2] * score + theta[3] * score^2
  matched <- outer(stats::plogis(usual, log.p = TRUE), log(match_chances), `+`)
  cbind(
    outer(usual, exp(theta[4]) * detection_nodes$z, `+`),
    stats::qlogis(matched, log.p = TRUE)
  )
}

node_weights <- function(theta) {
  hard <- stats::plogis(theta[6])
  count <- length(match_chances)
  c((1 - hard) * detection_nodes$weight, rep(hard / count, count))
}

# How far each side's log odds of detection lie from their mean.
side_offsets <- function(counts, ordinary) {
  log_odds <- vapply(counts, function(side) {
    totals <- colSums(side[ordinary, , drop = FALSE])
    stats::qlogis((totals[["seen"]] + 1) / (totals[["open"]] + 2))
  }, 0)
  log_odds - mean(log_odds)
}
