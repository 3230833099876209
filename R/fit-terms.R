# F-tests of the terms of a formula.

# Whether the fit's model can test terms. A fit stored without its marginal
# effects cannot.
has_terms <- function(fit) {
  isTRUE(model_of(fit)$mixed) && !is.null(fit$marginal)
}

# The prior of a model that knows no specks.
no_specks <- list(speck_chance = 1e-200, speck_size = 1)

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
      problem$contrasts <- matrix(0, length(columns), 0)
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
  lapply(stats::setNames(fields, fields), function(field) {
    matrix(
      as.double(unlist(lapply(tests, `[[`, field))), nrow(fit$lods),
      dimnames = list(rownames(fit$lods), terms)
    )
  })
}

# Which of `terms` are interactions of `term` with something more.
contains_term <- function(terms, term) {
  parts <- strsplit(c(term, terms), ":", fixed = TRUE)
  vapply(parts[-1], function(own) all(parts[[1]] %in% own), NA) & terms != term
}

# Tests the last `size` label columns, given all the others.
term_test <- function(problem, fit, size) {
  prior <- utils::modifyList(no_specks, fit$prior)
  # One column is tested as a contrast, so that it agrees with the results.
  last <- ncol(problem$labels)
  problem$contrasts <- diag(last)[, last[size == 1], drop = FALSE]
  found <- speck_search(problem, prior, if (size > 1) size else 0)
  se <- if (size == 1) tests_from_search(found, fit)$se else found$se
  f <- (found$estimates / se)^2
  if (size > 1) {
    exact <- stats::qf(found$p, found$effects, found$df, lower.tail = FALSE)
    f <- ifelse(found$p > smallest_exact_p, exact, f)
  }
  f[found$residual_df < fit$min_df] <- NA
  df1 <- replace(found$effects, is.na(f), NA)
  df2 <- replace(found$df, is.na(f), NA)
  if (!is.null(fit$noise)) {
    reading <- calibration(list(f = f, df1 = df1, df2 = df2, se = se), fit)
    f <- f / reading$inflation^2
    df2 <- reading$df
  }
  p <- stats::pf(f, df1, df2, lower.tail = FALSE)
  list(f = f, df1 = df1, df2 = df2, p = p)
}

# The column of times in the formula, or NULL.
time_column <- function(fit) {
  variables <- all.vars(fit$formula)
  Find(function(name) named_like(name, time_words), variables)
}
