# How one pipeline did on one experiment, and on a scenario.

# Discoveries are by Benjamini and Hochberg's rule at 5%, within each contrast.
score <- function(result, x) {
  truth <- vapply(colnames(result$p), function(name) {
    planted <- fData(x)[[paste0("truth_", name)]]
    if (!is.null(planted)) {
      return(planted)
    }
    effects <- fData(x)[paste0("effect_", strsplit(name, " - ")[[1]])]
    effects[[1]] - effects[[2]]
  }, numeric(nrow(x)))
  null <- truth == 0
  found <- apply(result$p, 2, stats::p.adjust, "BH") <= 0.05
  found[is.na(found)] <- FALSE
  covered <- array(NA, dim(truth))
  if (!is.null(result$se)) {
    miss <- abs(result$log2_fc - truth) / result$se
    covered[] <- stats::pt(miss, result$df) < 0.975
  }
  fdp <- colSums(found & null) / pmax(1, colSums(found))
  told <- NA
  if (!is.null(result[["converged"]])) {
    following <- colSums(found & result$follows_factor, na.rm = TRUE)
    told <- dige:::is_told(following, colSums(found))
  }
  100 * c(
    fdp = mean(fdp), bad_lists = mean(fdp > 0.2), power = mean(found[!null]),
    vanished = mean(found[is.infinite(truth)]),
    size = mean(result$p[null] < 0.05, na.rm = TRUE),
    tail = mean(result$p[null] < 0.001, na.rm = TRUE),
    coverage = mean(covered, na.rm = TRUE),
    coverage_changed = mean(covered[!null], na.rm = TRUE),
    told_bad = mean(told[fdp > 0.2]), told_good = mean(told[fdp <= 0.2]),
    unsettled = mean(!as.logical(result[["converged"]]))
  )
}

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.
# A list with a row for each pipeline that suits the design: the means over
# experiments and their Monte Carlo errors.
run_scenario <- function(scenario, pipelines, experiments) {
  # Each experiment has its own seed, whichever pipelines or scenarios are run.
  seed <- strtoi(substr(rlang::hash(scenario_name(scenario)), 1, 7), 16)
  runs <- BiocParallel::bplapply(
    seed + seq_len(experiments), run_experiment, scenario, pipelines,
    BPPARAM = BiocParallel::MulticoreParam(parallel::detectCores())
  )
  scores <- lapply(stats::setNames(nm = names(pipelines)), function(name) {
    do.call(rbind, lapply(runs, `[[`, name))
  })
  scores <- Filter(Negate(is.null), scores)
  Map(function(name, scores) {
    errors <- apply(scores, 2, stats::sd, na.rm = TRUE) / sqrt(nrow(scores))
    names(errors) <- paste0(names(errors), "_error")
    figures <- c(colMeans(scores, na.rm = TRUE), errors)
    data.frame(
      scenario[c("part", "design", "variant", "changed")], pipeline = name,
      experiments = nrow(scores), t(round(figures, 3))
    )
  }, names(scores), scores)
}

# Each pipeline's scores, or NULL if it cannot analyse the experiment.
run_experiment <- function(seed, scenario, pipelines) {
  withr::local_options(dige.threads = 1)
  withr::local_seed(seed, .rng_kind = "Mersenne-Twister")
  x <- scenario$make()
  Map(function(name, pipeline) {
    # A published pipeline may refuse data, as those without positions.
    result <- if (pipeline$needs(x)) {
      dige:::catch_refusal(
        suppressWarnings(suppressMessages(pipeline$run(x))),
        function(error) if (name == "default") stop(error)
      )
    }
    if (!is.null(result)) score(result, x)
  }, names(pipelines), pipelines)
}

scenario_name <- function(scenario) {
  paste(scenario$part, scenario$design, scenario$variant, sep = "; ")
}
# nolint end
