# How much of a list of changed spots is one finding.

# A pattern is told of if it holds this share of a list, which is enough to
# spoil the list should it be chance, and this many spots.
told_pattern <- c(share = 0.2, spots = 3)
# So many relabellings give a frequency to within two points.
pattern_relabellings <- 500

is_told <- function(following, changed) {
  following >= pmax(told_pattern[["share"]] * changed, told_pattern[["spots"]])
}

# A sentence for each contrast whose changed spots largely move as one.
pattern_sentences <- function(fit, answers) {
  count <- function(rows) c(table(answers$contrast[which(rows)]))
  changed <- count(abs(answers$call) == 1)
  following <- count(abs(answers$call) == 1 & answers$follows_factor)
  told <- is_told(following, changed)
  if (!any(told)) {
    return(NULL)
  }
  names <- names(changed)[told]
  patterns <- contrast_patterns(fit, names)
  follows <- paste(", which follows", patterns$follows)
  paste0(
    if (length(changed) > 1) paste0("In ", names, ", "),
    count_of(changed[told], "spot"), " changed; ", with_commas(following[told]),
    " of them move as one pattern",
    replace(follows, is.na(patterns$follows), ""),
    ". ", relabelling_sentence(patterns$as_large, patterns$relabellings),
    "Count those spots as one finding."
  )
}

relabelling_sentence <- function(as_large, relabellings) {
  # Fewer could not show a frequency of 5%.
  if (relabellings[1] < 20) {
    return("")
  }
  paste0(
    "Relabelling the samples gives one so large in ", as_large, " of ",
    relabellings, " tries. "
  )
}

# For each of some contrasts, the column of the design that its pattern
# `follows`, and in how many `relabellings` there is one `as_large`.
contrast_patterns <- function(fit, names) {
  problem <- refitted_problem(fit)
  staying <- qr(staying_columns(problem))
  factors <- fit$mishaps$adjusted$factors
  free <- qr.resid(staying, factors)
  pattern_under <- function(images) {
    labels <- qr.resid(staying, problem$labels[images, , drop = FALSE])
    pattern_along(labels, free, problem$contrasts[, names, drop = FALSE])
  }
  real <- pattern_under(seq_len(nrow(factors)))
  others <- some_relabellings(fit)
  sizes <- vapply(others, function(each) pattern_under(each)$size, real$size)
  scores <- (factors %*% real$mix)[!is_standard(fit$data), , drop = FALSE]
  data.frame(
    follows = apply(scores, 2, followed_column, unmodelled_columns(fit)),
    # A mirror image of the real labels ties with them, but for rounding.
    as_large = rowSums(matrix(sizes, length(names)) >= real$size * (1 - 1e-9)),
    relabellings = length(others)
  )
}

# The `mix` of the `factors` that differs along each contrast, and its `size`:
# the variance that it adds to the contrast's estimates, over an ordinary
# spot's. Only what the residuals show of a factor counts.
pattern_along <- function(labels, factors, contrasts) {
  inverse <- pseudo_inverse(crossprod(labels))
  effects <- inverse %*% crossprod(labels, factors)
  seen <- crossprod(factors - labels %*% effects)
  along <- crossprod(effects, contrasts)
  mix <- solve(seen + diag(ncol(factors)), seen %*% along)
  unscaled <- pmax(colSums(contrasts * inverse %*% contrasts), 1e-300)
  list(mix = mix, size = colSums(along * mix) / unscaled)
}

# A list of the images whose labels each image takes, the same at every call.
some_relabellings <- function(fit) {
  drawn <- catch_refusal({
    layout <- permutation_layout(fit, choose_scheme(NULL, fit, NULL))
    plan <- planned_permutations(layout, pattern_relabellings, FALSE) |>
      suppressMessages() |>
      withr::with_seed(seed = 1, .rng_kind = "Mersenne-Twister")
    relabellings(plan$permutations, layout)
  }, function(error) NULL)
  if (!is.null(drawn)) asplit(drawn, 2)
}
