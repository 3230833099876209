# Monotone curves through a few markers, some of which may be wrong. A curve is
# a list of the positions that it is known `at`, and its `fitted` values there.

# The penalties of the splines that are tried. The last gives a straight line.
curve_penalties <- c(10^seq(-6, 0, by = 0.5), Inf)
# A wrong marker misses the others' curve by this many of their median errors,
# and changes its slope by this factor, which no strip or gradient does.
wrong_marker <- c(errors = 5, slope = 4)

# The curve, with which markers are `wrong`, and the others' `error`.
robust_curve <- function(at, values) {
  kept <- seq_along(at)
  curve <- best_curve(at, values)
  while (length(at) - length(kept) < length(at) %/% 4) {
    # Among few markers, a wrong one makes its neighbours look wrong too.
    suspects <- if (length(kept) > 20) which.max(abs(curve$misses)) else TRUE
    without <- lapply(kept[suspects], function(i) {
      others <- setdiff(kept, i)
      c(best_curve(at[others], values[others]), marker = i)
    })
    best <- without[[which.min(vapply(without, `[[`, 0, "score"))]]
    if (!is_off_curve(best, at[best$marker], values[best$marker])) break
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

is_off_curve <- function(curve, at, value) {
  expected <- curve_at(curve, at)
  beside <- c(
    utils::tail(curve$fitted[curve$at < at], 1),
    utils::head(curve$fitted[curve$at > at], 1)
  )
  slopes <- (value - beside) / (expected - beside)
  # Exact markers have errors of rounding alone.
  usual <- max(stats::median(abs(curve$misses)), 1e-6)
  limit <- wrong_marker[["slope"]]
  isTRUE(
    abs(value - expected) > wrong_marker[["errors"]] * usual &&
      any(slopes > limit | slopes < 1 / limit)
  )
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
      score = mean(abs(misses))
    )
  })
  curves <- Filter(function(curve) {
    steps <- diff(curve$fitted)
    is.infinite(curve$penalty) || all(steps > 0) || all(steps < 0)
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
