# The accuracy study, from the repository's root, with dige installed:
#
#   Rscript bench/accuracy.R [experiments = 50] [fewer = experiments]
#
# The default analysis runs on `experiments` experiments in every scenario. So
# do the published pipelines in each design's reference scenario; elsewhere they
# run on `fewer`. Finished scenarios are kept in bench/accuracy/results, so a
# stopped study resumes; delete that folder to start afresh. It writes
# docs/accuracy.csv, and prints the tables of docs/accuracy.md.

suppressPackageStartupMessages(library(dige))
source("bench/harness.R")
for (file in dir("bench/accuracy", "[.]R$", full.names = TRUE)) source(file)

sizes <- as.integer(commandArgs(trailingOnly = TRUE))
experiments <- c(sizes, 50)[1]
fewer <- c(sizes[-1], experiments)[1]
folder <- "bench/accuracy/results"
dir.create(folder, showWarnings = FALSE)

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.
# Kept pipeline by pipeline, so that asking for more of one repeats no other.
results_of <- function(scenario, names) {
  in_full <- names == "default" | scenario$variant == reference_variant
  runs <- ifelse(in_full, experiments, fewer)
  runs <- stats::setNames(runs, names)[runs > 0]
  names <- names(runs)
  files <- make.names(paste(scenario_name(scenario), names, runs))
  files <- file.path(folder, paste0(files, ".rds"))
  wanted <- !file.exists(files)
  if (any(wanted)) {
    message(scenario_name(scenario))
    rows <- run_scenario(scenario, runs[wanted])
    Map(saveRDS, rows[names[wanted]], files[wanted])
  }
  do.call(rbind, lapply(files, readRDS))
}

scenarios <- c(
  real_scenarios(), other_scenarios(), crossed_scenarios(), varied_scenarios()
)
study <- do.call(rbind, lapply(scenarios, results_of, names(pipelines)))
utils::write.csv(study, "docs/accuracy.csv", row.names = FALSE, na = "")
print_tables(study)
# nolint end
