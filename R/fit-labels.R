# The words of a comparison: its `name`, its `label` in the design's words, what
# `up` means, and whether it is `sided`: a difference between two sets of
# samples. R/fit-comparisons.R says what an axis is.

plain_words <- function(name, label = name, up = "the sum is above zero",
                        sided = FALSE) {
  data.frame(name, label, up, sided)
}

# A row for each combination of the axes' `steps`, as over_axes() orders them.
# The first compared axis leads, unless another is a slope.
comparison_words <- function(axes, steps, averaged = "") {
  grid <- expand.grid(lapply(steps, function(own) seq_len(ncol(own))))
  axes <- Map(function(axis, own, column) {
    level <- function(sign) axis$levels[max.col(t(sign * own), "first")][column]
    c(axis, list(plus = level(1), minus = level(-1)))
  }, axes, steps, grid)
  compared <- vapply(axes, `[[`, NA, "compared")
  sloped <- vapply(axes, function(axis) is.null(axis$levels), NA)
  axes <- axes[order(!compared, !sloped)]
  lead <- axes[[1]]
  places <- lapply(axes[-1], function(axis) {
    if (is.null(axis$levels)) {
      return(paste("per unit of", axis$name))
    }
    against <- if (axis$compared) paste(" vs", axis$minus)
    paste0(axis$name, " = ", axis$plus, against)
  })
  place <- if (length(places) > 0) {
    paste(" |", do.call(paste, c(places, sep = ", ")))
  }
  if (any(sloped)) {
    name <- lead$name
    subject <- paste("slope on", name)
    up <- paste("rises with", name)
  } else {
    name <- paste(lead$plus, "-", lead$minus)
    subject <- paste(level_words(lead, "plus"), "-", level_words(lead, "minus"))
    up <- paste("more in", level_words(lead, "plus"))
  }
  if (sum(compared) > 1) {
    last <- axes[[sum(compared)]]
    up <- paste(
      if (sum(compared) > 2) "the interaction" else subject,
      if (is.null(last$levels)) {
        paste("rises with", last$name)
      } else {
        paste("is higher in", level_words(last, "plus"))
      }
    )
    subject <- paste("interaction:", subject)
  }
  plain_words(
    paste0(name, place), paste0(subject, place, averaged), up,
    sum(compared) == 1 && !any(sloped)
  )
}

# A level such as 2 or "yes" says nothing without its column's name.
level_words <- function(axis, side) {
  mute <- "^([-+]?[0-9.]*|true|false|yes|no)$"
  if (axis$name != "condition" && all(grepl(mute, tolower(axis$levels)))) {
    return(paste(axis$name, axis[[side]]))
  }
  axis[[side]]
}

averaged_words <- function(rows, columns) {
  if (length(columns) == 0) {
    return("")
  }
  paste(", averaged over", in_words(column_words(rows, columns), FALSE))
}

# "time" for the model frame's "factor(time)".
column_words <- function(rows, columns) {
  words <- sub("^factor[(]`?([^`(),]*)`?[)]$", "\\1", columns)
  replace(words, words == "condition", rows$called)
}

term_axes <- function(rows, term) {
  codes <- term_codes(rows)[, term, drop = FALSE]
  lapply(rownames(codes)[codes > 0], function(column) {
    levels <- levels(rows$frame[[column]])
    list(
      name = column_words(rows, column), column = column, levels = levels,
      compared = is.null(levels) || codes[column, ] == 1
    )
  })
}

# Whether a term's coefficients are slopes, or differences from first levels.
is_plainly_coded <- function(rows, term) {
  axes <- term_axes(rows, term)
  values <- rows$frame[vapply(axes, `[[`, "", "column")]
  size <- ncol(over_axes(lapply(axes, axis_steps, TRUE)))
  size == sum(rows$terms == term) && any(vapply(axes, `[[`, NA, "compared")) &&
    !any(vapply(values, is.ordered, NA)) &&
    getOption("contrasts")[[1]] == "contr.treatment"
}

# The words of a term's coefficients. R's own hold at the first level of each
# factor that the term interacts with; the `marginal` ones are averages.
coefficient_words <- function(rows, term, marginal) {
  names <- colnames(rows$design)[rows$terms == term]
  if (term == "(Intercept)" && ncol(rows$design) == 1) {
    return(plain_words(names, "mean log ratio against zero", "a ratio above 1"))
  }
  if (term == "(Intercept)" || !is_plainly_coded(rows, term)) {
    return(plain_words(names, up = "the coefficient is above zero"))
  }
  axes <- term_axes(rows, term)
  codes <- term_codes(rows)
  above <- codes[, contains_term(colnames(codes), term), drop = FALSE]
  others <- rownames(codes)[rowSums(above) > 0 & codes[, term] == 0]
  held <- lapply(if (!marginal) others, function(column) {
    first <- c(levels(rows$frame[[column]]), "0")[1]
    list(name = column_words(rows, column), levels = first, compared = FALSE)
  })
  # An interaction is the effect of the conditions, or else of its last factor.
  columns <- vapply(axes, `[[`, "", "column")
  leading <- order(columns != "condition", -seq_along(axes))
  steps <- lapply(c(axes, held), axis_steps, TRUE)
  words <- comparison_words(
    c(axes[leading], held), replace(steps, seq_along(axes), steps[leading]),
    averaged_words(rows, if (marginal) others)
  )
  counts <- vapply(steps[seq_along(axes)], ncol, 0L)
  words <- words[order(aperm(array(seq_along(names), counts), leading)), ]
  words$name <- names
  words
}

# The words of one contrast, from its `weights` on the names that it may use.
# `text` is the contrast as it was written.
weighted_words <- function(weights, name, text, rows) {
  used <- which(weights != 0)
  conditions <- seq_along(rows$conditions)
  coefficient <- match(used - length(conditions), seq_along(rows$terms))
  sides <- lapply(c(1, -1), \(sign) rows$conditions[sign * weights > 0])
  words <- if (identical(unname(weights[used]), 1) && !is.na(coefficient)) {
    term <- rows$terms[coefficient]
    place <- sum(rows$terms[seq_len(coefficient)] == term)
    coefficient_words(rows, term, marginal = FALSE)[place, ]
  } else if (all(used %in% conditions) && length(sides[[1]]) > 0) {
    averaged <- averaged_words(rows, crossed_columns(rows, "condition"))
    plain_words(
      text, paste0(text, averaged),
      paste("more in", in_words(sides[[1]], FALSE)), length(used) == 2
    )
  } else {
    plain_words(text)
  }
  if (name != text) words$label <- paste0(name, ": ", words$label)
  replace(words, "name", name)
}

# The words of an F-test of several effects, which has no direction.
term_words <- function(term, axes, averaged) {
  names <- vapply(axes, `[[`, "", "name")
  compared <- vapply(axes, `[[`, NA, "compared")
  crossed <- sum(compared) > 1
  if (!any(compared)) compared[] <- TRUE
  plain_words(term, up = NA_character_, label = paste0(
    if (crossed) "interaction of " else "any difference by ",
    in_words(names[compared], FALSE),
    if (!all(compared)) paste(" within", in_words(names[!compared], FALSE)),
    averaged
  ))
}
