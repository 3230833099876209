# The formula: its default, and its fixed and random parts.

# The grid of the prior has an axis for each, so more would be slow and coarse.
max_random_effects <- 2

# `~ condition`, and whatever else the design plainly asks for.
default_formula <- function(x) {
  samples <- distinct_samples(x)
  columns <- model_columns(x)
  subject <- columns$subject
  crossed <- columns$crossed
  formula <- model_formula(samples, c("condition", crossed), NULL, subject)
  timed <- named_like(crossed, time_words)
  if (length(c(subject, crossed)) > 0) {
    dige_inform(c(
      "Using the formula {.code {deparse1(formula)}}.",
      i = if (length(subject) > 0) {
        "{.field {subject}} names individuals that gave more than one sample, so
         their samples do not count as independent."
      },
      i = if (any(timed)) "Every condition was sampled at several times.",
      i = if (!all(timed)) {
        "{.field {crossed[!timed]}} {?is/are} crossed with the conditions, so
         the main effects and the interaction are tested."
      },
      i = "To choose another model, give {.arg formula}."
    ), "formula")
  }
  incomplete <- condition_columns(samples)$incomplete
  if (!is.null(incomplete)) {
    typed <- paste("formula = ~", paste(incomplete, collapse = " * "))
    dige_inform(c(
      "One combination of {.field {incomplete}} has no sample, so only the
       conditions are compared.",
      i = "For as much of the factorial as is left, give {.code {typed}}."
    ), "formula", typed = typed)
  }
  if (!any(timed)) tell_of_pooled_times(samples, formula)
  formula
}

# Times that do not cross the conditions are not in the default formula.
tell_of_pooled_times <- function(samples, formula) {
  columns <- grouping_columns(samples)
  time <- Find(function(name) {
    shared <- table(samples$condition, columns[[name]]) > 0
    named_like(name, time_words) && sum(colSums(shared) > 1) > 1
  }, names(columns))
  if (!is.null(time)) {
    term <- model_formula(samples, time, NULL, NULL)[[2]]
    formula[[2]] <- call("+", formula[[2]], term)
    typed <- paste("formula =", deparse1(formula))
    dige_inform(c(
      "Samples are pooled over {.field {time}}, since not every condition has
       replicates at every time.",
      i = "To allow for the times, give {.code {typed}}."
    ), "formula", typed = typed)
  }
}

# The column of the `subject`, those `crossed` with the conditions, and the
# `covariates`. The first two are looked for among the rest if they are NULL.
model_columns <- function(x, subject = NULL, crossed = NULL,
                          covariates = NULL) {
  samples <- distinct_samples(x)
  without <- function(...) samples[setdiff(names(samples), c(...))]
  subject <- subject %||% subject_column(without(crossed, covariates))
  crossed <- crossed %||% crossing_columns(without(subject, covariates))
  columns <- list(subject = subject, crossed = crossed, covariates = covariates)
  lapply(columns, as.character)
}

# The columns' names go in as symbols, never as code.
model_formula <- function(samples, factors, covariates, subject) {
  joined <- function(terms, by) Reduce(function(a, b) call(by, a, b), terms)
  factors <- lapply(factors, function(name) {
    symbol <- as.name(name)
    if (is.numeric(samples[[name]])) call("factor", symbol) else symbol
  })
  terms <- c(
    list(joined(factors, "*") %||% 1), lapply(covariates, as.name),
    if (length(subject) > 0) subject_terms(samples, subject)
  )
  stats::as.formula(call("~", joined(terms, "+")), baseenv())
}

# What a factorial's terms call `condition`, if dige chose the formula: the
# column that it copies, such as genotype.
condition_called <- function(x) {
  samples <- distinct_samples(x)
  timed <- named_like(crossing_columns(samples), time_words)
  twins <- as.character(if (!all(timed)) condition_columns(samples)$twins)
  c(twins[!names_nuisance(twins)], "condition")[1]
}

distinct_samples <- function(x) {
  design <- pData(x)[!is_standard(x), , drop = FALSE]
  design[!duplicated(design[c("condition", "sample")]), , drop = FALSE]
}

# A subject that is listed several times in each of several conditions may be
# one individual, or a number that every condition uses again. With an effect
# for the subject within its condition too, the test is right either way.
subject_terms <- function(samples, subject) {
  cells <- table(samples[[subject]], samples$condition)
  groups <- list(as.name(subject))
  if (max(cells) > 1 && max(rowSums(cells > 0)) > 1) {
    groups <- c(groups, call(":", as.name(subject), quote(condition)))
  }
  lapply(groups, function(group) bquote((1 | .(group))))
}

# Without an intercept, a factor's coefficients are levels and not changes, and
# would be useless as default contrasts.
with_intercept <- function(formula, x) {
  if (attr(stats::terms(split_formula(formula, x)$fixed), "intercept") == 0) {
    formula[[2]] <- call("+", formula[[2]], 1)
  }
  formula
}

# The `fixed` formula, and for each `random` effect the columns that make its
# groups.
split_formula <- function(formula, x) {
  if (!inherits(formula, "formula") || length(formula) != 2 ||
        "offset" %in% all.names(formula)) {
    dige_abort(c(
      "{.arg formula} must be a one-sided formula without offsets, such as
       {.code ~ condition + age} or {.code ~ condition + (1 | subject)}.",
      i = "The model itself accounts for gels and repeated samples."
    ), "formula")
  }
  unknown <- setdiff(all.vars(formula), names(pData(x)))
  if (length(unknown) > 0) {
    dige_abort(c(
      "{.arg formula} uses {.field {unknown}}, which the design lacks.",
      i = "The design has {.field {names(pData(x))}}."
    ), "formula")
  }
  terms <- split_terms(formula[[2]])
  formula[[2]] <- terms$fixed %||% 1
  list(fixed = formula, random = random_effects(terms$barred))
}

# A sum without its `barred` terms, which is NULL if nothing else is `fixed`.
split_terms <- function(sum) {
  if (!any(c("|", "||") %in% all.names(sum))) {
    return(list(fixed = sum))
  }
  added <- rlang::is_call(sum, "+", n = 2)
  if (!added && (!rlang::is_call(sum, "-", n = 2) ||
                   "|" %in% all.names(sum[[3]]))) {
    return(list(barred = list(sum)))
  }
  sides <- lapply(as.list(sum)[-1], split_terms)
  fixed <- Filter(Negate(is.null), lapply(sides, `[[`, "fixed"))
  list(
    fixed = if (length(fixed) == 2 || !added) {
      as.call(c(sum[[1]], fixed))
    } else if (length(fixed) == 1) {
      fixed[[1]]
    },
    barred = c(sides[[1]]$barred, sides[[2]]$barred)
  )
}

random_effects <- function(terms) {
  effects <- unique(unlist(lapply(terms, function(term) {
    bar <- if (rlang::is_call(term, "(")) term[[2]]
    if (!rlang::is_call(bar, "|") || !identical(bar[[2]], 1) ||
          !all(all.names(bar[[3]]) %in% c(all.vars(bar), ":", "/"))) {
      dige_abort(c(
        "Cannot read the random effect in {.code {deparse1(term)}}.",
        i = "Add it in brackets, as {.code (1 | subject)},
             {.code (1 | litter:subject)} or {.code (1 | litter / subject)}.
             Random slopes are not offered."
      ), "formula")
    }
    groups <- stats::as.formula(call("~", bar[[3]]))
    used <- attr(stats::terms(groups), "factors") > 0
    lapply(asplit(used, 2), function(rows) all.vars(groups)[rows])
  }), recursive = FALSE))
  if (length(effects) > max_random_effects) {
    dige_abort(c(
      "{.arg formula} can have at most {max_random_effects} random effects.",
      i = "Gels, dyes and repeated samples are in the model already. A factor
           with few levels can be a fixed term."
    ), "formula")
  }
  stats::setNames(as.list(effects), vapply(effects, paste, "", collapse = ":"))
}

# Each image's group. The standard is in none, unless it shares the group of the
# samples on its gel, as it shares a batch.
random_groups <- function(columns, x) {
  variables <- pData(x)[columns]
  for (name in columns) need_values(x, variables[[name]], name)
  groups <- row_keys(variables)
  shared <- all(standard_variables(x, variables)) &&
    !any(named_like(columns, subject_words))
  as.integer(in_order(replace(groups, is_standard(x) & !shared, NA)))
}

group_words <- c("condition", "group", "genotype", "strain", "sex")

# Subjects that are numbered afresh in each group look like a few individuals
# that were in every group, and the groups' difference then seems far too sure.
warn_of_reused_names <- function(parts, x) {
  samples <- distinct_samples(x)
  groups <- Filter(
    function(name) named_like(name, group_words), all.vars(parts$fixed)
  )
  subjects <- unlist(Filter(function(columns) {
    length(columns) == 1 && named_like(columns, subject_words)
  }, parts$random))
  for (group in setdiff(groups, unlist(parts$random))) {
    for (subject in subjects) {
      cells <- table(samples[[subject]], in_order(samples[[group]]))
      if (max(cells) > 1 && max(rowSums(cells > 0)) > 1) {
        dige_warn(c(
          "One {.field {subject}} has several samples in more than one
           {.field {group}}, so the test of {.field {group}} may be too sure.",
          i = "If each {group} numbers its own, write
               {.code (1 | {group}:{subject})}. If they are the same
               individuals, add that term."
        ), "subjects")
      }
    }
  }
}
