#' Plan an experiment
#'
#' Lays samples out over gels and dyes, and compares the power that the
#' experiment would have with and without an internal standard.
#'
#' @section The layout:
#' Each condition has each dye equally often, or as nearly as its count allows.
#' Subject to that, samples are exchanged between gels for as long as this
#' lowers the mean variance of the differences between conditions. So different
#' conditions share a gel, and each pair meets about equally often. Which sample
#' goes where is random, as is the order of the gels; `set.seed()` governs it.
#'
#' @section Power:
#' A spot's log2 value is taken to be the sum of fixed effects of condition and
#' dye, and of normal gel, biological and technical terms. The standard has no
#' biological term. Both figures are for a spot that is lost from each gel with
#' the chance `missing`: they are means over the ways in which that may happen.
#' Neither counts the standard's help in matching spots.
#'
#' * `power` is that of a t-test in which each spot estimates its own variances,
#'   with Satterthwaite's approximate degrees of freedom.
#' * `best_power` is the power if the variances were known. [dige_fit()] shares
#'   them between spots, and nears this figure as spots grow more alike.
#'
#' A printed plan shows them for the weakest comparison.
#'
#' From a `pilot`, the three variances are moment estimates, averaged over up to
#' 1,000 spots that were matched on at least half of the gels. A pilot that has
#' not been normalised is normalised with `"auto"`. Variances that it cannot
#' tell apart, such as the biological and the technical when no sample and no
#' standard is run twice, keep the proportions that they have in `sd`. A message
#' says so.
#'
#' @param conditions The names of two or more conditions.
#' @param samples The number of biological samples in each condition: one
#'   number, or one per condition. Or a data frame with a row for each sample,
#'   and the columns `sample` and `condition`; its other columns go into the
#'   design, and `conditions` is not needed.
#' @param gels The most gels that can be run. Without `samples`, they are
#'   filled.
#' @param pilot A [DigeSet] of volumes, from gels like those planned.
#' @param standard Whether the layout has a pooled standard on every gel.
#' @param dyes Two or three dyes. The first carries the standard.
#' @param fold_change,alpha The change to detect, and the significance level for
#'   one spot.
#' @param sd The `gel`, `biological` and `technical` SD, by name, in log2 units.
#'   The defaults are round figures, not measurements: a pilot is better.
#' @param missing The share of gels on which a spot is not matched; a third is
#'   common. The default is the pilot's share of missing values, or else 0.
#' @return A design for [read_dige()]: a data frame with the `gel`, `dye`,
#'   `sample` and `condition` of each image. Save it with [write.csv()].
#'
#'   Its `summary()` is a data frame with a row for each pair of conditions,
#'   with and without a `standard`: the numbers of `gels` and `samples`, the
#'   `contrast`, its `se` and `df` with nothing missing, `power` and
#'   `best_power`. A layout that would leave a condition with fewer than two
#'   samples is left out. The SDs that were used are in the plan's attribute
#'   `sd`.
#' @seealso [dige_power()], [dige_check_design()]
#' @examples
#' plan <- dige_plan(c("control", "low", "high"), gels = 6)
#' plan
#' summary(plan)
#'
#' pilot <- dige_normalize(simulate_dige(300, "dye_swap"), "sc_quantile")
#' dige_plan(c("control", "treated"), samples = 5, pilot = pilot)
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
  if (check_flag(standard) && length(dyes) == 1) {
    dige_abort(c(
      "A single stain leaves no dye for a standard.",
      i = "Leave out {.arg standard}, or use more {.arg dyes}."
    ), "argument")
  }
  if (!is.null(gels)) gels <- check_count(gels, max = max_planned %/% 3)
  if (!is.null(power) && !is.null(samples)) {
    dige_abort(c(
      "Give {.arg power} or {.arg samples}: each is worked out from the other.",
      i = "For the power of these samples, give {.arg fdr} alone."
    ), "argument")
  }
  if (!is.null(paired)) check_flag(paired)
  list_samples <- function(samples, pooled) {
    slots <- gels * (length(dyes) - pooled)
    planned_samples(conditions, samples, slots, isTRUE(paired))
  }
  # The search for `power` starts from two samples of each condition.
  first <- list_samples(if (is.null(power)) samples else 2, standard)
  check_budget(first, gels, length(dyes) - standard, standard)
  subject <- check_pairing(first, paired, correlation)
  noise <- planning_noise(
    pilot, sd, missing, if (is.null(subject)) 0 else correlation, spread, listing
  )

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
