# The noise that a plan allows for: as stated, or as in a pilot.

max_missing <- 0.9
least_sd <- 0.001

# Round figures for what is not stated, like those of simulate_dige(): the share
# of the biological variance that a subject's samples have in common; the SD
# over spots of the log of each SD; and the correlation between two gels' losses
# of a spot, since weak spots are lost more often.
usual_correlation <- 0.5
usual_spread <- c(gel = 0, biological = 0.5, technical = 0.15)
usual_clumping <- 0.1

# So many spots are drawn that chance moves a power by under half a point.
drawn_spots <- 20000

# The `sd`, `correlation` and share `missing`, and the `settings` that a printed
# plan states. `by_spot` adds the `clumping` of the losses, and the three
# `variances` of many spots; `sd` is then that of the median spot.
planning_noise <- function(pilot, sd, missing, correlation, spread, by_spot) {
  sd <- stated <- check_by_term(sd, 10)
  check_number(sd[["technical"]], least_sd, name = "sd[\"technical\"]")
  if (!is.null(spread) && !by_spot) refuse_without_fdr("spread")
  ratios <- FALSE
  if (!is.null(pilot)) {
    check_digeset(pilot)
    need_replicates(pilot, "A pilot", "the argument `sd`")
    ratios <- pilot@scale == "ratio" ||
      "standard" %in% normalizations_of(pilot) || by_spot && holds_ratios(pilot)
    if (length(normalizations_of(pilot)) == 0) pilot <- dige_normalize(pilot)
    if (ratios) pilot <- pilot[, !is_standard(pilot)]
    sd <- pilot_sd(pilot, sd, ratios)
    missing <- missing %||% min(mean(is.na(exprs(pilot))), max_missing)
  }
  measured <- is.null(correlation) && !is.null(attr(sd, "correlation"))
  correlation <- correlation %||% attr(sd, "correlation") %||% usual_correlation
  noise <- list(
    sd = c(sd), correlation = check_number(correlation, 0, 1),
    missing = check_number(missing %||% 0, 0, max_missing, name = "missing")
  )
  if (by_spot) {
    noise$clumping <- if (is.null(pilot)) usual_clumping else pilot_clumping(pilot)
    noise$variances <- withr::with_seed(
      1, spot_variances(pilot, sd, spread, ratios)
    )
    if (ratios) noise$variances[, "gel"] <- stated[["gel"]]^2
    if (!is.null(pilot)) noise$sd[] <- sqrt(column_medians(noise$variances))
  }
  noise$settings <- c(noise[c("missing", "correlation")], list(
    pilot = !is.null(pilot), measured_correlation = measured,
    spread = attr(noise$variances, "spread")
  ))
  noise
}

# Spots by terms, with the attribute `spread`.
spot_variances <- function(pilot, sd, spread, ratios) {
  # Without biological replicates, a pilot cannot show how their SD varies.
  shown <- !is.null(pilot) && nrow(distinct_samples(pilot)) >
    max(2, nlevels(conditions_of(pilot)))
  if (shown && !is.null(spread)) {
    dige_abort(c(
      "The pilot shows how the spots differ in SD.",
      i = "Leave out {.arg spread}, or {.arg pilot}."
    ), "argument")
  }
  if (shown) {
    multiples <- pilot_multiples(pilot, sd, ratios, drawn_spots)
    spread <- replace(usual_spread, TRUE, stats::sd(log(multiples)) / 2)
  } else {
    spread <- spread %||% usual_spread
    if (length(spread) == 1 && is.null(names(spread))) {
      spread <- replace(usual_spread, TRUE, check_number(spread))
    }
    spread <- check_by_term(spread, 2)
    normal <- stats::rnorm(3 * drawn_spots)
    multiples <- exp(2 * rep(spread, each = drawn_spots) * normal)
  }
  variances <- rep(sd^2, each = drawn_spots) * multiples
  structure(
    matrix(variances, drawn_spots, dimnames = list(NULL, names(sd))),
    spread = spread
  )
}

check_by_term <- function(x, max, name = deparse(substitute(x))) {
  parts <- names(usual_spread)
  if (length(x) != 3 || !setequal(names(x), parts)) {
    refuse_argument(name, paste("three numbers named", in_words(parts)), x)
  }
  check_numbers(x, 0, max, name = name)[parts]
}
