expect_no_faults <- function(faults) {
  faults <- unlist(faults)
  expect_identical(paste(names(faults), faults)[nzchar(faults)], character())
}

# A call that works, for each exported function but the drop-ins.
sound_calls <- function(x) {
  fit <- dige_fit(x)
  spot <- rownames(x)[1]
  found <- data.frame(spot, protein = "P02768")
  named <- dige_annotate(
    fit, data.frame(spot = rownames(x)[1:12], protein = paste0("P", 1:6))
  )
  markers <- data.frame(x = c(0, 2100), pI = c(4, 7))
  sets <- split(rownames(x), c("a", "b", "c"))
  permuted <- dige_permute(fit, n = 20, sets = sets)
  course <- simulate_dige(30, "time_course", missing = 0) |>
    dige_normalize("stable")
  path <- function(ending) tempfile(fileext = ending)
  folder <- tempfile()
  dige_analyze(x, out = folder, n = 0)
  masking <- list(x = course, k = 2, distance = "euclidean")
  classifying <- list(x = x, n = 2)
  power <- list(n = 4, fold_change = 2, variance = 0.1)
  calls <- list(
    DigeSet = list(values = 2^exprs(x), design = pData(x)),
    read_dige = list(file = write_dige(x, path(".csv")), scale = "log2"),
    read_analysis = list(file = folder),
    write_dige = list(x = x, file = path(".csv"), overwrite = TRUE),
    write_design = list(x = x, file = path(".csv"), overwrite = TRUE),
    as_digeset = list(x = as_rglist(x)),
    simulate_dige = list(n_spots = 10),
    dige_analyze = list(file = x, out = NULL, n = 5),
    dige_plan = list(conditions = c("a", "b"), samples = 2),
    dige_power = power,
    plot_power = list(x = do.call(dige_power, power)),
    dige_compare = list(x = x, methods = "sc_quantile"),
    dige_impute_error = masking,
    plot_impute_error = list(x = do.call(dige_impute_error, masking)),
    dige_spatial_test = list(x = x, n = 5, span = 0.5),
    dige_sd_improvement = list(before = x, after = x),
    dige_timecourse = list(x = course),
    dige_permute = list(fit = fit, n = 5),
    dige_annotate = list(x = fit, identifications = found),
    dige_proteins = list(x = dige_annotate(fit, found)),
    dige_calibrate = list(x = x, markers = markers),
    dige_isoforms = list(x = named),
    plot_isoforms = list(x = named),
    dige_enrich = list(x = named, sets = list(a = c("P1", "P2"))),
    dige_clusters = list(x = fit, fdr = 1),
    plot_clusters = list(x = fit, fdr = 1),
    dige_classify = classifying,
    plot_roc = list(x = do.call(dige_classify, classifying)),
    dige_pick_list = list(analysis = fit),
    dige_report = list(analysis = fit, file = path(".html"), overwrite = TRUE),
    plot_profile = list(x = x, spots = spot),
    plot_timecourse = list(x = course, spots = rownames(course)[1])
  )
  calls[c(
    "dige_results", "dige_cutoffs", "dige_depps", "plot_volcano", "plot_gel",
    "plot_pvalues", "plot_depps", "plot_set_profile", "dige_outliers",
    "dige_terms"
  )] <- list(list(x = permuted))
  calls$dige_single_gel <- list(x = dige_normalize(x[, 1:3], "decyder"))
  own <- grep("^(dige|plot|as)_", getNamespaceExports("dige"), value = TRUE)
  # The app takes no data, and serves until it is stopped.
  own <- setdiff(own, "dige_app")
  calls[setdiff(sort(own), names(calls))] <- list(list(x = x))
  calls
}

test_that("an odd value of any argument gives a result or a classed error", {
  set.seed(1)
  skip_if_not_installed("SummarizedExperiment")
  x <- normalized_set(n_spots = 60, missing = 0.1)
  calls <- suppressMessages(sound_calls(x))
  expect_no_faults(Map(fault_of, names(calls), calls, refusable = FALSE))
  odd <- list(
    empty = numeric(), zero = 0, tied = c(1, 1), huge = 1e300, tiny = 1e-300,
    missing = NA_real_, infinite = Inf, no_text = NA_character_
  )
  expect_no_faults(Map(function(name, call) {
    arguments <- setdiff(names(formals(name)), "...")
    lapply(stats::setNames(nm = arguments), function(argument) {
      lapply(sample(odd, 1), function(value) {
        fault_of(name, replace(call, argument, list(value)))
      })
    })
  }, names(calls), calls))
})

test_that("odd data give a result or a classed error at every step", {
  sets <- suppressWarnings(awkward_sets())
  x <- normalized_set(n_spots = 60)
  sets$tiny <- DigeSet(2^exprs(x) * 1e-300, pData(x))
  sets$no_spots <- x[0, ]
  expect_no_faults(lapply(sets, function(x) {
    of_set <- c(
      "as_rglist", "as_malist", "dige_steps", "dige_timecourse",
      "dige_impute", "dige_impute_error", "dige_surface_correlation"
    )
    file <- list(x, tempfile(fileext = ".csv"), overwrite = TRUE)
    faults <- c(
      lapply(stats::setNames(nm = of_set), fault_of, list(x)),
      lapply(stats::setNames(nm = names(normalizers())), function(method) {
        fault_of(dige_normalize, list(x, method))
      }),
      lapply(c(values = write_dige, design = write_design), fault_of, file),
      sd = fault_of(dige_sd_improvement, list(x, x)),
      plan = fault_of(dige_plan, list(c("a", "b"), 2, pilot = x))
    )
    c(faults, lapply(c(auto = "auto", channels = "channels"), function(model) {
      fault_of(function() {
        analysis <- dige_analyze(
          x, out = NULL, model = model, n = 5, sets = list(a = rownames(x))
        )
        dige_pick_list(analysis)
        dige_cutoffs(analysis)
        dige_depps(analysis)
      }, list())
    }))
  }))
})
