# A plan as it is read at the bench: the answer, what it assumes, and the gels.

#' @export
print.dige_plan <- function(x, ...) {
  settings <- attr(x, "settings")
  listing <- !is.null(settings$fdr)
  layouts <- split(summary(x), in_order(summary(x)$standard))
  lines <- vapply(layouts, layout_in_words, "", settings, x)
  names(lines) <- ifelse(names(layouts), "a standard", "no standard")
  if (!anyDuplicated(x$gel)) names(lines) <- "single stain"
  names(lines)[1] <- paste(names(lines)[1], "(below)")
  title <- if (listing) {
    paste0(
      "Plan to find ", if (!is.null(settings$power)) {
        paste(percent(settings$power), "of the ")
      },
      settings$fold_change, "-fold changes at a false ",
      "discovery rate of ", percent(settings$fdr)
    )
  } else {
    paste0(
      "Plan to detect a ", settings$fold_change, "-fold change at p < ",
      settings$alpha
    )
  }
  print_summary(title, lines)
  writeLines(strwrap(width = 79, paste0(
    if (listing) {
      "Power is the share of the changed spots that dige_fit() should list"
    } else {
      "Power is the chance for one spot of average SD, tested alone"
    },
    if (nrow(layouts[[1]]) > 1) ", in the weakest comparison", ".",
    if (!listing) " For the power of a whole list, give `fdr = 0.05`."
  )))
  print_summary(
    "\nAssumptions, with SDs in log2 units",
    assumptions_in_words(settings, attr(x, "sd"))
  )
  writeLines("")
  gels <- tapply(
    x$sample, list(gel = gels_of(x), dye = in_order(x$dye)), identity
  )
  print(gels, quote = FALSE, na.print = "-")
  invisible(x)
}

# "8 gels, 16 samples (8 per condition): 83% power"
layout_in_words <- function(rows, settings, plan) {
  each <- rows$samples[1] / nlevels(conditions_of(plan))
  sprintf(
    "%s%s on %s: %.0f%% power%s",
    count_of(rows$samples[1], "sample"),
    if (is.null(settings$power)) "" else sprintf(" (%d per condition)", each),
    count_of(rows$gels[1], "gel"), 100 * min(rows$power),
    if (is.null(settings$fdr)) {
      sprintf(", at best %.0f%%", 100 * min(rows$best_power))
    } else if (isTRUE(min(rows$power) < settings$power)) {
      ", too little"
    } else {
      ""
    }
  )
}

# Each is named for the argument that sets it.
assumptions_in_words <- function(settings, sd) {
  # A plan that an earlier version stored says only whether it had a pilot.
  source <- settings$source %||%
    c(sd = if (settings$pilot) "from the pilot" else "assumed")
  c(
    changed = if (!is.null(settings$changed)) {
      paste(
        percent(settings$changed), "of the spots change that much, up or down"
      )
    },
    sd = sprintf(
      "%s (%s)", toString(sprintf("%s %.2f", names(sd), sd)),
      source[["sd"]]
    ),
    spread = spread_in_words(settings$spread),
    missing = if (isTRUE(settings$missing > 0)) {
      paste(
        "on average, a spot is missing from",
        percent(signif(settings$missing, 2)), "of the gels"
      )
    } else {
      "no spot is ever missing; a third is common, and takes more gels"
    },
    correlation = if (!is.null(settings$subject)) {
      sprintf(
        "%.2f between samples of one %s (%s)", settings$correlation,
        settings$subject, source[["correlation"]]
      )
    },
    pilot = if (isTRUE(settings$factors > 0)) {
      paste0(
        "it shows ", count_of(settings$factors, "hidden factor"),
        "; a larger study may gain power from more"
      )
    }
  )
}

spread_in_words <- function(spread) {
  if (is.null(spread)) {
    return(NULL)
  }
  if (max(spread) == 0) {
    return("every spot has those SDs")
  }
  widest <- if (min(spread) < max(spread)) names(which.max(spread))
  paste(c(
    "one spot in ten has over", round(exp(stats::qnorm(0.9) * max(spread)), 1),
    "times the median", widest, "SD"
  ), collapse = " ")
}
