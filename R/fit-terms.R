# F-tests of the terms of a formula.
#
# A term's plan has a `coding`, whose columns are effects, as contrasts of the
# coefficients. It marks the term's `own`, and those of the interactions `above`
# it. `differences` turn its own into every difference between levels; without
# them, they are differences from one level. The plan also has the term's
# `words`, whether it is that `of_conditions`, and whether it is `wanted`: part
# of what the experiment is about.

plan_terms <- function(rows) {
  plan <- function(term, coding, owners, axes, averaged, words) {
    own <- owners == term
    names <- vapply(axes, `[[`, "", "name")
    if (sum(own) > 1) words <- term_words(term, axes, averaged)
    above <- contains_term(owners, term)
    # An empty cell leaves no averages, but it may leave part of an interaction.
    testable <- all(is_estimable(rows$design, coding[, own, drop = FALSE])) ||
      (sum(own) > 1 && !any(above))
    list(
      coding = coding, own = own, above = above,
      words = replace(words, "name", term),
      of_conditions = identical(names, rows$called),
      wanted = testable && is_of_interest(names, rows),
      differences = if (length(axes) > 1) level_differences(axes, sum(own))
    )
  }
  owners <- vapply(strsplit(rows$terms, ":", fixed = TRUE), function(parts) {
    paste(replace(parts, parts == "condition", rows$called), collapse = ":")
  }, "")
  terms <- setdiff(rows$terms[label_columns(rows)], "(Intercept)")
  plans <- lapply(terms, function(term) {
    axes <- term_axes(rows, term)
    crossed <- crossed_columns(rows, vapply(axes, `[[`, "", "column"))
    plan(
      owners[match(term, rows$terms)], rows$marginal, owners, axes,
      averaged_words(rows, crossed), coefficient_words(rows, term, TRUE)
    )
  })
  # Conditions that are the cells of a factorial are also split into its terms.
  conditions <- rows$terms == "condition"
  if (length(rows$factorial) > 0 && sum(conditions) < length(rows$conditions) &&
        any(conditions)) {
    sets <- unlist(lapply(seq_along(rows$factorial), function(size) {
      utils::combn(rows$factorial, size, simplify = FALSE)
    }), recursive = FALSE)
    names(sets) <- vapply(sets, paste, "", collapse = ":")
    effects <- lapply(sets, function(columns) {
      firsts <- vapply(rows$samples[columns], \(own) levels(own)[1], "")
      compare_levels(rows, columns, references = firsts)
    })
    coding <- rows$marginal
    coding[, conditions] <- bind_comparisons(effects)$weights
    owners[conditions] <- rep(names(sets), vapply(effects, \(own) {
      nrow(own$words)
    }, 0L))
    plans <- c(plans, Map(function(term, columns, own) {
      axes <- lapply(rev(columns), question_axis, rows, TRUE)
      averaged <- averaged_words(rows, setdiff(rows$factorial, columns))
      plan(term, coding, owners, axes, averaged, own$words)
    }, names(sets), sets, effects))
  }
  stats::setNames(plans, vapply(plans, function(own) own$words$name, ""))
}

# Whether a term in the columns `names` is about what the experiment varied.
# Beside conditions, that is what crosses them, but not time or sex by itself.
is_of_interest <- function(names, rows) {
  if (length(rows$conditions) == 0) {
    return(length(names) > 1 || !names_nuisance(names))
  }
  crossed <- column_words(rows, crossed_columns(rows, "condition"))
  varied <- crossed[!names_nuisance(crossed) & !named_like(crossed, time_words)]
  rows$called %in% names || all(names %in% c(varied, rows$factorial))
}

# From `size` effects that are set against first levels, to all differences.
level_differences <- function(axes, size) {
  steps <- over_axes(lapply(axes, function(axis) {
    steps <- axis_steps(axis)
    if (axis$compared) steps[-1, , drop = FALSE] else steps
  }))
  if (nrow(steps) == size) steps
}

# A fit that was stored without plans can test terms if it has their effects.
plans_of <- function(fit) {
  if (!isTRUE(model_of(fit)$mixed) || is.null(fit$marginal)) {
    return(list())
  }
  terms <- unique(fit$terms[label_columns(fit)])
  fit$term_plans %||% lapply(stats::setNames(nm = terms), function(term) {
    list(
      coding = fit$marginal, own = fit$terms == term,
      above = contains_term(fit$terms, term), wanted = FALSE,
      of_conditions = term == "condition",
      words = plain_words(term, up = NA_character_)
    )
  })
}

has_terms <- function(fit) length(plans_of(fit)) > 0

# The fit with `term_tests` for `terms` too. Each has the spots' `f`, `df1`,
# `df2`, `p`, `lods` and `log2_fc`.
with_term_tests <- function(fit, terms = names(plans_of(fit))) {
  terms <- setdiff(terms, names(fit$term_tests))
  if (length(terms) == 0) {
    return(fit)
  }
  problem <- refitted_problem(fit)
  if (!"(Intercept)" %in% fit$terms) {
    # Otherwise the first factor's test would be that all its levels are zero.
    problem$nuisance <- cbind(problem$nuisance, 1)
    problem$sources <- c(problem$sources, "fixed")
  }
  tests <- lapply(plans_of(fit)[terms], function(plan) {
    labels <- marginal_labels(problem, list(marginal = plan$coding))
    own <- plan$own[problem$moves]
    test_beside <- function(kept) {
      columns <- c(which(kept & !own), which(own))
      problem$labels <- labels[, columns, drop = FALSE]
      term_test(problem, fit, plan)
    }
    test <- test_beside(TRUE)
    if (any(plan$above) && anyNA(test$p)) {
      # With an empty cell there is no average over the interaction.
      empty <- is.na(test$p)
      test[empty, ] <- test_beside(!plan$above[problem$moves])[empty, ]
    }
    if (is_former_robust(fit)) with_former_spread(test, fit) else test
  })
  fit$term_tests <- c(fit$term_tests, tests)
  fit
}

# Which of `terms` are interactions of `term` with something more.
contains_term <- function(terms, term) {
  parts <- strsplit(c(term, terms), ":", fixed = TRUE)
  vapply(parts[-1], function(own) all(parts[[1]] %in% own), NA) & terms != term
}

# All pairs of 25 levels. A larger term is sized by those of its first levels.
most_differences <- 300

# Tests the last label columns, which are the plan's own, given all the others.
# Its `log2_fc` is the largest difference that a spot can estimate, and only a
# lone effect has a sign.
term_test <- function(problem, fit, plan) {
  size <- sum(plan$own)
  differences <- plan$differences %||%
    axis_steps(list(levels = 0:size, compared = TRUE))[-1, , drop = FALSE]
  kept <- seq_len(min(ncol(differences), most_differences))
  problem$contrasts <- rbind(
    matrix(0, ncol(problem$labels) - size, length(kept)),
    differences[, kept, drop = FALSE]
  )
  fit$prior$changes <- NULL
  fit$every_contrast <- FALSE
  # One column is tested as a contrast, so that it agrees with the results.
  tests <- components_tests(problem, fit, if (size > 1) size else 0)
  changes <- tests$estimates[, kept, drop = FALSE]
  if (size > 1) changes <- abs(changes)
  test <- lapply(Filter(is.matrix, tests), function(all) all[, ncol(all)])
  tested <- test$df1 / test$df1
  data.frame(
    f = (test$estimates / test$se)^2 * tested, df1 = test$df1,
    df2 = test$df * tested, p = test$p, lods = test$lods,
    log2_fc = c(do.call(pmax, c(asplit(changes, 2), na.rm = TRUE))) * tested
  )
}
