# F-tests of the terms of a formula.

# Whether the fit's model can test terms. A fit stored without its marginal
# effects cannot.
has_terms <- function(fit) {
  isTRUE(model_of(fit)$mixed) && !is.null(fit$marginal)
}

# The matrices f, df1, df2 and p, of spots by terms.
term_tests <- function(fit) {
  problem <- refitted_problem(fit)
  if (!"(Intercept)" %in% fit$terms) {
    # Otherwise the first factor's test would be that all its levels are zero.
    problem$nuisance <- cbind(problem$nuisance, 1)
    problem$sources <- c(problem$sources, "fixed")
  }
  labels <- marginal_labels(problem, fit)
  owners <- fit$terms[problem$moves]
  terms <- setdiff(owners, "(Intercept)")
  tests <- lapply(terms, function(term) {
    own <- owners == term
    test_beside <- function(kept) {
      columns <- c(which(kept & !own), which(own))
      problem$labels <- labels[, columns, drop = FALSE]
      term_test(problem, fit, sum(own))
    }
    test <- test_beside(TRUE)
    above <- contains_term(owners, term)
    if (any(above) && anyNA(test$p)) {
      # With an empty cell there is no average over the interaction.
      test <- Map(ifelse, list(is.na(test$p)), test_beside(!above), test) |>
        stats::setNames(names(test))
    }
    test
  })
  fields <- c("f", "df1", "df2", "p")
  tests <- lapply(stats::setNames(fields, fields), function(field) {
    matrix(
      as.double(unlist(lapply(tests, `[[`, field))), nrow(fit$lods),
      dimnames = list(rownames(fit$lods), terms)
    )
  })
  if (is_former_robust(fit)) with_former_spread(tests, fit) else tests
}

# Which of `terms` are interactions of `term` with something more.
contains_term <- function(terms, term) {
  parts <- strsplit(c(term, terms), ":", fixed = TRUE)
  vapply(parts[-1], function(own) all(parts[[1]] %in% own), NA) & terms != term
}

# Tests the last `size` label columns, given all the others.
term_test <- function(problem, fit, size) {
  # One column is tested as a contrast, so that it agrees with the results.
  last <- ncol(problem$labels)
  problem$contrasts <- diag(last)[, last[size == 1], drop = FALSE]
  fit$prior$changes <- NULL
  fit$every_contrast <- FALSE
  test <- components_tests(problem, fit, if (size > 1) size else 0)
  tested <- test$df1 / test$df1
  list(
    f = (test$estimates / test$se)^2 * tested, df1 = test$df1,
    df2 = test$df * tested, p = test$p
  )
}

# The column of times in the formula, or NULL.
time_column <- function(fit) {
  variables <- all.vars(fit$formula)
  Find(function(name) named_like(name, time_words), variables)
}
