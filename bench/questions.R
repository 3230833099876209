# False discoveries for each kind of question, from the repository's root, with
# dige installed:
#
#   Rscript bench/questions.R [experiments = 20] [questions] [noises]
#
# The last two are regular expressions. Known changes are planted in 1,000 spots
# of simulated gels, and of real samples of one group that are labelled at
# random. It prints the table of docs/accuracy.md.

suppressPackageStartupMessages(library(dige))
source("bench/harness.R")
source("bench/accuracy/designs.R")

given <- commandArgs(trailingOnly = TRUE)
settings <- replace(c("20", "", ""), seq_along(given), given)
spots <- 1000

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.
real_noise <- function(set, group) {
  function(samples) {
    stored <- readRDS(data_file("groups", paste0(set, ".rds")))
    images <- sample(which(stored$design$condition == group), nrow(samples))
    values <- stored$log2[sample.int(nrow(stored$log2), spots), images]
    DigeSet(values, cbind(image = colnames(values), samples), scale = "log2")
  }
}

# Each gives an experiment on these `samples` in which nothing changes.
noises <- list(
  simulated = function(samples) {
    simulate_dige(spots, on_pooled_gels(samples), changed = 0)
  },
  tissue = real_noise("tumour", "normal"),
  "spinal fluid" = real_noise("alzheimer", "control")
)

two <- data.frame(condition = c("a", "b"), sample = 1:24)
square <- expand.grid(genotype = c("wt", "ko"), treatment = c("saline", "drug"))
square <- square[rep(1:4, 4), ]
square$condition <- paste0(square$genotype, "_", square$treatment)
course <- expand.grid(time = 1:3, subject = paste0("m", 1:8))
course$condition <- rep(c("a", "b"), each = 12)

# Each of `shapes` is planted in its own tenth of the spots, at a size within
# `effect`. `true` says, from a true log2 change, whether a call is right.
question <- function(samples, shapes, ..., effect = c(0.5, 1.5),
                     true = function(change) abs(change) > 1e-8) {
  list(
    samples = samples, shapes = shapes, effect = effect, true = true,
    arguments = list(...)
  )
}
factorial <- function(...) {
  question(square, alist(treatment == "drug", condition == "ko_drug"), ...)
}
timed <- function(...) {
  question(course, alist(
    (condition == "b") * (time == 3), ((condition == "b") - 0.5) * (time - 2)
  ), ...)
}
sized <- function(...) {
  question(two, rep(alist(condition == "b"), 2), effect = c(0.1, 1.5), ...)
}
crossed <- ~ genotype * treatment
large <- function(change) abs(change) > log2(1.5)

questions <- list(
  "within each level" = factorial(crossed, ~ treatment | genotype),
  "averaged over levels" = factorial(crossed, ~treatment),
  "difference of differences" = factorial(crossed, ~ genotype:treatment),
  "a factorial, no formula" = factorial(),
  "at each time" = timed(contrasts = ~ condition | time),
  "a time course, no formula" = timed(),
  "a slope" = question(
    data.frame(condition = "a", dose = rep(0:3, 4)), alist(dose / 3), ~dose
  ),
  "log ratios against zero" = c(
    question(two, alist(condition == "b"), ~1), ratios = TRUE
  ),
  "beyond 1.5-fold" = sized(beyond = 1.5, true = large),
  "min_fold, as that test" = c(sized(true = large), min_fold = 1.5),
  "within 1.25-fold" = sized(
    within = 1.25, true = function(change) abs(change) < log2(1.25)
  )
)

# The false share of the calls, and the share found of what is true. A call is a
# spot in one of the questions that were asked.
experiment <- function(question, noise) {
  x <- noise(question$samples)
  samples <- x$condition != "pool"
  planted <- Reduce(`+`, lapply(seq_along(question$shapes), function(k) {
    shape <- 1 * eval(question$shapes[[k]], pData(x))
    size <- (seq_len(spots) %% 10 == k) * sample(c(-1, 1), spots, TRUE) *
      stats::runif(spots, question$effect[1], question$effect[2])
    outer(size, replace(shape, !samples, mean(shape[samples])))
  }))
  exprs(x) <- exprs(x) + planted
  x <- dige_normalize(x)
  if (isTRUE(question$ratios)) {
    values <- dige:::sample_values(x)$values
    paired <- function(values) {
      side <- x$condition[samples]
      values[, side == "b"] - values[, side == "a"]
    }
    planted <- paired(planted[, samples])
    x <- DigeSet(paired(values), scale = "log2")
    samples <- TRUE
  }
  fit <- do.call(dige_fit, c(list(quote(x)), question$arguments))
  design <- fit$design[samples, , drop = FALSE]
  effects <- qr.solve(design, t(planted[, samples]))
  asked <- dige:::chosen_questions(fit)
  terms <- lapply(fit$term_plans[asked$name[asked$kind == "term"]], \(plan) {
    rowSums(abs(crossprod(effects, plan$coding[, plan$own])))
  })
  true <- question$true(c(crossprod(effects, fit$contrasts), unlist(terms)))
  rule <- dige:::rule_of(list(fit = fit), min_fold = question$min_fold)
  called <- dige:::answers_of(fit, rule)$significant
  false <- sum(called & !true) / max(1, sum(called))
  c(false = false, found = mean(called[true]))
}

noises <- noises[grepl(settings[3], names(noises))]
cat("| question |", paste(names(noises), collapse = " | "), "|\n")
for (name in grep(settings[2], names(questions), value = TRUE)) {
  cells <- vapply(noises, function(noise) {
    scores <- 100 * vapply(seq_len(as.integer(settings[1])), function(seed) {
      set.seed(seed)
      suppressWarnings(suppressMessages(experiment(questions[[name]], noise)))
    }, c(false = 0, found = 0))
    sprintf(
      "%.1f (%.1f) / %.0f", mean(scores["false", ]),
      stats::sd(scores["false", ]) / sqrt(ncol(scores)), mean(scores["found", ])
    )
  }, "")
  cat("|", name, "|", paste(cells, collapse = " | "), "|\n")
}
# nolint end
