#' What a fit answers
#'
#' R's usual questions, for the result of [dige_fit()] or [dige_analyze()].
#'
#' * `coef()` gives the log2 fold changes, as a matrix of spots by contrasts.
#' * `summary()` counts the spots that answer each question.
#' * `anova()` is [dige_terms()], and `as.data.frame()` is [dige_results()].
#' * `plot()` is [plot_volcano()].
#'
#' @param object,x The result of [dige_fit()] or [dige_analyze()].
#' @inheritParams dige_results
#' @param row.names,optional As for [as.data.frame()].
#' @param ... For `as.data.frame()` and `plot()`, the arguments of
#'   [dige_results()] and [plot_volcano()]. The others take none.
#' @return `summary()` gives a data frame with a row for each `contrast`, and
#'   then for each term that was asked (see [dige_terms()]): the spots `tested`,
#'   those `up` and `down`, how many of those were `absent` from one side, and
#'   all that are `significant`, as an F-test's have no direction. After
#'   `within`, it has the shares of the tested spots that are shown to be
#'   `alike`, shown to `differ` by more than the margin, and `undecided`. If
#'   many spots move as one pattern, printing it says so; see [dige_results()].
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
summary.dige_fit <- function(object, fdr = NULL, min_fold = NULL, ...) {
  check_no_dots(...)
  parts <- parts_of(object, "fit")
  rule <- rule_of(parts, fdr, min_fold)
  answers <- answers_of(parts$fit, rule)
  inform_if_emptied(parts$fit, answers, chosen_questions(parts$fit), rule)
  counts <- answer_counts(answers)
  patterns <- pattern_sentences(parts$fit, answers)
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
print.dige_fit <- function(x, ...) print_fit(x, rule_of(list(fit = x)))

print_fit <- function(x, rule) {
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
  questions <- chosen_questions(x)
  answers <- answers_of(x, rule)
  counts <- answer_counts(answers)
  writeLines(strwrap(paste0(
    tools::toTitleCase(verdict_word(rule)), " ", rule_in_words(rule),
    if (nrow(counts) > 1) {
      paste0(" over all ", if (any(questions$kind == "term")) {
        "questions"
      } else {
        "contrasts"
      })
    }, ":"
  ), 80))
  print_counts(counts, questions, rule)
  writeLines(strwrap(c(
    equivalence_sentences(counts, questions, rule),
    pattern_sentences(x, answers),
    emptied_sentences(x, answers, questions, rule), former_model_advice(x)
  )))
  aside <- chosen_questions(x, roles = "aside")$name
  if (any(grepl(":", x$terms, fixed = TRUE)) && length(aside) > 0) {
    writeLines(strwrap(paste0(
      "dige_terms() also tests ", in_words(aside, FALSE), "."
    )))
  }
  invisible(x)
}

# A label can be long, so the numbers come first.
print_counts <- function(counts, questions, rule) {
  shown <- counts[c(
    "tested", if (!all(questions$directed)) "significant",
    if (any(questions$directed)) c("up", "down"),
    if (any(counts$absent > 0)) "absent"
  )]
  shown[!questions$directed, intersect(c("up", "down"), names(shown))] <- ""
  names(shown) <- sub("significant", verdict_word(rule), names(shown)) |>
    sub(pattern = "absent", replacement = "of which absent")
  columns <- Map(function(name, values) {
    format(c(name, values), justify = "right")
  }, names(shown), shown)
  titles <- c("", question_titles(questions))
  lines <- do.call(paste, c("", unname(columns), list(titles, sep = "  ")))
  writeLines(trimws(lines, "right"))
}
