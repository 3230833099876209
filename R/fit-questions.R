# The questions that are put to a fit. None of them changes it.
#
# `fit$questions` has a row for each contrast, and then for each term:
#
# * `name`, as in the columns `contrast` and `term` of the tables, and `kind`;
# * `label`, `up` and `sided`, as in R/fit-labels.R. `up` is NA for an F-test of
#   several effects;
# * `role`. The "asked" questions share one false discovery rate, and make up
#   the headline and the pick list. A term that only "repeats" some contrasts,
#   those that it `covers`, follows their verdicts. Any other term is an
#   "aside", and is judged alone.
#
# `fit$threshold` turns each contrast into a test of a fold change, which for
# a slope is `per` unit of its number.

# The fit with its terms among its questions, and the tests of those that are
# `asked`. The others are tested when somebody wants them.
with_terms <- function(fit, rows, asked) {
  if (isTRUE(model_of(fit)$mixed)) fit$term_plans <- plan_terms(rows)
  fit$questions <- list_questions(fit$questions, fit, asked)
  terms <- fit$questions[fit$questions$kind == "term", ]
  if (any(terms$name[terms$role == "asked"] %in% rows$factorial)) {
    dige_inform(c(
      "The conditions are the combinations of {.field {rows$factorial}}, so
       their main effects and their interaction are tested too.",
      i = "To compare one within each level of another, write
           {.code contrasts = ~ {rows$factorial[2]} | {rows$factorial[1]}}."
    ), "formula")
  }
  with_term_tests(fit, terms$name[terms$role == "asked"])
}

# `asks_terms` is FALSE if the user chose the questions.
list_questions <- function(words, fit, asks_terms) {
  plans <- fit$term_plans
  covers <- lapply(plans, covered_contrasts, fit)
  roles <- vapply(names(plans), function(term) {
    plan <- plans[[term]]
    summary <- sum(plan$own) == 1 || plan$of_conditions
    if (!is.null(fit$threshold)) {
      "aside"
    } else if (summary && length(covers[[term]]) > 0) {
      "repeats"
    } else if (asks_terms && plan$wanted) {
      "asked"
    } else {
      "aside"
    }
  }, "")
  questions <- do.call(rbind, c(list(words), lapply(plans, `[[`, "words")))
  questions$kind <- rep(c("contrast", "term"), c(nrow(words), length(plans)))
  questions$role <- c(rep("asked", nrow(words)), roles)
  questions$covers <- c(vector("list", nrow(words)), unname(covers))
  `rownames<-`(questions, NULL)
}

# A fit that was stored without its questions was asked its contrasts.
questions_of <- function(fit) {
  fit$questions %||% list_questions(
    plain_words(colnames(fit$p), up = NA_character_),
    replace(fit, "term_plans", list(plans_of(fit))), asks_terms = FALSE
  )
}

# The contrasts that together say all that a term does; otherwise none.
covered_contrasts <- function(plan, fit) {
  spans <- list(plan$coding[, plan$own, drop = FALSE])
  if (plan$of_conditions && !is.null(fit$means)) {
    spans$means <- mean_differences(fit)
  }
  covers <- lapply(spans, function(span) {
    inside <- is_estimable(t(span), fit$contrasts) & (fit$estimable %||% TRUE)
    rank <- qr(fit$contrasts[, inside, drop = FALSE])$rank
    if (rank == qr(span)$rank) which(unname(inside))
  })
  Find(Negate(is.null), rev(covers))
}

mean_differences <- function(fit) {
  others <- seq_len(ncol(fit$means))[-1]
  fit$means[, others, drop = FALSE] - fit$means[, rep(1, length(others))]
}

# NULL, or the `test`, "beyond" or "within", with its `fold`.
check_threshold <- function(beyond, within) {
  given <- Filter(Negate(is.null), list(beyond = beyond, within = within))
  if (length(given) == 0) {
    return(NULL)
  }
  if (length(given) > 1) {
    dige_abort(c(
      "Give {.arg beyond} or {.arg within}, not both.",
      i = "With {.arg within}, the summary also counts the spots beyond it."
    ), "argument")
  }
  if (check_number(given[[1]], name = names(given)) <= 1) {
    refuse_argument(
      names(given), "a fold change above 1, such as 1.5", given[[1]]
    )
  }
  list(test = names(given), fold = given[[1]])
}

# Of a fit, or of a rule.
is_equivalence <- function(x) identical(x$threshold$test, "within")

# The fit with the p-values of its threshold, which rest on the whole change and
# its t distribution. `p_change` keeps those of any change, and under
# equivalence `p_beyond` has those of a change beyond the margin.
with_threshold <- function(fit) {
  if (is.null(fit$threshold)) {
    return(fit)
  }
  size <- abs(fit$log2_fc)
  margin <- log2(fit$threshold$fold)
  above <- function(limit) stats::pt((limit - size) / fit$se, fit$df)
  # McCarthy and Smyth: how often a change of just the margin looks so large.
  beyond <- above(margin) + above(-margin)
  # Schuirmann's two one-sided tests, of which the nearer margin's decides.
  within <- stats::pt((size - margin) / fit$se, fit$df)
  # An absence counts only if its least change is beyond the margin.
  absent <- which(fit$bound)
  beyond[absent] <- ifelse(size > margin, fit$p, 1)[absent]
  within[absent] <- 1
  fit$p_change <- fit$p
  if (is_equivalence(fit)) fit$p_beyond <- beyond
  fit$p <- if (is_equivalence(fit)) within else beyond
  fit
}
