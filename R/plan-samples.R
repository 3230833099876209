# The samples that a plan is to hold, and whether they fit on its gels.

# Planning takes matrices of images by images.
max_planned <- 1200

check_labels <- function(x, name = deparse(substitute(x))) {
  valid <- (is.character(x) || is.factor(x)) && length(x) >= 2
  if (!valid || anyNA(x) || anyDuplicated(x) || !all(nzchar(trimws(x)))) {
    refuse_argument(name, "two or more different names", x)
  }
  as.character(x)
}

usual_dyes <- list("stain", c("Cy3", "Cy5"), c("Cy2", "Cy3", "Cy5"))

check_dyes <- function(dyes) {
  if (is.numeric(dyes)) {
    return(usual_dyes[[check_count(dyes, max = 3)]])
  }
  if (!length(dyes) %in% 1:3) {
    refuse_argument("dyes", "one, two or three names, or their number", dyes)
  }
  if (length(dyes) == 1) check_string(dyes) else check_labels(dyes)
}

# A data frame of `sample`, a factor `condition`, and any covariates.
planned_samples <- function(conditions, samples, slots, paired) {
  if (is.data.frame(samples)) {
    return(listed_samples(samples, conditions))
  }
  conditions <- check_conditions(conditions)
  if (paired) slots <- slots - slots %% length(conditions)
  counts <- sample_counts(samples, conditions, slots)
  condition <- rep(conditions, counts)
  listed <- data.frame(
    sample = paste(condition, sequence(counts), sep = "_"),
    condition = factor(condition, conditions)
  )
  if (paired) listed$subject <- sprintf("subject_%d", sequence(counts))
  listed
}

# Each sample's subject as a number, or NULL if none gave several samples. A
# sample of no known subject is its own.
subjects_of <- function(samples) {
  column <- subject_column(samples)
  if (!is.null(column)) {
    subject <- as.integer(in_order(samples[[column]]))
    own <- as.integer(in_order(paste(samples$condition, samples$sample)))
    ifelse(is.na(subject), nrow(samples) + own, subject)
  }
}

check_conditions <- function(conditions) {
  if (any(marks_standard(check_labels(conditions)))) {
    dige_abort(c(
      "The standard is not a condition to compare.",
      i = "Leave it out, and use {.code standard = TRUE}."
    ), "argument")
  }
  if (anyDuplicated(fold_name(as_text(conditions)))) {
    dige_abort(c(
      "The conditions must differ by more than letter case or spacing.",
      i = "{.fn read_dige} would take them as one."
    ), "argument")
  }
  as.character(conditions)
}

sample_counts <- function(samples, conditions, slots) {
  if (is.null(samples)) {
    if (length(slots) == 0) {
      dige_abort(c(
        "Give {.arg samples}, {.arg gels} or {.arg power}.",
        i = "{.code power = 0.8} finds how many gels are needed."
      ), "argument")
    }
    return(tabulate(rep_len(seq_along(conditions), slots), length(conditions)))
  }
  check_numbers(samples, 1, max_planned, whole = TRUE)
  named <- !is.null(names(samples))
  fits <- if (named) setequal(names(samples), conditions) else TRUE
  if (!fits || !length(samples) %in% c(1, length(conditions))) {
    refuse_argument("samples", "one count, or one for each condition", samples)
  }
  rep_len(if (named) samples[conditions] else samples, length(conditions))
}

listed_samples <- function(samples, conditions) {
  taken <- intersect(c("image", "gel", "dye"), names(samples))
  if (!all(c("sample", "condition") %in% names(samples)) || length(taken) > 0) {
    dige_abort(
      "As a table, {.arg samples} needs the columns {.field sample} and
       {.field condition}, and no {.field image}, {.field gel} or
       {.field dye}.", "argument"
    )
  }
  samples <- as.data.frame(samples)
  samples$sample <- check_labels(as.character(samples$sample), "samples$sample")
  found <- unique(as.character(samples$condition))
  if (is.null(conditions)) conditions <- levels(in_order(samples$condition))
  if (!setequal(check_conditions(conditions), found)) {
    dige_abort(
      "The samples' conditions, {.val {first_few(found)}}, must be
       {.val {first_few(conditions)}}.", "argument"
    )
  }
  samples$condition <- factor(samples$condition, conditions)
  samples
}

# The column of subjects, if any gave several samples.
check_pairing <- function(samples, paired, correlation) {
  subject <- subject_column(samples)
  if (isFALSE(paired) && !is.null(subject)) {
    dige_abort(c(
      "{.arg paired} is {.code FALSE}, but {.field {subject}} names individuals
       that gave several samples.",
      i = "If they are all different, give each a name of its own."
    ), "argument")
  }
  if (is.null(subject) && (isTRUE(paired) || !is.null(correlation))) {
    dige_abort(c(
      "{.arg {if (isTRUE(paired)) 'paired' else 'correlation'}} needs subjects
       that gave several samples.",
      i = "Name them in a column {.field subject} of {.arg samples}, or give
           counts and {.code paired = TRUE}."
    ), "argument")
  }
  subject
}

is_replicated <- function(samples) all(table(samples$condition) >= 2)

check_budget <- function(samples, gels, per_gel, standard) {
  needed <- ceiling(nrow(samples) / per_gel)
  hint <- c(i = if (standard) "Gels hold more with {.code standard = FALSE}.")
  if (!is_replicated(samples)) {
    dige_abort(c(
      "Each condition needs at least two samples: add samples or gels.", hint
    ), "replicates")
  }
  if (isTRUE(needed > gels)) {
    dige_abort(c(
      "{nrow(samples)} samples need {needed} gels, but {.arg gels} is {gels}.",
      hint
    ), "budget")
  }
  if (nrow(samples) + standard * needed > max_planned) {
    dige_abort("A plan can have at most {max_planned} images.", "limit")
  }
}
