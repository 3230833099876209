# A short run of the accuracy study on real noise: one real group is split in
# two, so that nothing changes but what is planted.

study <- new.env()
for (file in dir("../../bench/accuracy", "[.]R$", full.names = TRUE)) {
  source(file, local = study)
}

test_that("on real noise the default finds more than limma, and is sound", {
  study$data_file <- function(...) mapply(data_file, ...)
  pipelines <- c(study$own_pipelines["default"], study$usual_pipelines["limma"])
  groups <- list(
    "prostate, BPH", "prostate, G5", "pecten",
    paste0("pig serum, ", c("whole", "depleted"), ", by image")
  )
  planted <- Filter(function(scenario) {
    scenario$variant == "10% planted"
  }, study$real_scenarios())
  for (group in groups) {
    scenarios <- Filter(function(one) one$design %in% group, planted)
    scores <- mapply(function(seed, scenario) {
      sapply(study$run_experiment(seed, scenario, pipelines), identity)
    }, 1:30, scenarios, SIMPLIFY = "array")
    power <- rowMeans(scores["power", , ])
    expect_gt(power[["default"]], 1.05 * power[["limma"]])
    expect_lt(mean(scores["fdp", "default", ]), 6)
    # If one list in 100 is bad, over two of 30 are 0.3% of the time.
    expect_lte(sum(scores["fdp", "default", ] > 20), 2)
  }
})
