# Contrasts are read by a small grammar of their own, not by R's parser: names
# such as `15C` or `A-1` need no quoting, and no text is ever evaluated.

# The contrasts' `weights`, of coefficients by contrasts, and their `words`.
# `rows` comes from design_rows(). `sized` says that a fold change is tested.
read_contrasts <- function(contrasts, rows, reference, marginal, sized) {
  questions <- question_formulas(contrasts)
  if (!is.null(contrasts) && is.null(questions) && !is.null(reference)) {
    dige_abort(
      "Give {.arg contrasts} or {.arg reference}, not both.", "argument"
    )
  }
  known <- as_utf8(colnames(rows$symbols))
  read <- if (is.null(contrasts)) {
    default_contrasts(rows, reference, marginal, sized)
  } else if (!is.null(questions)) {
    bind_comparisons(Map(function(question, name) {
      formula_comparisons(question, rows, reference, name)
    }, unname(questions), rlang::names2(questions)))
  } else if (is.matrix(contrasts) && is.numeric(contrasts)) {
    named_sums(tabled_contrasts(contrasts, known), rows)
  } else if (is.character(contrasts) && !anyNA(contrasts)) {
    named_sums(written_contrasts(contrasts, known), rows, as_utf8(contrasts))
  } else {
    refuse_argument(
      "contrasts", "a formula, a character vector or a matrix", contrasts
    )
  }
  if (length(read$weights) == 0) {
    dige_abort("There is no contrast to test.", "contrast")
  }
  if (anyDuplicated(read$words$name)) {
    dige_abort(c(
      "Each contrast needs a name of its own.",
      x = "{.val {first_few(read$words$name[duplicated(read$words$name)])}}
           would be there twice."
    ), "contrast")
  }
  colnames(read$weights) <- read$words$name
  empty <- read$words$name[colSums(read$weights != 0) == 0]
  if (length(empty) > 0) {
    dige_abort(c(
      "{.val {first_few(empty)}} {?is/are} zero for every spot.",
      i = if (!is.null(questions)) {
        "To test an interaction, put it in {.arg formula}, with {.code *}."
      }
    ), "contrast")
  }
  if (ncol(rows$design) > 1) warn_of_unbalanced(read$weights, rows$design)
  read
}

# `contrasts` as a list of formulas, or NULL if it is anything else.
question_formulas <- function(contrasts) {
  questions <- if (is.list(contrasts)) contrasts else list(contrasts)
  formulas <- vapply(questions, inherits, NA, "formula")
  if (length(questions) > 0 && all(formulas)) questions
}

# The columns before the bar of any question.
compared_columns <- function(contrasts) {
  unlist(lapply(question_formulas(contrasts), function(question) {
    sides <- question[[length(question)]]
    all.vars(if (rlang::is_call(sides, "|")) sides[[2]] else sides)
  }))
}

# The contrasts that have these `weights` on the symbols.
named_sums <- function(weights, rows, texts = colnames(weights)) {
  sums <- rows$symbols %*% weights
  sums[abs(sums) <= 1e-12 * abs(rows$symbols) %*% abs(weights)] <- 0
  words <- lapply(seq_len(ncol(weights)), function(k) {
    weighted_words(weights[, k], colnames(weights)[k], texts[[k]], rows)
  })
  list(weights = sums, words = do.call(rbind, words))
}

# A difference stays the same when all values rise by one.
warn_of_unbalanced <- function(weights, design) {
  rise <- qr.coef(qr(design), rep(1, nrow(design)))
  moved <- weights * replace(rise, is.na(rise), 0)
  unbalanced <- abs(colSums(moved)) > 1e-6 * colSums(abs(weights)) &
    is_estimable(design, weights)
  if (any(unbalanced)) {
    dige_warn(c(
      "The weights on the conditions do not sum to zero in
       {.val {first_few(colnames(weights)[unbalanced])}}.",
      x = "That tests the spots' own level, and not a difference, so every spot
           may seem to have changed.",
      i = "Subtract one condition from another, as in {.code \"B - A\"}."
    ), "unbalanced")
  }
}

# Every pair of conditions; or, without conditions, every coefficient. With
# `marginal`, those are averages, and the formula's shape has a say.
default_contrasts <- function(rows, reference, marginal, sized) {
  if (length(rows$conditions) == 0) {
    kept <- rows$terms != "(Intercept)" | length(rows$terms) == 1
    effects <- if (marginal) rows$marginal else rows$symbols
    words <- lapply(unique(rows$terms[kept]), function(term) {
      coefficient_words(rows, term, marginal)
    })
    read <- list(
      weights = effects[, which(kept), drop = FALSE],
      words = do.call(rbind, words)
    )
  } else {
    axis <- list(levels = rows$conditions, compared = TRUE)
    pairs <- axis_steps(axis, any(as_text(reference) %in% rows$conditions))
    colnames(pairs) <- apply(pairs, 2, function(pair) {
      paste(rows$conditions[pair > 0], "-", rows$conditions[pair < 0])
    })
    read <- named_sums(pad_contrasts(pairs, rows$symbols), rows)
  }
  if (marginal) with_simple_effects(read, rows, reference, sized) else read
}

# `~ time / condition` asks for the conditions at each time. So does a test of a
# fold change, as courses that cross are alike on average. And where an empty
# cell leaves no averages, a factor can still be compared within the others.
with_simple_effects <- function(read, rows, reference, sized) {
  within_others <- function(column) {
    others <- intersect(crossed_columns(rows, column), factors)
    if (length(others) > 0) {
      compare_levels(
        rows, source_of[[column]], unlist(source_of[others]), reference
      )
    }
  }
  source_of <- lapply(frame_calls(rows), all.vars)
  names(source_of) <- names(rows$frame)
  factors <- names(Filter(is.factor, rows$frame))
  nested <- "condition" %in% factors && !"condition" %in% rows$terms &&
    all(term_codes(rows)["condition", ] < 2)
  if (nested || (sized && "condition" %in% factors)) {
    return(within_others("condition") %||% read)
  }
  if (all(is_estimable(rows$design, read$weights))) {
    return(read)
  }
  compared <- if ("condition" %in% factors) "condition" else factors
  simple <- bind_comparisons(lapply(compared, within_others))
  if (is.null(simple$weights)) {
    return(read)
  }
  kept <- is_estimable(rows$design, simple$weights)
  bind_comparisons(list(read, list(
    weights = simple$weights[, kept, drop = FALSE], words = simple$words[kept, ]
  )))
}

tabled_contrasts <- function(contrasts, names) {
  rows <- match(as_utf8(as.character(rownames(contrasts))), names)
  if (length(rows) == 0 || anyNA(rows) || anyDuplicated(rows) ||
        !all(is.finite(contrasts))) {
    dige_abort(
      "A contrast matrix needs finite weights, and rows named from
       {.val {first_few(names, 12)}}.", "contrast"
    )
  }
  weights <- matrix(0, length(names), ncol(contrasts))
  weights[rows, ] <- contrasts
  colnames(weights) <- colnames(contrasts) %||% seq_len(ncol(contrasts))
  weights
}

written_contrasts <- function(contrasts, names) {
  labels <- as_utf8(rlang::names2(contrasts))
  contrasts <- as_utf8(contrasts)
  weights <- vapply(contrasts, parse_contrast, numeric(length(names)), names)
  labels[labels == ""] <- contrasts[labels == ""]
  matrix(weights, length(names), dimnames = list(NULL, labels))
}

# The weight of each of `names` in `text`. While parsing, a value is a constant
# followed by those weights.
parse_contrast <- function(text, names) {
  parser <- list2env(list(text = text, rest = text, names = names))
  value <- parse_sum(parser)
  if (nzchar(trimws(parser$rest))) unreadable(parser)
  if (!all(is.finite(value)) || value[1] != 0) not_linear(parser)
  value[-1]
}

parse_sum <- function(parser) {
  value <- parse_product(parser)
  while (!is.null(sign <- take(parser, c("+", "-")))) {
    value <- value + parse_product(parser) * if (sign == "+") 1 else -1
  }
  value
}

parse_product <- function(parser) {
  value <- parse_operand(parser)
  is_number <- function(value) isTRUE(all(value[-1] == 0))
  while (!is.null(operator <- take(parser, c("*", "/")))) {
    other <- parse_operand(parser, number_first = !is_number(value))
    value <- if (is_number(other)) {
      if (operator == "*") value * other[1] else value / other[1]
    } else if (is_number(value) && operator == "*") {
      value[1] * other
    } else {
      not_linear(parser)
    }
  }
  value
}

# The longest name wins. Where a number reads the same as a name, as with
# conditions called 1 and 2, it is a number only if it scales something.
parse_operand <- function(parser, number_first = FALSE) {
  parser$rest <- trimws(parser$rest, "left")
  names <- parser$names
  spellings <- c(names, paste0("`", names, "`"))
  widths <- nchar(spellings) * startsWith(parser$rest, spellings)
  digits <- regmatches(
    parser$rest, regexpr("^([0-9]+[.]?[0-9]*|[.][0-9]+)", parser$rest)
  )
  digit_count <- sum(nchar(digits))
  scales <- number_first || grepl("^[0-9.]+ *[*/]", parser$rest)
  if (max(widths) > 0 && max(widths) + (!scales) > digit_count) {
    take(parser, spellings[which.max(widths)])
    name <- (which.max(widths) - 1) %% length(names) + 1
    return(c(0, seq_along(names) == name))
  }
  if (digit_count > 0) {
    return(c(as.numeric(take(parser, digits)), numeric(length(names))))
  }
  switch(take(parser, c("(", "-", "+")) %||% unreadable(parser),
    "-" = -parse_operand(parser, number_first),
    "+" = parse_operand(parser, number_first),
    "(" = {
      value <- parse_sum(parser)
      if (is.null(take(parser, ")"))) unreadable(parser)
      value
    }
  )
}

# Consumes and gives whichever of `tokens` comes next, or NULL.
take <- function(parser, tokens) {
  rest <- trimws(parser$rest, "left")
  found <- tokens[startsWith(rest, tokens)]
  if (length(found) > 0) {
    parser$rest <- substring(rest, nchar(found) + 1)
    found
  }
}

unreadable <- function(parser) {
  dige_abort(c(
    "Cannot read the contrast {.val {parser$text}}.",
    x = if (nzchar(parser$rest)) "It goes wrong at {.val {parser$rest}}.",
    i = "A contrast may name {.or {.val {first_few(parser$names, 12)}}}."
  ), "contrast")
}

not_linear <- function(parser) {
  dige_abort(
    "The contrast {.val {parser$text}} is not a weighted sum of conditions.",
    "contrast"
  )
}
