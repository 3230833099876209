# Short runs of the accuracy study, on real noise and on real groups.

study <- new.env()
for (file in dir("../../bench/accuracy", "[.]R$", full.names = TRUE)) {
  source(file, local = study)
}
study$data_file <- function(...) mapply(data_file, ...)

test_that("on real noise the default finds more than limma, and is sound", {
  pipelines <- c(study$own_pipelines["default"], study$usual_pipelines["limma"])
  groups <- list(
    "prostate, BPH", "prostate, G5", "pecten",
    paste0("pig serum, ", c("whole", "depleted"), ", by image")
  )
  planted <- Filter(function(scenario) {
    scenario$variant == "10% planted"
  }, study$real_scenarios())
  # One group's 30 splits fix its false share only to within three points.
  false <- vapply(groups, function(group) {
    scenarios <- Filter(function(one) one$design %in% group, planted)
    scores <- mapply(function(seed, scenario) {
      sapply(study$run_experiment(seed, scenario, pipelines), identity)
    }, 1:30, scenarios, SIMPLIFY = "array")
    power <- rowMeans(scores["power", , ])
    expect_gt(power[["default"]], 1.05 * power[["limma"]])
    bad <- rowSums(scores["fdp", , ] > 20)
    # Two lists of 30 are within the chance difference of equal methods.
    expect_lte(bad[["default"]], bad[["limma"]] + 2)
    mean(scores["fdp", "default", ])
  }, 0)
  expect_lt(mean(false), 6)
})

test_that("real changes replicate as often as limma's do", {
  rows <- study$replication_rows
  table <- do.call(rbind, Map(study$replication, rows$set, rows$size, 24))
  ratios <- table$confirmed.default / table$confirmed.limma
  expect_gte(min(ratios), 0.9)
  expect_gte(mean(ratios), 1.05)
  expect_lte(sum(table$collapsed), sum(table$long_lists) / 50)
})

test_that("no one patient or spot decides the prostate list", {
  x <- study$read_real("prostate")
  calls <- function(x) {
    x <- suppressMessages(suppressWarnings(dige_normalize(x)))
    sum(fdr_of(suppressMessages(dige_fit(x))) <= 0.05)
  }
  parts <- c(lapply(seq_len(ncol(x)), function(out) x[, -out]), x[-268, ])
  expect_close(vapply(parts, calls, 0) / calls(x), rep(1, 33), 0.15)
})
