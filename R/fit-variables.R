# What the columns of a design mean in a formula: labels, or quantities.

# Numbers in a column of such a name, or of a subject's, only label.
label_words <- c(
  "batch", "gel", "block", "litter", "cage", "tank", "plate", "pair", "family",
  "replicate", "rep", "run", "experiment", "site", "centre", "center", "lab",
  "operator", "sample", "id", "group", "genotype", "strain", "line", "clone"
)

names_labels <- function(names) named_like(names, c(label_words, subject_words))

# The design's columns that the formula uses, with labels as factors.
formula_variables <- function(x, formula) {
  variables <- pData(x)[all.vars(formula)]
  used <- as.list(attr(stats::terms(formula), "variables"))[-1]
  bare <- vapply(Filter(is.name, used), as.character, "")
  wrapped <- vapply(used, rlang::is_call, NA, "factor", 1)
  as_factors <- setdiff(
    as.character(lapply(used[wrapped], `[[`, 2)),
    unlist(lapply(used[!wrapped], all.vars))
  )
  samples <- !is_standard(x)
  for (name in names(variables)) {
    values <- need_values(x, variables[[name]], name)
    if (is.numeric(values) && name %in% bare) {
      values <- labels_or_numbers(values, name, samples)
    } else if (name %in% as_factors) {
      if (!is.character(values)) values <- factor(values)
    } else {
      refuse_stray_words(values[samples], name, x$image[samples])
    }
    if (is.character(values) || is.factor(values)) {
      present <- in_order(values[samples | name == "dye"])
      values <- factor(values, levels(present), ordered = FALSE)
    }
    variables[[name]] <- values
  }
  variables
}

need_values <- function(x, values, name) {
  lacking <- is.na(values) | values %in% c(Inf, -Inf)
  unknown <- x$image[lacking & !is_standard(x)]
  if (length(unknown) > 0) {
    dige_abort(c(
      "{.field {name}} is missing for {.val {first_few(unknown)}}.",
      i = "Fill it in, or leave those images out {by_excluding(unknown)}."
    ), "design")
  }
  values
}

# With two values, a slope and a factor are the same model.
labels_or_numbers <- function(values, name, samples) {
  levels <- sort(unique(values[samples]))
  if (length(levels) > 2 && names_labels(name) && all(levels %% 1 == 0)) {
    dige_inform(c(
      "The numbers in {.field {name}} are taken as labels.",
      i = "For a slope, write {.code I({name})}."
    ), "labels")
    return(factor(values, levels))
  }
  dige_inform(c(
    "{.field {name}} is a number, so its effect is a slope: the log2 change for
     each unit of {.field {name}}.",
    i = if (length(levels) > 2) {
      "If its numbers only label groups, write {.code factor({name})}."
    }
  ), "slope")
  values
}

# One cell such as "41y" would turn a column of ages into labels.
refuse_stray_words <- function(values, name, images) {
  if (!is.character(values) || names_labels(name) || name %in% design_columns) {
    return()
  }
  stray <- is.na(suppressWarnings(as.numeric(chartr(",", ".", values))))
  numbers <- length(unique(values[!stray]))
  if (any(stray) && numbers > 2 * length(unique(values[stray]))) {
    cells <- paste(dQuote(values[stray], FALSE), "for", images[stray])
    dige_abort(c(
      "{.field {name}} holds numbers, except {first_few(cells)}.",
      i = "Correct that, or write {.code factor({name})} if all are labels."
    ), "design", cells = cells)
  }
}

# Makes `reference` the first level of the first factor that has it: among those
# `compared`, if a question names any.
with_reference <- function(variables, reference, compared = NULL) {
  if (is.null(reference)) {
    return(variables)
  }
  if (is.numeric(reference)) reference <- as_text(reference)
  check_string(reference)
  factors <- names(Filter(is.factor, variables))
  if (any(compared %in% factors)) factors <- intersect(compared, factors)
  if ("condition" %in% factors) factors <- "condition"
  known <- lapply(variables[factors], levels)
  name <- Find(function(name) reference %in% known[[name]], factors)
  if (is.null(name)) {
    dige_abort(c(
      "The {.arg reference} {.val {reference}} is none of the groups.",
      i = if (length(known) > 0) {
        "It may be {.or {.val {first_few(unlist(known), 12)}}}."
      }
    ), "argument")
  }
  levels <- union(reference, known[[name]])
  variables[[name]] <- factor(variables[[name]], levels, ordered = FALSE)
  variables
}

# R's coefficient for a main effect holds at the first level of each factor that
# it interacts with, and at zero of each number. This gives, as contrasts of the
# coefficients, the same effects averaged over those levels, and at the numbers'
# means. They do not depend on which level comes first.
marginal_effects <- function(frame, coefficients) {
  effects <- diag(length(coefficients))
  if (any(attr(stats::terms(frame), "order") > 1)) {
    points <- lapply(frame, spanning_points)
    centred <- design_at(frame, lapply(points, centred_points))
    effects <- t(qr.coef(qr(centred), design_at(frame, points)))
    effects[is.na(effects) | abs(effects) < 1e-10] <- 0
    diag(effects) <- 1
  }
  dimnames(effects) <- list(coefficients, coefficients)
  effects
}

# The design's rows for every combination of `points`, which has some values of
# each column of the model `frame`.
design_at <- function(frame, points) {
  grid <- expand.grid(lapply(points, function(at) seq_len(NROW(at))))
  columns <- Map(function(at, rows) {
    if (is.matrix(at)) at[rows, , drop = FALSE] else at[rows]
  }, points, grid)
  stats::model.matrix(stats::terms(frame), structure(
    columns, class = "data.frame", row.names = seq_len(nrow(grid)),
    terms = stats::terms(frame)
  ))
}

# A factor's levels; or a number's mean, and one step from it in each column.
spanning_points <- function(values) {
  if (is.factor(values)) {
    return(replace(values[rep(1, nlevels(values))], TRUE, levels(values)))
  }
  values <- as.matrix(unclass(values))
  rbind(0, diag(ncol(values))) + rep(colMeans(values), each = ncol(values) + 1)
}

centred_points <- function(points) {
  if (!is.factor(points)) {
    return(sweep(points, 2, points[1, ]))
  }
  stats::contrasts(points) <- scale(stats::contrasts(points), scale = FALSE)
  points
}
