# The factors of an experiment: which columns of the design make up its
# conditions, and which cross them.

time_words <- c("time", "timepoint", "visit", "day", "week", "hour", "month")

# Whether columns record how samples were run or where they came from, and not
# what was varied.
names_nuisance <- function(names) {
  labels <- setdiff(label_words, c(group_words, "line", "clone"))
  named_like(names, c(
    labels, nuisance_words, batch_words, subject_words, "dye", "lane", "strip"
  ))
}

# The samples' columns that put them in groups, as factors.
grouping_columns <- function(samples) {
  columns <- Filter(function(column) {
    is.atomic(column) && is.null(dim(column)) && !anyNA(column) &&
      length(unique(column)) > 1
  }, samples[covariate_names(samples)])
  lapply(columns, function(column) {
    if (is.numeric(column)) factor(column) else in_order(column)
  })
}

# The `twins` of `condition`, which are the same groups under another heading,
# and the two or three columns of the `factorial` whose cells the conditions
# are, if any. Columns that would be one but for an empty cell are `incomplete`.
condition_columns <- function(samples) {
  count <- length(unique(samples$condition))
  columns <- Filter(function(column) {
    sum(table(samples$condition, column) > 0) == count
  }, grouping_columns(samples))
  sizes <- vapply(columns, nlevels, 0L)
  parts <- names(columns)[sizes < count]
  sets <- lapply(intersect(2:3, seq_along(parts)), function(size) {
    utils::combn(parts, size, simplify = FALSE)
  })
  sets <- Filter(function(set) {
    sum(table(columns[set]) > 0) == count
  }, unlist(sets, recursive = FALSE))
  list(
    twins = names(columns)[sizes == count],
    factorial = Find(function(set) prod(sizes[set]) == count, sets),
    incomplete = Find(function(set) {
      prod(sizes[set]) == count + 1 && !any(names_nuisance(set))
    }, sets)
  )
}

# The columns that cross the conditions and each other, with replicates in most
# cells: a time first, and two at most.
crossing_columns <- function(samples) {
  columns <- grouping_columns(samples)
  names <- as.character(names(columns))
  timed <- named_like(names, time_words)
  varied <- !timed & !names_nuisance(names)
  crosses <- function(set) {
    cells <- table(c(list(in_order(samples$condition)), columns[set]))
    min(dim(cells)) > 1 && min(cells) > 0 && stats::median(cells) > 1
  }
  # A column that follows the dyes or the gels is one of theirs.
  technical <- vapply(columns, function(column) {
    identical(numbered(column), numbered(samples$dye)) ||
      identical(numbered(column), numbered(samples$gel))
  }, NA)
  found <- as.character(Find(crosses, names[timed]))
  for (name in names[varied & !technical]) {
    if (length(found) < 2 && crosses(c(found, name))) found <- c(found, name)
  }
  found
}

# The column of times in the formula, or NULL.
time_column <- function(fit) {
  Find(function(name) named_like(name, time_words), all.vars(fit$formula))
}

# The columns that the formula's fixed terms take as groups.
formula_factors <- function(fit) {
  fixed <- split_formula(fit$formula, fit$data)$fixed
  variables <- suppressMessages(formula_variables(fit$data, fixed))
  names(Filter(Negate(is.numeric), variables))
}
