#' What a fit answers
#'
#' R's usual questions, for the result of [dige_fit()] or [dige_analyze()].
#'
#' * `coef()` gives the log2 fold changes, as a matrix of spots by contrasts.
#' * `summary()` counts the spots that changed in each contrast.
#' * `anova()` is [dige_terms()], and `as.data.frame()` is [dige_results()].
#' * `plot()` is [plot_volcano()].
#'
#' @param object,x The result of [dige_fit()] or [dige_analyze()].
#' @param fdr,min_fold A spot counts as changed at this false discovery rate,
#'   and from this fold change on. With several contrasts the rate holds over
#'   them all; see [dige_results()].
#' @param row.names,optional As for [as.data.frame()].
#' @param ... For `as.data.frame()` and `plot()`, the arguments of
#'   [dige_results()] and [plot_volcano()]. The others take none.
#' @return `summary()` gives a data frame with a row per `contrast`: the spots
#'   `tested`, those `up` and `down`, and how many of those were `absent` from
#'   one side. If many of them move as one pattern, printing it says so; see
#'   [dige_results()].
#' @examples
#' fit <- dige_fit(dige_normalize(simulate_dige(n_spots = 300)))
#' summary(fit)
#' head(coef(fit))
#' head(anova(fit))
#' @name dige_fit-methods
NULL

#' @rdname dige_fit-methods
#' @importFrom stats coef
#' @export
coef.dige_fit <- function(object, ...) {
  check_no_dots(...)
  parts_of(object, "fit")$fit$log2_fc
}

#' @rdname dige_fit-methods
#' @export
summary.dige_fit <- function(object, fdr = 0.05, min_fold = 1, ...) {
  check_no_dots(...)
  parts <- parts_with_results(object)
  results <- chosen_results(parts$results, NULL)
  calls <- change_calls(results, check_rule(fdr, min_fold))
  count <- function(rows) as.vector(table(results$contrast[rows]))
  counts <- data.frame(
    contrast = levels(results$contrast), tested = count(!is.na(results$p)),
    up = count(calls > 0), down = count(calls < 0),
    absent = count(calls != 0 & is.na(results$se))
  )
  patterns <- pattern_sentences(parts$fit, results, calls)
  if (is.null(patterns)) {
    return(counts)
  }
  class(counts) <- c("dige_summary", class(counts))
  structure(counts, patterns = patterns)
}

#' @export
print.dige_summary <- function(x, ...) {
  NextMethod()
  writeLines(strwrap(attr(x, "patterns")))
  invisible(x)
}

#' @rdname dige_fit-methods
#' @importFrom stats anova
#' @export
anova.dige_fit <- function(object, ...) {
  check_no_dots(...)
  dige_terms(object)
}

#' @rdname dige_fit-methods
#' @export
as.data.frame.dige_fit <- function(
    x, row.names = NULL, optional = FALSE, ...) { # nolint: object_name_linter.
  # data.frame() passes this on to every method.
  settings <- list(...)
  settings$stringsAsFactors <- NULL
  results <- do.call(dige_results, c(list(quote(x)), settings))
  as.data.frame(results, row.names = row.names, optional = optional)
}

#' @export
coef.dige_analysis <- coef.dige_fit

#' @export
summary.dige_analysis <- summary.dige_fit

#' @export
anova.dige_analysis <- anova.dige_fit

#' @export
as.data.frame.dige_analysis <- as.data.frame.dige_fit

#' @export
print.dige_fit <- function(x, ...) {
  listed <- function(items) if (length(items) > 0) toString(items)
  slopes <- unique(stats::na.omit(x$slopes))
  print_summary(
    paste0("dige fit: the ", x$model, " model, ", deparse1(x$formula)),
    spots = with_commas(nrow(x$lods)), untested = listed(untested_reasons(x)),
    correlation = if (!is.null(x$correlation)) signif(x$correlation, 3),
    gels = if (!is.null(x$within_gels) && anyDuplicated(x$data$gel)) {
      paste("compared", if (x$within_gels) "within" else "within and between")
    },
    `typical SD` = if (!is.null(x$sd)) {
      toString(paste(names(x$sd), signif(x$sd, 2)))
    },
    converged = if (!is.null(x$converged)) {
      paste(if (x$converged) "in" else "NOT in", x$rounds, "rounds")
    },
    `allowed for` = listed(mishap_phrases(x)),
    slopes = listed(sprintf("per unit of %s", slopes))
  )
  counts <- summary(x)
  remarks <- c(attr(counts, "patterns"), former_model_advice(x))
  counts <- as.data.frame(counts)
  cat(
    "Changed at a false discovery rate of 5%",
    if (nrow(counts) > 1) " over all contrasts", ":\n", sep = ""
  )
  if (all(counts$absent == 0)) counts$absent <- NULL
  names(counts) <- sub("absent", "of which absent", names(counts))
  print(`rownames<-`(counts[-1], counts$contrast))
  writeLines(strwrap(remarks))
  if (has_terms(x) && any(grepl(":", x$terms, fixed = TRUE))) {
    cat("dige_terms() tests each term of the formula, with the interactions.\n")
  }
  invisible(x)
}
