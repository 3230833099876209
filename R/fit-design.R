# From a formula to one row of the design matrix for each image.

# Gives the `design`, the formula term of each of its columns, the groups of the
# `random` effects, and `symbols`: what each name that a contrast may use stands
# for, one column each. `frame` is the samples' model frame, and `samples` has
# their columns that a question may name. With `trends`, an ordered factor has
# polynomial coefficients, as in R.
design_rows <- function(x, formula, reference = NULL, compared = NULL,
                        trends = FALSE) {
  parts <- split_formula(formula, x)
  variables <- formula_variables(x, parts$fixed)
  used <- names(variables)
  ordered <- trends & vapply(pData(x)[used], is.ordered, NA)
  variables[ordered] <- lapply(variables[ordered], as.ordered)
  inner <- if (is.factor(variables[["condition"]])) {
    condition_columns(distinct_samples(x))[c("twins", "factorial")]
  }
  if (any(inner$factorial %in% used)) inner$factorial <- NULL
  for (name in setdiff(unlist(inner), used)) {
    levels <- levels(grouping_columns(distinct_samples(x))[[name]])
    variables[[name]] <- factor(pData(x)[[name]], levels)
  }
  named <- with_reference(variables, reference, compared)
  variables <- named[used]
  warn_of_reused_names(parts, x)
  standard <- is_standard(x)
  if (all(standard)) {
    dige_abort("Every image is the standard; there is no sample.", "design")
  }
  frame <- model_frame(parts$fixed, variables[!standard, , drop = FALSE])
  rows_for <- function(data) {
    terms <- stats::terms(frame)
    levels <- stats::.getXlevels(terms, frame)
    stats::model.matrix(terms, stats::model.frame(terms, data, xlev = levels))
  }
  distinct <- !standard & !duplicated(data.frame(x$sample, x$condition))
  mixture <- function(own) {
    samples <- variables[distinct, , drop = FALSE]
    samples[names(own)] <- own
    colMeans(rows_for(samples))
  }

  samples <- rows_for(variables[!standard, , drop = FALSE])
  design <- matrix(0, ncol(x), ncol(samples))
  dimnames(design) <- list(x$image, colnames(samples))
  design[!standard, ] <- samples
  own <- variables[standard_variables(x, variables)]
  for (alike in split(which(standard), row_keys(own)[standard])) {
    row <- mixture(as.list(own[alike[1], , drop = FALSE]))
    design[alike, ] <- rep(row, each = length(alike))
  }

  conditions <- levels(variables[["condition"]])
  means <- vapply(conditions, function(condition) {
    mixture(list(condition = factor(condition, conditions)))
  }, design[1, ])
  symbols <- cbind(matrix(means, ncol(design)), diag(ncol(design)))
  dimnames(symbols) <- list(colnames(design), c(conditions, colnames(design)))
  symbols <- cbind(symbols, polynomial_symbols(x, frame, samples))
  labels <- c("(Intercept)", attr(stats::terms(frame), "term.labels"))
  # A formula's environment would be saved with the fit.
  environment(formula) <- globalenv()
  frame[] <- lapply(frame, function(values) {
    if (is.logical(values)) values <- factor(values, c(FALSE, TRUE))
    if (is.character(values)) factor(values) else values
  })
  list(
    design = design, terms = labels[attr(samples, "assign") + 1],
    symbols = symbols, conditions = conditions, formula = formula,
    marginal = marginal_effects(frame, colnames(design)),
    random = lapply(parts$random, random_groups, x),
    frame = frame, samples = named[!standard, , drop = FALSE],
    factorial = inner$factorial, called = "condition"
  )
}

# The trends over an ordered factor, such as `dose.L`, as sums of the `design`'s
# coefficients.
polynomial_symbols <- function(x, frame, design) {
  ordered <- intersect(names(Filter(is.ordered, pData(x))), names(frame))
  if (length(ordered) == 0) {
    return(NULL)
  }
  codes <- lapply(frame[ordered], function(values) "contr.poly")
  trends <- stats::model.matrix(stats::terms(frame), frame, codes)
  weights <- t(qr.coef(qr(trends), design))
  weights[is.na(weights) | abs(weights) < 1e-10] <- 0
  weights[, !colnames(trends) %in% colnames(design), drop = FALSE]
}

model_frame <- function(formula, samples) {
  frame <- tryCatch(
    stats::model.frame(formula, samples, na.action = stats::na.fail),
    error = function(error) {
      dige_abort("{.arg formula} does not work on this design.", "formula",
        parent = error
      )
    }
  )
  infinite <- names(Filter(function(values) any(is.infinite(values)), frame))
  if (length(infinite) > 0) {
    dige_abort(c(
      "{.code {infinite}} {?is/are} infinite for some samples.",
      i = "Zero has no logarithm: add a constant first, or use {.fn factor}."
    ), "formula")
  }
  constant <- names(frame)[vapply(frame, nlevels, 0L) == 1]
  if (length(constant) > 0) {
    dige_abort(c(
      "Every sample has the same {.field {constant}}, so nothing can be
       compared.",
      i = "If the values are log ratios, test them against zero with
           {.code formula = ~ 1}.",
      i = "For gels that carry one sample twice, see {.fn dige_thresholds}."
    ), "design")
  }
  frame
}

# The variables in which the standard is not a mixture: its dye, and those in
# which it agrees with the samples on its gel.
standard_variables <- function(x, variables) {
  standard <- standard_of(x)
  shared <- vapply(variables, function(values) {
    isTRUE(all((values == values[standard])[!is.na(standard)]))
  }, NA)
  shared | names(variables) == "dye"
}

# Which columns of a fit's design are labels of the sample. The others stay with
# the measurement when labels are permuted.
label_columns <- function(fit) {
  parts <- strsplit(fit$terms, ":", fixed = TRUE)
  staying <- c("(Intercept)", "dye", "gel")
  !vapply(parts, function(names) all(names %in% staying), NA)
}

is_estimable <- function(design, contrasts) {
  scale <- sqrt(colSums(design^2))
  scale[scale == 0] <- 1
  contrasts <- contrasts / scale
  rest <- qr.resid(qr(t(design) / scale), contrasts)
  colSums(abs(rest)) <= 1e-7 * colSums(abs(contrasts))
}

# Says which contrasts the whole design cannot estimate, and why. Gives which
# ones it can. `terms` names the term of each column of `design`.
check_estimable <- function(design, terms, contrasts) {
  estimable <- is_estimable(design, contrasts)
  if (all(estimable)) {
    return(estimable)
  }
  lost <- contrasts[, !estimable, drop = FALSE]
  tested <- unique(terms[rowSums(lost != 0) > 0])
  culprits <- Filter(function(term) {
    kept <- terms != term
    any(is_estimable(design[, kept, drop = FALSE], lost[kept, , drop = FALSE]))
  }, setdiff(terms, c(tested, "(Intercept)")))
  signal <- if (any(estimable)) dige_warn else dige_abort
  signal(c(
    "This design cannot estimate {.val {first_few(colnames(lost))}}.",
    x = if (length(culprits) > 0) {
      "In it, {.field {tested}} {?is/are} confounded with {.field {culprits}}."
    } else {
      "No gel or image in the model tells these effects apart."
    },
    i = if (any(grepl(":", terms, fixed = TRUE))) {
      "If some combination of levels has no sample, compare within the others,
       as in {.code contrasts = ~ a | b}, or leave the interaction out: write
       {.code +} for {.code *}."
    },
    i = if (any(estimable)) {
      "It can still estimate {.val {first_few(names(which(estimable)))}}."
    },
    i = if ("gel" %in% culprits && length(setdiff(tested, "condition")) > 0) {
      "Samples are compared within gels, which hides whatever a gel's images
       share."
    },
    i = if ("dye" %in% culprits) {
      "{.code dye = FALSE} estimates the sum of the two effects."
    }
  ), "confounded", culprits = culprits, env = environment())
  estimable
}
