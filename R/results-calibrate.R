#' Give each spot a pI and a mass
#'
#' Turns positions on the gel into pI and mass, from markers or from identified
#' spots. The values then appear in [dige_results()], the pick list, the
#' workbook and the report, and on the axes of [plot_gel()].
#'
#' Each axis gets a smoothing spline, of pI or of the logarithm of mass. Among
#' the splines that only rise or only fall, it is the one that best predicts
#' each inner marker from the others. So it bends with a non-linear strip or a
#' gradient gel, and is nearly straight if the markers scatter. With two or
#' three markers it is straight. Either axis may run either way, and pI runs
#' along `y` if the markers clearly say so.
#'
#' Among four markers or more, one is left out, with a warning, if it alone is
#' clearly out of order. So is one that misses the others' curve by far more
#' than they do, and would make it four times as steep or as flat. Up to a
#' quarter may go. Among few markers, a wrong one that stays in order cannot be
#' told from a bend.
#'
#' A message gives the leave-one-out error: the root mean square by which the
#' markers that were kept miss the curve through the others, at the same
#' smoothness. Beyond the outermost markers the curve goes straight on, and the
#' error is unknown.
#'
#' @inheritParams dige_annotate
#' @param markers A text or Excel file, or a data frame, with `pI`, `MW` or
#'   both, and either `spot` or the master positions `x` and `y`. Cells may be
#'   empty, as the `x` and `pI` of a mass ladder are. By default, the markers
#'   are the spots that hold one protein, with the calculated `pI` and `MW` that
#'   [dige_annotate()] was given. Modified proteins stray from those.
#' @return `x`, whose spot table gains:
#'   * `gel_pI` and `gel_MW`, the latter in the markers' unit, Da or kDa. A pI
#'     that would lie outside 0 to 14 is NA;
#'   * `gel_note`, which says if either is `extrapolated`. It notes a
#'     `possible fragment` if the spot has under two thirds of the mass
#'     calculated for each of its proteins, and is short of it by twice the
#'     leave-one-out error.
#'
#'   The data's `Biobase::notes()` gain `calibration`, with each curve's `axis`,
#'   number of `markers`, `wrong` ones, and `error`, in pH or in log2 of mass.
#'   A second call replaces all this.
#' @examples
#' x <- simulate_dige(n_spots = 200, design = "dye_swap")
#' markers <- data.frame(
#'   x = c(100, 500, 1000, 1500, 2000), pI = c(3.5, 5, 5.8, 6.8, 9.5),
#'   y = c(100, 400, 800, 1200, 1600), MW = c(150, 75, 40, 22, 12)
#' )
#' head(fData(dige_calibrate(x, markers))[c("x", "y", "gel_pI", "gel_MW")], 3)
#' @export
dige_calibrate <- function(x, markers = NULL, encoding = NULL) {
  parts <- parts_of(x)
  data <- parts[["raw"]] %||% parts$data
  need_positions(data, "dige_calibrate()", "the calculated pI and mass")
  found <- if (is.null(markers)) {
    identified_markers(data)
  } else {
    read_markers(markers, data, encoding)
  }
  impossible <- which(found$MW <= 0 | found$pI < 0 | found$pI > 14)
  if (length(impossible) > 0) {
    dige_abort(c(
      "A pI must be from 0 to 14, and a mass above 0.",
      i = "Correct or empty {.val {first_few(found$name[impossible])}}."
    ), "calibration")
  }
  found$MW <- log2(found$MW)
  axes <- marker_axes(found)
  curves <- Map(calibration_curve, names(axes), axes, list(found))
  warn_if_out_of_reach(curves, fData(data))
  for (said in calibration_sentences(curves)) {
    inform_verbatim(said, "calibrated")
  }
  with_each_set(x, function(set) {
    set@experimentData@other$calibration <- curves
    record_inputs(with_gel_measures(set), files_among(list(markers)))
  })
}

measure_words <- c(pI = "pI", MW = "mass")

# The axis along which each measure that the markers have runs.
marker_axes <- function(markers) {
  usual <- c(pI = "x", MW = "y")
  turned <- c(pI = "y", MW = "x")
  given <- colSums(!is.na(markers[names(usual)])) > 0
  if (!any(given)) {
    dige_abort("No marker has a value of pI or mass.", "calibration")
  }
  agreement <- function(axes) {
    mean(vapply(names(which(given)), function(measure) {
      pairs <- stats::na.omit(markers[c(measure, axes[[measure]])])
      if (min(lengths(lapply(pairs, unique))) < 2) {
        return(0)
      }
      abs(stats::cor(pairs[[1]], pairs[[2]], method = "kendall"))
    }, 0))
  }
  (if (agreement(turned) > agreement(usual) + 0.5) turned else usual)[given]
}

calibration_curve <- function(measure, axis, markers) {
  markers <- markers[!is.na(markers[[measure]]), ]
  unplaced <- markers$name[is.na(markers[[axis]])]
  markers <- markers[!is.na(markers[[axis]]), ]
  if (min(lengths(lapply(markers[c(axis, measure)], unique))) < 2) {
    dige_abort(c(
      "A curve needs two markers that differ in {measure_words[[measure]]} and
       in {.field {axis}}.",
      i = "Add markers, or leave out the column {.field {measure}}."
    ), "calibration")
  }
  if (length(unplaced) > 0) {
    dige_warn(
      "Left out of the curve of {measure_words[[measure]]}, for lack of a
       position or a spot of that name: {.val {first_few(unplaced)}}.",
      "calibration"
    )
  }
  curve <- robust_curve(markers[[axis]], markers[[measure]])
  wrong <- markers$name[curve$wrong]
  if (length(wrong) > 0) {
    dige_warn(
      "Left out of the curve of {measure_words[[measure]]}, for lying far from
       the other markers: {.val {first_few(wrong)}}.", "calibration"
    )
  }
  kept <- markers[[measure]][!curve$wrong]
  # Three markers cannot tell their error from a bend, but can be out of order.
  astray <- if (length(kept) > 3) {
    curve$error > stats::sd(kept) * 2 / 3
  } else {
    !is_monotone(unique(kept[order(markers[[axis]][!curve$wrong])]))
  }
  if (isTRUE(astray)) {
    dige_warn(c(
      "The markers' {measure_words[[measure]]} hardly follows their
       {.field {axis}}.",
      i = "Check that they are from this gel, and rely little on the values."
    ), "calibration")
  }
  c(curve[c("at", "fitted", "error")], list(
    axis = axis, markers = length(kept), wrong = wrong
  ))
}

warn_if_out_of_reach <- function(curves, spots) {
  for (measure in names(curves)) {
    curve <- curves[[measure]]
    at <- spots[[curve$axis]]
    reach <- range(curve$at) + c(-1, 1) * diff(range(curve$at))
    if (isTRUE(mean(at < reach[1] | at > reach[2], na.rm = TRUE) > 1 / 4)) {
      dige_warn(c(
        "Many spots lie far beyond the markers of {measure_words[[measure]]}.",
        i = "Spread the markers over the gel, and give their
             {.field {curve$axis}} in the units of the spots' positions."
      ), "calibration")
    }
  }
}

calibration_of <- function(x) x@experimentData@other$calibration

calibration_sentences <- function(curves) {
  unlist(Map(function(curve, measure) {
    paste0(
      "The spots' ", measure_words[[measure]], " was read from a monotone ",
      "curve through ", count_of(curve$markers, "marker"),
      if (length(curve$wrong) > 0) {
        paste0(" (", length(curve$wrong), " more left out)")
      },
      if (is.na(curve$error)) {
        ", too few to tell its error."
      } else {
        paste0(", with a leave-one-out error of ", switch(measure,
          pI = sprintf("%.2f pH units.", curve$error),
          MW = sprintf("%.0f%%.", 100 * (2^curve$error - 1))
        ))
      }
    )
  }, curves, names(curves)), use.names = FALSE)
}

# Signal peptides and odd mobility leave a whole protein above this share of its
# calculated mass.
fragment_share <- 2 / 3

# `x` with the spot columns that follow from its calibration, if it has one.
with_gel_measures <- function(x) {
  curves <- calibration_of(x)
  if (is.null(curves)) {
    return(x)
  }
  spots <- fData(x)
  spots[c("gel_pI", "gel_MW", "gel_note")] <- NULL
  notes <- list()
  for (measure in names(curves)) {
    curve <- curves[[measure]]
    at <- spots[[curve$axis]]
    values <- curve_at(curve, at)
    spots[[paste0("gel_", measure)]] <- switch(measure,
      pI = round(replace(values, which(values < 0 | values > 14), NA), 3),
      MW = signif(2^values, 4)
    )
    notes[[paste(measure_words[[measure]], "extrapolated")]] <-
      at < min(curve$at) | at > max(curve$at)
  }
  if (!is.null(curves$MW)) {
    least <- vapply(calculated_values(x, "MW"), \(own) sort(own)[1], 0)
    limit <- min(fragment_share, 2^(-2 * curves$MW$error), na.rm = TRUE)
    notes$`possible fragment` <- in_kda(spots$gel_MW) < limit * in_kda(least)
  }
  spots$gel_note <- apply(do.call(cbind, notes), 1, function(holds) {
    noted <- names(notes)[which(holds)]
    if (length(noted) > 0) paste(noted, collapse = "; ") else NA_character_
  })
  fData(x) <- spots
  x
}

# No gel's typical protein has 1,000 kDa, or under 1,000 Da.
in_kda <- function(mass) {
  mass / if (isTRUE(stats::median(mass, na.rm = TRUE) > 1000)) 1000 else 1
}

# The spots' "pI" or "MW" on the gel: the calibration's, or else the gel
# program's. NULL if there is neither.
gel_measure <- function(x, measure) {
  own <- Filter(is.numeric, fData(x)[!is_from_identifications(x)])
  patterns <- measure_patterns[[measure]][c("measured", "plain")]
  column <- best_heading(names(own), patterns)
  own[[paste0("gel_", measure)]] %||% if (!is.na(column)) own[[column]]
}

# For each calibrated axis of a map of `positions`: its `title`, and round
# values as `labels`, with the places that they are `at`.
gel_axes <- function(x, positions) {
  curves <- calibration_of(x)
  axes <- lapply(names(curves), function(measure) {
    values <- gel_measure(x, measure)
    at <- positions[[curves[[measure]]$axis]]
    known <- !is.na(values + at)
    if (length(unique(values[known])) < 2) {
      return(NULL)
    }
    if (measure == "MW") values <- in_kda(values)
    labels <- switch(measure,
      pI = pretty(values[known], 7), MW = c(c(1, 1.5, 2, 3, 5, 7) %o% 10^(0:2))
    )
    at <- stats::approx(values[known], at[known], labels, ties = mean)$y
    list(
      title = c(pI = "pI", MW = "Mass (kDa)")[[measure]], at = at[!is.na(at)],
      labels = as_text(labels[!is.na(at)])
    )
  })
  Filter(length, stats::setNames(axes, vapply(curves, `[[`, "", "axis")))
}
