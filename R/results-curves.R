# Monotone curves through a few markers, some of which may be wrong. A curve is
# a list of the positions that it is known `at`, and its `fitted` values there.

# The penalties of the splines that are tried. The last gives a straight line.
curve_penalties <- c(10^seq(-6, 0, by = 0.5), Inf)
# A wrong marker misses the others' curve by this many times the upper quartile
# of their errors, and changes its slope by a factor that no strip or gradient
# does. Or it alone is out of order, by this share of the curve's range.
wrong_marker <- c(errors = 4, slope = 4, disorder = 0.05)

# The curve, with which markers are `wrong`, and the others' `error`.
robust_curve <- function(at, values) {
  kept <- seq_along(at)
  curve <- best_curve(at, values)
  while (length(at) - length(kept) < length(at) %/% 4) {
    # Among few markers, a wrong one makes its neighbours look wrong too.
    suspects <- if (length(kept) > 20) which.max(abs(curve$misses)) else TRUE
    without <- lapply(kept[suspects], function(i) {
      others <- setdiff(kept, i)
      own <- best_curve(at[others], values[others])
      ordered <- is_monotone(values[others][order(at[others])])
      if (is_off_curve(own, at[i], values[i], ordered)) c(own, marker = i)
    })
    without <- Filter(length, without)
    if (length(without) == 0) break
    best <- without[[which.min(vapply(without, `[[`, 0, "score"))]]
    kept <- setdiff(kept, best$marker)
    curve <- best
  }
  misses <- vapply(kept, function(i) {
    others <- setdiff(kept, i)
    alone <- best_curve(at[others], values[others], c(curve$penalty, Inf), TRUE)
    values[i] - curve_at(alone, at[i])
  }, 0)
  c(curve, list(wrong = !seq_along(at) %in% kept, error = sqrt(mean(misses^2))))
}

is_monotone <- function(values) all(diff(values) > 0) || all(diff(values) < 0)

# Whether a marker is wrong, by the curve of the others, which may be `ordered`.
is_off_curve <- function(curve, at, value, ordered) {
  last <- length(curve$at)
  if (last < 2) {
    return(FALSE)
  }
  expected <- curve_at(curve, at)
  beside <- c(
    utils::tail(which(curve$at < at), 1), utils::head(which(curve$at > at), 1)
  )
  rise <- curve$fitted[last] - curve$fitted[1]
  # The steps to its neighbours, as shares of the rise: its own, the curve's,
  # and a straight line's.
  step <- function(to) (to - curve$fitted[beside]) / rise
  own <- step(value) * sign(at - curve$at[beside])
  local <- abs(step(expected))
  even <- abs(at - curve$at[beside]) / diff(range(curve$at))
  limit <- wrong_marker[["slope"]]
  kinked <- own > limit * pmax(local, even) | own < pmin(local, even) / limit
  # Exact markers have errors of rounding alone.
  usual <- max(stats::quantile(abs(curve$misses), 0.75), 1e-6)
  far <- abs(value - expected) > wrong_marker[["errors"]] * usual
  isTRUE(far && any(kinked)) ||
    isTRUE(ordered && any(own < -wrong_marker[["disorder"]]))
}

# Of the monotone curves with these `penalties`, the `first`, or else the one
# whose leave-one-out `misses` are least.
best_curve <- function(at, values, penalties = curve_penalties, first = FALSE) {
  places <- sort(unique(at))
  if (length(places) < 2) {
    return(list(at = places, fitted = mean(values), score = Inf))
  }
  place <- match(at, places)
  counts <- tabulate(place)
  if (length(places) < 4) penalties <- Inf
  # To predict an outermost marker is to extrapolate, which favours a line.
  inner <- length(places) < 4 | (place > 1 & place < length(places))
  curves <- lapply(penalties, function(penalty) {
    if (is.finite(penalty)) {
      spline <- stats::smooth.spline(
        places, c(rowsum(values, place)) / counts, counts / mean(counts),
        lambda = penalty, tol = min(diff(places)) / 4
      )
      fitted <- spline$y
      leverage <- (spline$lev / counts)[place]
    } else {
      fitted <- c(cbind(1, places) %*% qr.solve(cbind(1, at), values))
      leverage <- stats::hat(at)
    }
    misses <- (values - fitted[place]) / pmax(1 - leverage, 1e-9)
    list(
      at = places, fitted = fitted, penalty = penalty, misses = misses,
      score = mean(abs(misses[inner]))
    )
  })
  curves <- Filter(function(curve) {
    is.infinite(curve$penalty) || is_monotone(curve$fitted)
  }, curves)
  curves[[if (first) 1 else which.min(vapply(curves, `[[`, 0, "score"))]]
}

# Hyman's interpolation keeps the curve monotone between the markers. Beyond
# them it goes straight on.
curve_at <- function(curve, at) {
  last <- length(curve$at)
  if (last < 2) {
    return(NA_real_ * at)
  }
  inside <- pmin(pmax(at, curve$at[1]), curve$at[last])
  slopes <- diff(curve$fitted) / diff(curve$at)
  between <- stats::splinefun(curve$at, curve$fitted, method = "hyman")
  between(inside) + (at - inside) * slopes[ifelse(at < inside, 1, last - 1)]
}
