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
      "Plan to find ", settings$fold_change, "-fold changes at a false ",
      "discovery rate of ", percent(settings$fdr)
    )
  } else {
    paste0(
      "Plan to detect a ", settings$fold_change, "-fold change at p < ",
      settings$alpha
    )
  }
  print_summary(title, lines)
  writeLines(strwrap(width = 78, paste0(
    if (listing) {
      "Power is the share of the changed spots that dige_fit() should list"
    } else {
      "Power is the chance for one spot of average SD, tested alone"
    },
    if (nrow(layouts[[1]]) > 1) ", in the weakest comparison", ".",
    if (!is.null(settings$power)) {
      paste0(" You asked for ", percent(settings$power), ".")
    },
    if (!listing) " For a list of all spots, give `fdr`."
  )))
  print_summary("\nIt assumes", assumptions_in_words(settings, attr(x, "sd")))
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
      " only"
    } else {
      ""
    }
  )
}

# Each is named for the argument that sets it.
assumptions_in_words <- function(settings, sd) {
  source <- function(measured) if (measured) "from the pilot" else "assumed"
  # The SDs of the middle four fifths of the spots span this factor each way.
  reach <- exp(stats::qnorm(0.9) * max(0, settings$spread))
  widest <- if (length(unique(settings$spread)) > 1) {
    paste0(names(which.max(settings$spread)), " ")
  }
  c(
    changed = if (!is.null(settings$changed)) {
      paste(
        percent(settings$changed), "of the spots change that much, up or down"
      )
    },
    sd = sprintf(
      "%s (log2, %s)", toString(sprintf("%s %.2f", names(sd), sd)),
      source(settings$pilot)
    ),
    spread = if (reach > 1) {
      sprintf(
        "one spot in ten has over %.1f times that %sSD", reach,
        paste0("", widest)
      )
    } else if (!is.null(settings$spread)) {
      "every spot has those SDs"
    },
    missing = if (isTRUE(settings$missing > 0)) {
      sprintf("spots are missing from %.0f%% of gels", 100 * settings$missing)
    } else {
      "no spot is ever missing; a third is common, and costs power"
    },
    correlation = if (!is.null(settings$subject)) {
      sprintf(
        "one %s's samples share %.0f%% of the biological variance (%s)",
        settings$subject, 100 * settings$correlation,
        source(settings$measured_correlation)
      )
    }
  )
}
