# The "robust" model: the "components" model, with specks, noisy images, hidden
# factors and spots below detection. R/fit-robust-learn.R estimates what all
# spots share, and this file tests with it.

fit_robust <- function(setup) {
  setup$set_aside <- misplaced_values(setup$data)
  plain <- robust_problem(setup)
  grid <- split_grid(plain$varied)
  splits <- robust_splits(grid, plain$within_gels, first_dye_ratio)
  spots <- informative_spots(plain, splits[1, , drop = FALSE])
  setup <- c(setup, learn_noise(plain, setup, grid, spots$used))
  problem <- with_noise(plain, setup$noise)
  found <- speck_search(problem, setup$prior)
  tests <- tests_from_search(found, setup)
  if (setup$own_formula) tests <- fill_empty_cells(tests, problem, setup)
  reading <- calibration(as_f_tests(tests), setup)
  tests[c("se", "df")] <- list(tests$se * reading$inflation, reading$df)
  setup$prior$changes <- change_variances(tests)
  tests$lods <- tests$lods + change_lods(tests, setup$prior$changes)
  fields <- c(
    components_fields(c(tests, spots["constant"]), problem, setup),
    setup[c("noise", "set_aside")],
    list(
      spread = c(widen_columns(t(reading$spread), problem$estimable)),
      outliers = outlier_table(found, problem, setup),
      images = image_table(problem, setup), factors = factor_table(setup)
    )
  )
  fields$note[, problem$estimable][tests$additive] <- "without the interaction"
  report_spread(reading, colnames(setup$contrasts)[problem$estimable])
  with_absent_spots(fields, setup)
}

as_f_tests <- function(tests) {
  list(
    f = (tests$estimates / tests$se)^2, df1 = array(1, dim(tests$se)),
    df2 = tests$df, se = tests$se
  )
}

# A spot with no value at some time has no average over the times. The user did
# not ask for that interaction, so it is tested without, and marked `additive`.
fill_empty_cells <- function(tests, problem, fit) {
  moves <- problem$moves
  main <- !grepl(":", fit$terms[moves], fixed = TRUE)
  if (all(main) || !anyNA(tests$lods)) {
    return(tests)
  }
  effects <- solve(fit$marginal[moves, moves, drop = FALSE], problem$contrasts)
  problem$labels <- marginal_labels(problem, fit)[, main, drop = FALSE]
  problem$contrasts <- effects[main, , drop = FALSE]
  additive <- tests_from_search(speck_search(problem, fit$prior), fit)
  filled <- is.na(tests$lods) & !is.na(additive$lods)
  tests <- Map(ifelse, yes = additive, no = tests, test = list(filled))
  c(tests, list(additive = filled))
}

# The kernel's input, without the values that were set aside.
robust_problem <- function(fit) {
  fit$data <- with_assay(fit$data, "exprs", kept_values(fit))
  components_problem(fit)
}

kept_values <- function(fit) replace(exprs(fit$data), fit$set_aside$cell, NA)

# The same, for a finished fit, of whose design dige_fit() has said enough.
refitted_problem <- function(fit) {
  problem <- suppressWarnings(robust_problem(fit), "dige_warning")
  if (is.null(fit$noise)) problem else with_noise(problem, fit$noise)
}

# `noise` holds each image's multiple of the `technical` and of the `sample`
# variance, the scores of the hidden `factors`, and any `shifts` of the images.
with_noise <- function(problem, noise) {
  repeated <- problem$sources == "sample"
  problem$nuisance[, repeated] <- problem$nuisance[, repeated] *
    sqrt(noise$sample)
  problem$nuisance <- cbind(problem$nuisance, noise$factors)
  problem$sources <- c(problem$sources, rep("factor", ncol(noise$factors)))
  if (!is.null(noise$shifts)) {
    problem$values <- sweep(problem$values, 2, noise$shifts)
  }
  problem$technical <- noise$technical
  problem$sample <- problem$sample * noise$sample
  problem
}

# A spot's loading on a factor has the variance of an ordinary value.
robust_splits <- function(grid, within_gels, dye) {
  splits <- split_variances(grid, within_gels, dye)
  cbind(splits, factor = splits[, "technical"] + splits[, "sample"])
}

without_questions <- function(problem) {
  problem$contrasts <- problem$contrasts[, 0, drop = FALSE]
  problem
}

robust_permuter <- function(fit) {
  problem <- refitted_problem(fit)
  # Specks that were found with the real labels would favour those labels.
  unlabelled <- without_questions(problem)
  unlabelled$labels[, rowSums(problem$contrasts != 0) > 0] <- 0
  problem$extra <- speck_search(unlabelled, fit$prior)$drawn
  settings <- fit[c("prior", "min_df", "every_contrast")]
  # Where those specks hide a spot's real change, they hide it when permuted
  # too.
  problem$cutoffs <- pmin(
    permutable_lods(fit)[, fit$estimable, drop = FALSE],
    components_tests(problem, settings)$lods
  )
  function(relabellings, sets) {
    components_tests(problem, settings, relabellings, sets)
  }
}

# A spot that is absent from one side has no statistic to permute.
permutable_lods <- function(fit) replace(fit$lods, fit$bound, NA)
