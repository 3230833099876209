# The default model on real changes, beside limma:
# `Rscript bench/real-changes.R [topic ...]`, from the repository's root, with
# dige installed. Each of the `studies` below is a topic, and prints one of
# the tables in docs/accuracy.md.

suppressPackageStartupMessages(library(dige))
source("bench/harness.R")
for (file in dir("bench/accuracy", "[.]R$", full.names = TRUE)) source(file)
options(dige.threads = 1)

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.
in_parallel <- function(...) {
  cores <- BiocParallel::MulticoreParam(parallel::detectCores())
  BiocParallel::bplapply(..., BPPARAM = cores)
}

# Each pipeline's p-values, by spot, in the first contrast.
p_values <- function(x) {
  lapply(list(default = dige_fit, limma = limma_pairs), function(pipeline) {
    p <- suppressWarnings(suppressMessages(pipeline(x)))$p
    stats::setNames(p[, 1], rownames(x))
  })
}

# The least share of the list that stays when one of `parts` is analysed alone.
least_kept <- function(x, parts) {
  lists <- function(x) {
    rates <- lapply(p_values(x), stats::p.adjust, "BH")
    lapply(rates, function(fdr) names(which(fdr <= 0.05)))
  }
  whole <- lists(x)
  kept <- in_parallel(parts, function(part) {
    mapply(function(all, own) {
      mean(intersect(all, rownames(part)) %in% own)
    }, whole, lists(part))
  })
  100 * apply(simplify2array(kept), 1, min)
}

stability <- function(set) {
  x <- real_set(set)
  set.seed(1)
  images <- sample.int(ncol(x), min(ncol(x), 16))
  fewer_spots <- replicate(4, x[-sample.int(nrow(x), nrow(x) %/% 100), ])
  data.frame(
    set, sample = t(least_kept(x, lapply(images, function(out) x[, -out]))),
    spots = t(least_kept(x, fewer_spots))
  )
}

# The average precision of a ranking, over all pairs of conditions.
spike_in <- function(file) {
  stored <- readRDS(file)
  x <- DigeSet(stored$log2, stored$design, scale = "log2") |>
    dige_normalize() |>
    suppressMessages() |>
    suppressWarnings()
  precision <- function(p) {
    hits <- stored$changed[order(p)]
    mean((cumsum(hits) / seq_along(hits))[hits])
  }
  pipelines <- list(default = dige_fit, limma = limma_pairs)
  scores <- vapply(pipelines, function(run) {
    mean(apply(suppressWarnings(suppressMessages(run(x)))$p, 2, precision))
  }, 0)
  data.frame(set = basename(file), t(100 * scores))
}

studies <- list(
  replication = function() {
    Map(
      replication, replication_rows$set, replication_rows$size, 100,
      list(in_parallel)
    )
  },
  stability = function() lapply(c("prostate", "tumour", "khan"), stability),
  spikes = function() {
    lapply(dir(data_file("spike-ins"), full.names = TRUE), spike_in)
  }
)

for (topic in chosen_topics(names(studies))) {
  print_table(topic, format(do.call(rbind, studies[[topic]]()), digits = 3))
}
# nolint end
