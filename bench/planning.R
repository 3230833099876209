# The power that dige_plan() states, beside the share of the changed spots that
# the default analysis then lists: `Rscript bench/planning.R [topic ...]`, from
# the repository's root, with dige installed. vignettes/planning.Rmd has the
# figures.

suppressPackageStartupMessages(library(dige))
source("bench/harness.R")
source("bench/accuracy/real-noise.R")
source("bench/accuracy/tables.R")
options(dige.threads = 1)

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.
quietly <- function(code) suppressWarnings(suppressMessages(code))

# Of the spots whose `change` is not zero, in the comparison of b with a.
share_listed <- function(x, change) {
  fit <- quietly(dige_fit(dige_normalize(x), contrasts = "b - a"))
  mean((stats::p.adjust(fit$p[, 1], "BH") <= 0.05)[change != 0] %in% TRUE)
}

stated_power <- function(plan) summary(plan)$power[1]

# One row, in points. `powers` has a column for each run: stated, then reached.
compared <- function(case, gels, powers) {
  gap <- 100 * (powers[2, ] - powers[1, ])
  data.frame(
    case, gels = round(mean(gels)), stated = round(100 * mean(powers[1, ])),
    reached = round(100 * mean(powers[2, ])), gap = round(mean(gap), 1),
    sd = round(stats::sd(gap), 1), runs = length(gap)
  )
}

# Arguments of dige_plan(), over these.
usual <- list(
  conditions = c("a", "b"), power = 0.8, fdr = 0.05, fold_change = 1.5,
  changed = 0.1, missing = 0.3,
  sd = c(gel = 0.3, biological = 0.25, technical = 0.12),
  spread = c(gel = 0, biological = 0.5, technical = 0.15)
)
sized <- function(n, ...) list(power = NULL, samples = n, ...)
quiet_sd <- c(gel = 0.25, biological = 0.15, technical = 0.1)
cases <- list(
  "three dyes" = list(),
  "three dyes, paired" = list(paired = TRUE),
  "three dyes, no standard" = list(standard = FALSE),
  "no standard, paired" = list(standard = FALSE, paired = TRUE),
  "two dyes" = list(dyes = 2),
  "two dyes, paired" = list(dyes = 2, paired = TRUE),
  "two dyes, no standard" = list(dyes = 2, standard = FALSE),
  "single stain" = list(dyes = 1, fold_change = 2),
  "single stain, paired" = list(dyes = 1, fold_change = 2, paired = TRUE),
  "three conditions" = list(conditions = c("a", "b", "c"), fold_change = 2),
  "three conditions, paired" = sized(
    8, conditions = c("a", "b", "c"), paired = TRUE
  ),
  "3 a side, 2-fold" = sized(3, fold_change = 2, sd = quiet_sd),
  "4 a side, none missing" = sized(4, missing = 0, sd = quiet_sd),
  "6 a side" = sized(6, sd = quiet_sd),
  "6 a side, paired" = sized(6, paired = TRUE),
  "4 against 10" = sized(c(4, 10), fold_change = 2),
  "30 a side, 1.25-fold" = sized(30, fold_change = 1.25),
  "spots all alike" = list(spread = 0 * usual$spread),
  "spots far apart" = sized(
    10, spread = c(gel = 0, biological = 0.8, technical = 0.5)
  ),
  "2% changed" = sized(12, changed = 0.02),
  "30% changed" = sized(8, changed = 0.3),
  "half missing" = sized(14, missing = 0.5)
)

# The simulator's gains, offsets and spatial biases are left on.
simulated <- function(design, case, offset = 4000) {
  # A changed spot differs in one condition, so in 2 / k of the comparisons.
  simulate_dige(
    1000, design, changed = case$changed * length(case$conditions) / 2,
    effect = log2(case$fold_change), missing = case$missing, offset = offset,
    gel_sd = case$sd[["gel"]], biological_sd = case$sd[["biological"]],
    technical_sd = case$sd[["technical"]],
    biological_spread = case$spread[["biological"]],
    technical_spread = case$spread[["technical"]]
  )
}

reached <- function(plan, case, ...) {
  x <- simulated(plan, case, ...)
  share_listed(x, fData(x)$effect_b - fData(x)$effect_a)
}

from_sds <- function(name, runs = 10) {
  set.seed(1)
  case <- utils::modifyList(usual, cases[[name]])
  plan <- do.call(dige_plan, case)
  runs <- ceiling(runs * max(1, 0.05 / case$changed))
  powers <- rbind(stated_power(plan), replicate(runs, reached(plan, case)))
  compared(name, summary(plan)$gels[1], powers)
}

# Each run has a new pilot of four samples a side, laid out like the study.
from_pilot <- function(name, offset = 4000, runs = 5) {
  set.seed(1)
  case <- utils::modifyList(usual, cases[[name]])
  size <- summary(do.call(dige_plan, case))$samples[1] / 2
  small <- do.call(dige_plan, utils::modifyList(case, sized(4)))
  unstated <- c(sized(size), list(sd = NULL, spread = NULL, missing = NULL))
  results <- replicate(runs, {
    asked <- utils::modifyList(case, unstated)
    asked$pilot <- simulated(small, case, offset)
    plan <- quietly(do.call(dige_plan, asked))
    c(stated_power(plan), reached(plan, case, offset), summary(plan)$gels[1])
  })
  compared(paste0(name, ", offset ", offset), results[3, ], results)
}

# One real group gives a pilot of `pilot` samples, and a study of `size` a side
# with a change planted in a tenth of the spots. They share no sample unless the
# group is too small for both. Ratios to a standard are planned as two dyes.
real_cases <- read.table(header = TRUE, text = "
  set       group   dyes pilot size fold_change
  pecten    largest 1    6     3    5
  pecten    all     1    6     6    3
  tumour    largest 2    8     4    3
  tumour    largest 2    8     10   2
  alzheimer largest 1    8     6    3
  alzheimer largest 1    8     20   2
  prostate  all     2    8     4    2
  prostate  all     2    8     12   1.3
  prostate  all     2    20    6    1.5
  prostate  all     2    24    12   1.3
  khan      largest 2    8     10   2.3
  khan      largest 2    20    4    4
  khan      largest 2    20    10   2.3
")

real_group <- function(set, group) {
  x <- if (set %in% c("pecten", "prostate")) {
    read_real(set)
  } else {
    stored <- readRDS(data_file("groups", paste0(set, ".rds")))
    DigeSet(stored$log2, stored$design[c("image", "condition")], scale = "log2")
  }
  largest <- names(which.max(table(x$condition)))
  if (group == "all") x else x[, x$condition == largest]
}

from_real <- function(set, group, dyes, pilot, size, fold_change, runs = 8) {
  set.seed(1)
  x <- real_group(set, group)
  powers <- replicate(runs, {
    some <- x[sort(sample.int(nrow(x), min(nrow(x), 800))), sample(ncol(x))]
    first <- some[, seq_len(pilot)]
    first$condition <- "a"
    plan <- quietly(dige_plan(
      c("a", "b"), size, pilot = first, dyes = dyes, fdr = 0.05,
      fold_change = fold_change
    ))
    study <- split_and_plant(
      some[, utils::tail(seq_len(ncol(x)), 2 * size)], 0.1,
      rep(log2(fold_change), 2)
    )
    c(stated_power(plan), share_listed(study, fData(study)$effect_b))
  })
  case <- sprintf("%s, pilot of %d, %s-fold", set, pilot, fold_change)
  compared(case, 2 * size, powers)
}

studies <- list(
  stated = function() lapply(names(cases), from_sds),
  pilot = function() {
    chosen <- c("three dyes", "three dyes, paired", "two dyes", "single stain")
    c(lapply(chosen, from_pilot), list(from_pilot("two dyes", 0, runs = 4)))
  },
  real = function() do.call(Map, c(from_real, real_cases))
)

for (topic in chosen_topics(names(studies))) {
  print_table(topic, do.call(rbind, unname(studies[[topic]]())))
}
# nolint end
