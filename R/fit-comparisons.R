# Comparisons among the levels of a design's columns: their weights on the
# coefficients, and their words. `rows` always comes from design_rows().
#
# An axis is one column's part in a comparison: its `name`, its `levels`, of
# which a slope has none, and whether it is `compared` or held at each level.

# A number is held at each of its values only if it has no more than this.
most_held_values <- 12

# The comparisons that `~ a`, `~ a | b` or `~ a:b` asks for: their `weights`, of
# coefficients by comparisons, and their `words`. The user may give it a `name`.
formula_comparisons <- function(question, rows, reference, name) {
  parts <- split_question(question, rows)
  read <- bind_comparisons(lapply(parts$compared, function(names) {
    compare_levels(rows, names, parts$within, reference)
  }))
  # Two factors may have the same levels, such as "no" and "yes".
  names <- read$words$name
  shared <- names %in% names[duplicated(names)]
  read$words$name[shared] <- read$words$label[shared]
  if (nzchar(name)) {
    name <- as_utf8(name)
    read$words$name <- if (length(names) > 1) {
      paste0(name, ": ", read$words$name)
    } else {
      name
    }
    read$words$label <- paste0(name, ": ", read$words$label)
  }
  read
}

# The sets of columns that are `compared`, and the columns `within` whose levels
# that is done.
split_question <- function(question, rows) {
  sides <- question[[length(question)]]
  sides <- if (rlang::is_call(sides, "|")) as.list(sides)[-1] else list(sides)
  if (length(question) != 2 || length(all.vars(sides[[1]])) == 0 ||
        "|" %in% unlist(lapply(sides, all.names))) {
    dige_abort(c(
      "Cannot read the question {.code {deparse1(question)}}.",
      i = "Write {.code ~ a} to compare the levels of a, {.code ~ a | b} to do
           so within each level of b, or {.code ~ a:b} for differences of
           differences."
    ), "contrast")
  }
  unknown <- setdiff(all.vars(question), names(rows$samples))
  if (length(unknown) > 0) {
    dige_abort(c(
      "{.arg contrasts} asks about {.field {unknown}}, which the formula
       {.code {deparse1(rows$formula)}} has no fixed term for.",
      i = "Add {cli::qty(length(unknown))}{?it/them} to {.arg formula}."
    ), "contrast")
  }
  terms <- stats::terms(stats::as.formula(call("~", sides[[1]])))
  compared <- lapply(attr(terms, "term.labels"), \(x) all.vars(str2lang(x)))
  within <- unlist(lapply(sides[-1], all.vars))
  both <- intersect(unlist(compared), within)
  if (length(both) > 0) {
    dige_abort(
      "{.field {both}} cannot be compared within {?its/their} own levels.",
      "contrast"
    )
  }
  list(compared = compared, within = within)
}

bind_comparisons <- function(sets) {
  list(
    weights = do.call(cbind, lapply(sets, `[[`, "weights")),
    words = do.call(rbind, lapply(sets, `[[`, "words"))
  )
}

# Each cell's mean gives equal weight to the levels of the other factors, and
# holds the other numbers at their means. All pairs of levels are compared, but
# those of a factor that starts with one of `references` only with that.
compare_levels <- function(rows, compared, within = NULL, references = NULL) {
  axes <- c(
    lapply(rev(compared), question_axis, rows, TRUE),
    lapply(unname(within), question_axis, rows, FALSE)
  )
  used <- unlist(lapply(axes, function(axis) names(axis$points[[1]])))
  crossed <- crossed_columns(rows, used)
  average <- Map(function(values, name) {
    if (!is.factor(values)) {
      return(spanning_points(values)[1, , drop = FALSE])
    }
    # A factor that is only added cancels in every difference.
    if (name %in% crossed) unique(values) else values[1]
  }, rows$frame, names(rows$frame))
  cells <- expand.grid(lapply(axes, function(axis) seq_along(axis$points)))
  means <- apply(cells, 1, function(cell) {
    points <- unlist(Map(\(axis, k) axis$points[[k]], axes, cell), FALSE)
    # Several columns may each narrow down the conditions.
    points <- lapply(split(points, names(points)), function(own) {
      Reduce(function(kept, more) kept[kept %in% more], own)
    })
    colMeans(design_at(rows$frame, replace(average, names(points), points)))
  })
  steps <- lapply(axes, function(axis) {
    axis_steps(axis, any(axis$levels[1] %in% as_text(references)))
  })
  weights <- means %*% over_axes(steps)
  weights[abs(weights) < 1e-10] <- 0
  named <- c(compared, within)
  if (any(named %in% rows$factorial)) {
    crossed <- c(setdiff(rows$factorial, named), crossed)
  }
  words <- comparison_words(axes, steps, averaged_words(rows, crossed))
  list(weights = `colnames<-`(weights, words$name), words = words)
}

# The axis of one of the design's columns, with `points`: at each level, the
# values of the model frame's columns that depend on it.
question_axis <- function(name, rows, compared) {
  sources <- lapply(frame_calls(rows), all.vars)
  own <- rows$frame[vapply(sources, function(used) name %in% used, NA)]
  if (compared && any(vapply(own, is.numeric, NA))) {
    if (ncol(as.matrix(own)) > 1) {
      dige_abort(c(
        "The formula fits a curve in {.field {name}}, which has no one slope.",
        i = "To compare its values, write {.code factor({name})} there."
      ), "contrast")
    }
    points <- lapply(spanning_points(own[[1]]), function(value) {
      stats::setNames(list(value), names(own))
    })
    return(list(name = names(own), compared = TRUE, points = points))
  }
  by_frame <- length(own) == 1 && is.factor(own[[1]])
  groups <- factor(if (by_frame) own[[1]] else rows$samples[[name]])
  if (any(vapply(own, is.numeric, NA)) && nlevels(groups) > most_held_values) {
    dige_abort(c(
      "{.field {name}} has {nlevels(groups)} values, too many to compare at
       each.",
      i = "To ask how the difference changes with it, join it with {.code :}."
    ), "contrast")
  }
  # A column that the formula lacks is one that makes up the conditions.
  if (length(own) == 0) own <- rows$frame["condition"]
  points <- lapply(split(own, groups), function(level) lapply(level, unique))
  list(
    name = name, levels = levels(groups), compared = compared,
    points = unname(points)
  )
}

# Levels by comparisons: a later level less an earlier one, or each level alone.
axis_steps <- function(axis, versus_first = FALSE) {
  unit <- diag(if (is.null(axis$levels)) 2 else length(axis$levels))
  if (!axis$compared) {
    return(unit)
  }
  pairs <- utils::combn(ncol(unit), 2)
  if (versus_first) pairs <- pairs[, pairs[1, ] == 1, drop = FALSE]
  unit[, pairs[2, ], drop = FALSE] - unit[, pairs[1, ], drop = FALSE]
}

# Every combination of the axes' steps. The first axis varies fastest.
over_axes <- function(steps) Reduce(kronecker, rev(steps))

frame_calls <- function(rows) {
  as.list(attr(stats::terms(rows$frame), "variables"))[-1]
}

# The model frame's columns by the formula's terms: 1 where a term compares the
# column's levels, 2 where it holds at each, and otherwise 0.
term_codes <- function(rows) {
  codes <- attr(stats::terms(rows$frame), "factors")
  matrix(codes, ncol(rows$frame), dimnames = list(
    if (length(codes) > 0) names(rows$frame), colnames(codes)
  ))
}

# The frame's other columns that are in an interaction with any of `columns`.
crossed_columns <- function(rows, columns) {
  used <- term_codes(rows) > 0
  shared <- colSums(used[unique(columns), , drop = FALSE]) > 0
  setdiff(rownames(used)[rowSums(used[, shared, drop = FALSE]) > 0], columns)
}
