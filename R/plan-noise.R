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

# The `sd`, `correlation` and share `missing`, and the `source` of the first two
# in words. For `listing` spots at a false discovery rate, also the fields of
# spot_noise(), and the spots' `variances`.
planning_noise <- function(pilot, sd, missing, correlation, spread, listing) {
  sd <- stated <- check_by_term(sd, 10)
  check_number(sd[["technical"]], least_sd, name = "sd[\"technical\"]")
  if (!is.null(spread) && !listing) refuse_without_fdr("spread")
  source <- c(sd = "assumed", correlation = "assumed")
  ratios <- FALSE
  if (!is.null(pilot)) {
    need_replicates(check_digeset(pilot), "A pilot", "the argument `sd`")
    ratios <- is_ratio_pilot(pilot, listing)
    if (length(normalizations_of(pilot)) == 0) pilot <- dige_normalize(pilot)
    if (ratios) pilot <- pilot[, !is_standard(pilot)]
    sd <- pilot_sd(pilot, sd, ratios)
    missing <- missing %||% min(mean(is.na(exprs(pilot))), max_missing)
    found <- paste0(if (!attr(sd, "resolved")) "partly ", "from the pilot")
    source[c(TRUE, is.null(correlation) & !is.null(attr(sd, "correlation")))] <-
      found
  }
  correlation <- correlation %||% attr(sd, "correlation") %||% usual_correlation
  noise <- list(
    sd = c(sd), correlation = check_number(correlation, 0, 1), source = source,
    missing = check_number(missing %||% 0, 0, max_missing, name = "missing")
  )
  if (listing) {
    spots <- withr::with_seed(1, spot_noise(pilot, sd, spread, ratios))
    noise[names(spots)] <- spots
    if (ratios) noise$sd[["gel"]] <- stated[["gel"]]
    noise$variances <- noise$multiples * rep(noise$sd^2, each = drawn_spots)
  }
  noise
}

# Log values near zero are ratios too, but the power of one spot takes them as
# volumes unless they are declared.
is_ratio_pilot <- function(pilot, listing) {
  pilot@scale == "ratio" || "standard" %in% normalizations_of(pilot) ||
    (listing && holds_ratios(pilot))
}

# How spots differ: the `sd` of the median spot, the `multiples` of its three
# variances in many spots, their `spread`, and the `clumping` of the losses.
# A pilot adds `left` and `factors`, as in pilot_spots().
spot_noise <- function(pilot, sd, spread, ratios) {
  clumping <- if (is.null(pilot)) usual_clumping else pilot_clumping(pilot)
  # Without biological replicates, a pilot cannot show how their SD varies.
  shown <- !is.null(pilot) &&
    nrow(distinct_samples(pilot)) > max(2, nlevels(conditions_of(pilot)))
  if (!shown) {
    spread <- spread %||% usual_spread
    if (length(spread) == 1 && is.null(names(spread))) {
      spread <- replace(usual_spread, TRUE, check_number(spread))
    }
    spread <- check_by_term(spread, 2)
    normal <- matrix(stats::rnorm(3 * drawn_spots), drawn_spots)
    return(list(
      multiples = exp(2 * sweep(normal, 2, spread, `*`)), spread = spread,
      clumping = clumping
    ))
  }
  if (!is.null(spread)) {
    dige_abort(c(
      "The pilot shows how the spots differ in SD.",
      i = "Leave out {.arg spread}, or {.arg pilot}."
    ), "argument")
  }
  spots <- pilot_spots(pilot, sd, ratios, drawn_spots)
  middle <- stats::median(spots$multiples)
  c(spots[c("left", "factors")], list(
    sd = c(sd) * sqrt(middle), clumping = clumping,
    multiples = matrix(spots$multiples / middle, drawn_spots, 3),
    spread = replace(usual_spread, TRUE, stats::sd(log(spots$multiples)) / 2)
  ))
}

check_by_term <- function(x, max, name = deparse(substitute(x))) {
  parts <- names(usual_spread)
  if (length(x) != 3 || !setequal(names(x), parts)) {
    refuse_argument(name, paste("three numbers named", in_words(parts)), x)
  }
  check_numbers(x, 0, max, name = name)[parts]
}
