#' Check an experiment's design
#'
#' Says in plain words what the layout of samples over gels and dyes does not
#' allow. It looks at the design alone, so it can be run before the gels are.
#' [dige_fit()] runs it for the default model.
#'
#' The kinds of finding are:
#'
#' * `unknown_condition`: an image has no condition.
#' * `one_condition`: there is nothing to compare.
#' * `no_replicates`: every condition, or some, has only one image.
#' * `technical_replicates`: a sample is on more than one image.
#' * `shared_sample`: a sample is listed under more than one condition.
#' * `dye_confounded`: some differences between conditions cannot be estimated
#'   once each dye has an effect of its own.
#' * `unmarked_standard`: Cy2 seems to carry a standard under another name.
#' * `gel_confounded`: some differences cannot be estimated within gels. They
#'   rest on the standard, or on comparing one gel with another.
#' * `dye_imbalance`: a condition has a dye on at least one image more, or one
#'   fewer, than its share.
#'
#' @param x A [DigeSet], or any design that [read_dige()] takes.
#' @return A data frame with one row per finding, the gravest first, and no rows
#'   if all is well. `severity` is `"error"` if no spot can be tested,
#'   `"warning"` if some results may mislead, and `"note"` if only power is
#'   lost. `kind` is one of the above, and `message` explains it.
#' @seealso [dige_plan()], which lays out a sound design.
#' @examples
#' design <- data.frame(
#'   gel = rep(1:3, each = 2), dye = c("Cy3", "Cy5"),
#'   condition = c("control", "treated")
#' )
#' dige_check_design(design)
#' @export
dige_check_design <- function(x) {
  design <- design_of(x)
  findings <- find_unknown_conditions(design)
  if (is.null(findings)) {
    samples <- design[!is_standard(design), ]
    samples$condition <- in_order(samples$condition)
    findings <- rbind(
      finding(character(), character(), character()),
      find_one_condition(samples), find_no_replicates(samples),
      find_technical_replicates(samples), find_shared_samples(samples),
      if (nlevels(samples$condition) > 1) find_confounding(design, samples)
    )
  }
  gravity <- match(findings$severity, c("error", "warning", "note"))
  findings <- findings[order(gravity), ]
  rownames(findings) <- NULL
  structure(findings, class = c("dige_findings", "data.frame"))
}

#' @export
print.dige_findings <- function(x, ...) {
  if (!all(c("severity", "message") %in% names(x))) {
    return(NextMethod())
  }
  lines <- strwrap(sprintf("%s: %s", x$severity, x$message), exdent = 2)
  writeLines(if (nrow(x) == 0) "The design has no faults." else lines)
  invisible(x)
}

# One condition is worth no note if `formula` asks about something else.
design_findings <- function(x, formula = NULL) {
  findings <- dige_check_design(x)
  idle <- findings$kind == "one_condition" & findings$severity == "note" &
    !is.null(formula) & !"condition" %in% all.vars(formula)
  findings[!idle, ]
}

# Signals each finding as a condition whose class ends in its kind.
raise_findings <- function(findings) {
  signals <- list(error = dige_abort, warning = dige_warn, note = dige_inform)
  for (i in seq_len(nrow(findings))) {
    signals[[findings$severity[i]]]("{findings$message[i]}", findings$kind[i])
  }
}

design_of <- function(x) {
  if (inherits(x, "DigeSet")) {
    check_digeset(x)
    return(pData(x))
  }
  if (!is.data.frame(x) && !rlang::is_string(x)) {
    refuse_argument("x", "a DigeSet, or a design as a data frame or a file", x)
  }
  x <- as_design(x)
  if (is.null(x[["image"]])) x$image <- paste("row", seq_len(nrow(x)))
  match_design(x, unique(as.character(x$image)))
}

finding <- function(severity, kind, ...) {
  data.frame(severity = severity, kind = kind, message = paste0(...))
}

find_unknown_conditions <- function(design) {
  unknown <- design$image[is.na(design$condition)]
  if (length(unknown) > 0) {
    finding(
      "error", "unknown_condition", "The design gives no condition for ",
      in_words(unknown), ". Fill it in, or leave those images out ",
      by_excluding(unknown), "."
    )
  }
}

find_one_condition <- function(samples) {
  if (nrow(samples) == 0) {
    finding("error", "one_condition", "Every image is of the standard.")
  } else if (nlevels(samples$condition) == 1) {
    finding(
      "note", "one_condition", "Every sample has the condition ",
      in_words(levels(samples$condition)), ", so there are no conditions to ",
      "compare. Log ratios can be tested against zero, with formula = ~ 1. ",
      "Same-sample gels can give thresholds: see dige_thresholds()."
    )
  }
}

find_no_replicates <- function(samples) {
  images <- table(samples$condition)
  single <- names(images)[images == 1]
  if (length(single) == 0) {
    return(NULL)
  }
  if (all(images == 1)) {
    return(finding(
      "error", "no_replicates", "There are no replicates: each condition has ",
      "one image, so no variance can be estimated and no spot tested. To call ",
      "changes on a single gel, use dige_single_gel() with the thresholds of ",
      "dige_thresholds()."
    ))
  }
  finding(
    "warning", "no_replicates", "There is only one image of ", in_words(single),
    ". Its comparisons borrow their variance from the other conditions."
  )
}

find_technical_replicates <- function(samples) {
  again <- duplicated(samples[c("condition", "sample")])
  if (!any(again)) {
    return(NULL)
  }
  lone <- table(samples$condition[!again]) == 1 & table(samples$condition) > 1
  if (any(lone)) {
    return(finding(
      "warning", "technical_replicates", "The replicates of ",
      in_words(names(which(lone))), " are technical: the same sample, run ",
      "again. A difference can then be shown between these samples, but not ",
      "between the conditions that they came from."
    ))
  }
  finding(
    "note", "technical_replicates", "Some replicates are technical: there is ",
    "more than one image of ", in_words(unique(samples$sample[again])),
    ". The ", nrow(samples), " images of samples hold ", sum(!again),
    " biological replicates."
  )
}

find_shared_samples <- function(samples) {
  listed <- unique(samples[c("condition", "sample")])$sample
  if (anyDuplicated(listed)) {
    finding(
      "warning", "shared_sample", "More than one condition lists the sample ",
      in_words(unique(listed[duplicated(listed)])), ". Give each extract a ",
      "name of its own; if they come from one subject, say so in another ",
      "column and add that to the formula."
    )
  }
}
