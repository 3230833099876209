# How often sound experiments draw a finding, and how often a swap is found.
# From the repository's root, with dige installed:
#
#   Rscript bench/findings.R [experiments = 90]
#
# Each real set is split four times as often: its alarms are commoner.
# It prints the tables of docs/findings.md. The real sets are looked for in
# DIGE_DATA, or else in ../shared/data.

suppressPackageStartupMessages(library(dige))

quietly <- function(code) suppressWarnings(suppressMessages(code))

real_file <- function(...) {
  file.path(Sys.getenv("DIGE_DATA", "../shared/data"), ...)
}

# Scenarios ----

# A scenario is a function that makes one sound experiment, in which the share
# `changed` of the spots change.
simulated <- function(design, n_spots = 1000, ...) {
  function(changed) simulate_dige(n_spots, design, changed, ...)
}

single_stain <- function(size) {
  data.frame(image = seq_len(2 * size), condition = c("control", "treated"))
}

# Splits the real samples at random into two groups of `size`, within each of
# their own conditions, and adds changes like simulate_dige()'s to the second.
split_of <- function(x, size) {
  force(x)
  function(changed) {
    drawn <- sample(ncol(x))
    drawn <- utils::head(drawn[order(x$condition[drawn])], 2 * size)
    groups <- rep(c("A", "B"), size)
    effects <- stats::runif(nrow(x), 0.3, 1) * sample(c(-1, 1), nrow(x), TRUE) *
      (stats::runif(nrow(x)) < changed)
    values <- exprs(x)[, drawn] + outer(effects, groups == "B")
    design <- data.frame(image = colnames(values), condition = groups)
    DigeSet(values, design, fData(x)$x, fData(x)$y, "log2")
  }
}

read_real <- function(set, file, ...) {
  quietly(read_dige(real_file(set, file), real_file(set, "design.csv"), ...))
}

# The ratios to the standard of one run of each pig's whole serum.
pig_ratios <- function() {
  x <- quietly(read_dige(real_file("decyder", "bva-export.csv")))
  values <- exprs(quietly(dige_normalize(x)))
  whole <- which(x$condition == "Whole" & grepl("Run_1", x$image))
  pools <- which(x$condition == "pool")
  ratios <- values[, whole] - values[, pools[match(x$gel[whole], x$gel[pools])]]
  DigeSet(ratios, scale = "log2")
}

simulated_scenarios <- function() {
  list(
    "Kultima's" = simulated("kultima"),
    "dye swap" = simulated("dye_swap"),
    "no standard" = simulated("no_standard"),
    "two dyes" = simulated("two_dye"),
    "single stain" = simulated("single_stain"),
    "loaded twice" = simulated("loaded_twice"),
    "time course" = simulated("time_course"),
    "Kultima's, heavy tails, strong dye effects" =
      simulated("kultima", tail_df = 4, dye_sd = 0.2),
    "dye swap, 100 spots" = simulated("dye_swap", 100),
    "no standard, 300 spots" = simulated("no_standard", 300),
    "single stain, 3 v 3" = simulated(single_stain(3)),
    "single stain, 4 v 4, 300 spots" = simulated(single_stain(4), 300),
    "single stain, 20 v 20" = simulated(single_stain(20), missing_by = "image")
  )
}

real_scenarios <- function() {
  if (!dir.exists(real_file())) {
    message("There are no real data at ", real_file(), ".")
    return(list())
  }
  pecten <- read_real("pecten", "volumes.csv")
  prostate <- read_real("prostate", "prostate.txt", "log2")
  ewing <- read_real("ewing", "expression_3.csv", "ratio")
  rows <- quietly(read_dige(
    real_file("samples-in-rows", "example_dataset.txt"),
    real_file("samples-in-rows", "example_sample_metadata.txt")
  ))
  scenarios <- list(
    "pecten, 6 v 6" = split_of(pecten, 6),
    "pecten, 4 v 4" = split_of(pecten, 4),
    "pecten, 3 v 3" = split_of(pecten, 3),
    "prostate, 16 v 16" = split_of(prostate, 16),
    "prostate, 6 v 6" = split_of(prostate, 6),
    "prostate, 4 v 4" = split_of(prostate, 4),
    "ewing, 4 v 4" = split_of(ewing, 4),
    "samples in rows, 6 v 6" = split_of(rows, 6)
  )
  # Earlier versions, run for comparison, cannot read this set.
  pigs <- tryCatch(pig_ratios(), dige_error = function(error) NULL)
  c(scenarios, if (!is.null(pigs)) list("pigs, 4 v 4" = split_of(pigs, 4)))
}

# Measures ----

# Columns of no consequence, as designs have them.
with_idle_columns <- function(x) {
  sample <- match(x$sample, unique(x$sample))
  x$age <- round(stats::runif(max(sample), 20, 70))[sample]
  x$sex <- stats::ave(sample, x$condition, FUN = function(own) {
    sample(rep_len(1:2, length(unique(own))))[match(own, unique(own))]
  })
  x
}

# The kinds of `warning`, besides those that the design alone deserves; whether
# a swap was `noted` as possible; and whether that check is called `weak`.
alarms <- function(x) {
  x <- quietly(dige_normalize(with_idle_columns(x)))
  quality <- dige_quality(x)
  kinds <- split(quality$findings$kind, quality$findings$severity == "note")
  list(
    warnings = setdiff(kinds[["FALSE"]], dige_check_design(x)$kind),
    noted = "swap_or_batch" %in% kinds[["TRUE"]],
    weak = !is.na(quality$checks$reason[quality$checks$check == "swaps"])
  )
}

exchanged <- function(x, pair) {
  design <- pData(x)
  labels <- setdiff(names(design), c("image", "gel", "dye"))
  design[pair, labels] <- design[rev(pair), labels]
  pData(x) <- design
  dige_quality(quietly(dige_normalize(x)))
}

# Exchanges a sample with the standard of its gel. NA if there is none.
standard_found <- function(x) {
  if (!"pool" %in% x$condition) {
    return(NA)
  }
  image <- sample(which(x$condition != "pool"), 1)
  standard <- which(x$condition == "pool" & x$gel == x$gel[image])
  "standard_swap" %in% exchanged(x, c(image, standard))$findings$kind
}

# Exchanges the labels of two samples of different conditions. Gives whether
# either is `found`, whether that is `warned` of, and whether a `sound` one is
# accused.
swap_outcome <- function(x) {
  samples <- which(x$condition != "pool")
  first <- sample(samples, 1)
  second <- sample(samples[x$condition[samples] != x$condition[first]], 1)
  pair <- c(first, second)
  quality <- exchanged(x, pair)
  accused <- !is.na(quality$images$resembles)
  found <- any(accused[pair])
  c(found = found, warned = found && "sample_swap" %in% quality$findings$kind,
    sound = any(accused[-pair]))
}

# Sound experiments have no changes, a tenth and a fifth in turn.
measure <- function(scenario, experiments) {
  set.seed(1)
  changed <- rep_len(c(0, 0.1, 0.2), experiments)
  raised <- lapply(changed, function(share) alarms(scenario(share)))
  part <- function(name) lapply(raised, `[[`, name)
  swaps <- rowMeans(replicate(experiments / 3, swap_outcome(scenario(0.1))))
  standards <- replicate(experiments / 3, standard_found(scenario(0.1)))
  kinds <- table(unlist(part("warnings")))
  data.frame(
    alarms = 100 * mean(lengths(part("warnings")) > 0),
    noted = 100 * mean(unlist(part("noted"))), t(round(100 * swaps)),
    weak = 100 * mean(unlist(part("weak"))[changed == 0.1]),
    standard = 100 * mean(standards),
    kinds = toString(paste(names(kinds), kinds))
  )
}

print_study <- function(scenarios, experiments) {
  rows <- do.call(rbind, lapply(scenarios, measure, experiments))
  withr::with_options(list(width = 200), print(rows, digits = 2))
  cat("Mean false alarms:", signif(mean(rows$alarms), 2), "%\n")
}

if (sys.nframe() == 0) {
  experiments <- c(as.integer(commandArgs(trailingOnly = TRUE)), 90)[1]
  print_study(simulated_scenarios(), experiments)
  print_study(real_scenarios(), 4 * experiments)
}
