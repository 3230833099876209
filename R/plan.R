#' Plan an experiment
#'
#' Finds how many gels you need, or the power of those that you can afford, and
#' lays the samples out over them. It plans for three dyes, two or a single
#' stain, from a pilot or from stated SDs, with and without an internal
#' standard.
#'
#' | to learn | give |
#' |---|---|
#' | how many gels will find 80% of the changes | `power = 0.8` |
#' | what share of them six gels would find | `gels = 6, fdr = 0.05` |
#' | the same for five samples a side | `samples = 5, fdr = 0.05` |
#' | the power for one spot chosen beforehand | `alpha` in place of `fdr` |
#'
#' @section The layout:
#' Each condition has each dye equally often, or as nearly as its count allows.
#' Subject to that, samples are exchanged between gels for as long as this
#' lowers the mean variance of the differences between conditions. So different
#' conditions share a gel, and each pair meets about equally often. A subject's
#' samples of different conditions then go on one gel, as far as there is room.
#' Otherwise, which sample goes where is random, as is the order of the gels;
#' `set.seed()` governs it.
#'
#' @section Power:
#' A spot's log2 value is taken to be the sum of effects of condition and dye,
#' and of normal gel, biological and technical terms. The standard has no
#' biological term, and a subject's samples share part of theirs. A spot is lost
#' from a whole gel at a time. The standard's help in matching spots is not
#' counted. A printed plan shows the weakest comparison.
#'
#' **With `fdr`**, `power` is the share of the changed spots that
#' [dige_normalize()] and [dige_fit()] should list at that false discovery rate.
#' Spots with too few values to test count as missed. It comes from 20,000
#' spots, each drawn with its own SDs and lost gels and given a moderated
#' t-test, and from the cut-off that Benjamini and Hochberg's rule would reach.
#' Some spots are lost more often than others: two gels' losses have the pilot's
#' correlation, or else 0.1. `vignette("planning")` compares this power with
#' what analyses then reach.
#'
#' **With `alpha`**, `power` is that of a t-test on one spot with the SDs `sd`,
#' which estimates its own variances, on Satterthwaite's degrees of freedom.
#'
#' In both, `best_power` is the power if each spot's variances were known.
#'
#' @section A pilot:
#' The variances are moment estimates, averaged over up to 1,000 spots that were
#' matched on at least half of the gels. A pilot that has not been normalised is
#' normalised with `"auto"`. Variances that it cannot tell apart, such as the
#' biological and the technical when no sample and no standard is run twice,
#' keep the proportions that they have in `sd`. A message says so. That matters
#' most if you plan for other dyes than the pilot had. Ratios to a standard say
#' nothing of the variance between gels; read them with `scale = "ratio"`.
#'
#' With `fdr`, the pilot is also fitted with [dige_fit()]. That shows how its
#' spots differ in SD, and how much its hidden factors help. A larger study may
#' find more factors, and so have more power than was planned.
#'
#' @param conditions The names of two or more conditions.
#' @param samples The number of biological samples in each condition: one
#'   number, or one per condition. Or a data frame with a row for each sample,
#'   and the columns `sample` and `condition`; its other columns go into the
#'   design, and `conditions` is not needed. A column such as `subject`,
#'   `patient` or `mouse` says which samples came from one individual, as in
#'   [dige_fit()].
#' @param gels The most gels that can be run. Without `samples` or `power`, they
#'   are filled.
#' @param pilot A [DigeSet], from gels and samples like those planned.
#' @param standard Whether the layout has a pooled standard on every gel. A
#'   single stain has none.
#' @param dyes The number of dyes on a gel, from 1 to 3, or their names. The
#'   first carries the standard.
#' @param fold_change The change to detect, as it shows in the spots' volumes.
#' @param alpha The significance level for one spot. It applies if it is given,
#'   or if neither `power` nor `fdr` is.
#' @param sd The `gel`, `biological` and `technical` SD, by name, in log2 units,
#'   after normalisation. The defaults are round figures, not measurements: a
#'   pilot is better.
#' @param missing The share of gels on which a spot is not matched; a third is
#'   common. The default is the pilot's share of missing values, or else 0.
#' @param power The power to reach in every comparison, such as 0.8. The plan
#'   has the fewest samples that do, the same number in each condition, and at
#'   most 100.
#' @param fdr The false discovery rate of the list. It is 0.05 if only `power`
#'   is given.
#' @param changed With `fdr`, the share of the spots that differ by
#'   `fold_change` between two conditions; 0.1 by default. The fewer they are,
#'   the harder they are to find.
#' @param paired `TRUE` if each subject gives one sample to every condition. The
#'   design then has a column `subject`.
#' @param correlation The share of the biological variance that a subject's
#'   samples have in common. The default is that of a pilot with subjects, or
#'   else 0.5.
#' @param spread With `fdr`, how spots differ in SD: the SD of its natural log,
#'   for all three terms or for each by name. `sd` is then that of the median
#'   spot, and 0 makes all spots alike. The default is the pilot's, or else
#'   `c(gel = 0, biological = 0.5, technical = 0.15)`, as in [simulate_dige()].
#' @return A design for [read_dige()]: a data frame with the `gel`, `dye`,
#'   `sample` and `condition` of each image. Save it with [write.csv()].
#'
#'   Its `summary()` is a data frame with a row for each pair of conditions,
#'   with and without a `standard`: the numbers of `gels` and `samples`, the
#'   `contrast`, its `se` and `df` with nothing missing, `power` and
#'   `best_power`. The plan's own layout comes first. One that would leave a
#'   condition with fewer than two samples is left out. The SDs that were used
#'   are in the plan's attribute `sd`.
#' @seealso [dige_power()], [dige_check_design()]
#' @examples
#' dige_plan(c("control", "treated"), power = 0.8, fold_change = 2)
#'
#' # Eight patients, each sampled twice, on single-stain gels.
#' dige_plan(c("before", "after"), 8, paired = TRUE, dyes = 1, fdr = 0.05)
#'
#' pilot <- dige_normalize(simulate_dige(300, "dye_swap"))
#' summary(dige_plan(c("control", "low", "high"), gels = 6, pilot = pilot))
#' @export
dige_plan <- function(conditions = NULL, samples = NULL, gels = NULL,
                      pilot = NULL, standard = TRUE,
                      dyes = c("Cy2", "Cy3", "Cy5"), fold_change = 1.5,
                      alpha = 0.01,
                      sd = c(gel = 0.3, biological = 0.25, technical = 0.12),
                      missing = NULL, power = NULL, fdr = NULL, changed = NULL,
                      paired = NULL, correlation = NULL, spread = NULL) {
  listing <- !is.null(fdr) || (!is.null(power) && base::missing(alpha))
  if (listing && base::missing(alpha)) alpha <- NULL
  goal <- planning_goal(fold_change, alpha, power, fdr, changed, listing)
  dyes <- check_dyes(dyes)
  if (base::missing(standard)) standard <- length(dyes) > 1
  if (!is.null(gels)) gels <- check_count(gels, max = max_planned %/% 3)
  check_request(samples, power, check_flag(standard), dyes, paired)
  list_samples <- function(samples, pooled) {
    slots <- gels * (length(dyes) - pooled)
    planned_samples(conditions, samples, slots, isTRUE(paired))
  }
  # The search for `power` starts from two samples of each condition.
  first <- list_samples(if (is.null(power)) samples else 2, standard)
  check_budget(first, gels, length(dyes) - standard, standard)
  subject <- check_pairing(first, paired, correlation)
  if (is.null(subject)) correlation <- 0
  noise <- planning_noise(pilot, sd, missing, correlation, spread, listing)

  plan_for <- function(samples, pooled) {
    listed <- list_samples(samples, pooled)
    if (is_replicated(listed)) {
      design <- lay_out(listed, dyes, pooled)
      rows <- planned_power(design, levels(listed$condition), goal, noise)
      list(design = design, power = rows)
    }
  }
  plans <- list()
  for (pooled in c(standard, if (length(dyes) > 1) !standard)) {
    plan <- if (is.null(power)) {
      plan_for(samples, pooled)
    } else {
      most <- most_samples(nlevels(first$condition), dyes, pooled, gels)
      smallest_plan(function(n) plan_for(n, pooled), power, most)
    }
    if (pooled == standard) check_reached(plan$power, goal, gels)
    plans <- c(plans, list(plan))
  }
  structure(
    plans[[1]]$design,
    power = do.call(rbind, lapply(plans, `[[`, "power")), sd = noise$sd,
    settings = c(
      goal, list(pilot = !is.null(pilot), subject = subject),
      noise[intersect(stated_noise, names(noise))]
    ),
    format_version = format_version, class = c("dige_plan", "data.frame")
  )
}

check_request <- function(samples, power, standard, dyes, paired) {
  if (!is.null(paired)) check_flag(paired)
  if (standard && length(dyes) == 1) {
    dige_abort(c(
      "A single stain leaves no dye for a standard.",
      i = "Leave out {.arg standard}, or use more {.arg dyes}."
    ), "argument")
  }
  if (!is.null(power) && !is.null(samples)) {
    dige_abort(c(
      "Give {.arg power} or {.arg samples}: each is worked out from the other.",
      i = "For the power of these samples, give {.arg fdr} alone."
    ), "argument")
  }
}

# What a plan keeps of the noise, to print as its assumptions.
stated_noise <- c("missing", "correlation", "source", "spread", "factors")

# What counts as finding a change: a p-value below `alpha`, or a place on the
# list at `fdr`.
planning_goal <- function(fold_change, alpha, power, fdr, changed, listing) {
  if (listing && !is.null(alpha)) {
    dige_abort(c(
      "Give {.arg alpha} or {.arg fdr}, not both.",
      i = "{.arg fdr} is for a list of spots, and {.arg alpha} for one spot."
    ), "argument")
  }
  if (!listing && !is.null(changed)) refuse_without_fdr("changed")
  goal <- if (listing) {
    list(fdr = fdr %||% 0.05, changed = changed %||% 0.1)
  } else {
    list(alpha = alpha)
  }
  goal$power <- power
  for (name in names(goal)) {
    check_probabilities(check_number(goal[[name]], name = name), name = name)
  }
  c(list(fold_change = check_fold_changes(check_number(fold_change))), goal)
}

refuse_without_fdr <- function(name) {
  dige_abort(c(
    "{.arg {name}} has no bearing on the test of one spot.",
    i = "To plan for a list of spots, give {.arg fdr}, and no {.arg alpha}."
  ), "argument")
}

# The search goes no further than this many samples of each condition.
max_searched <- 100

most_samples <- function(conditions, dyes, standard, gels) {
  gels <- min(gels, max_planned %/% length(dyes))
  min(max_searched, (gels * (length(dyes) - standard)) %/% conditions)
}

# The smallest `plan_for(n)` whose weakest comparison has the `power`, or else
# the largest. The range doubles until it holds the answer, and is then halved.
smallest_plan <- function(plan_for, power, most) {
  too_few <- 1
  enough <- Inf
  best <- NULL
  while (too_few < most && enough - too_few > 1) {
    n <- min(most, max(8, 2 * too_few), (too_few + enough) / 2) %/% 1
    plan <- plan_for(n)
    reached <- min(plan$power$power) >= power
    if (reached) enough <- n else too_few <- n
    if (reached || n == most) best <- plan
  }
  best
}

check_reached <- function(rows, goal, gels) {
  if (isTRUE(min(rows$power) < goal$power)) {
    dige_abort(c(
      "{rows$samples[1]} samples on {rows$gels[1]} gels have
       {floor(100 * min(rows$power))}% power for a {goal$fold_change}-fold
       change, short of {percent(goal$power)}.",
      i = "Ask for less {.arg power} or a larger {.arg fold_change}.",
      i = if (is.null(gels)) {
        "The search ends there. For a larger study, give {.arg samples}."
      } else {
        "To learn how many gels it would take, leave out {.arg gels}."
      }
    ), "power")
  }
}

#' @export
summary.dige_plan <- function(object, ...) {
  check_no_dots(...)
  attr(object, "power")
}

# The power belongs to the whole layout, so a part of it is a plain data frame.
#' @export
`[.dige_plan` <- function(x, ...) {
  attributes(x) <- attributes(x)[c("names", "row.names")]
  structure(x, class = "data.frame")[...]
}
