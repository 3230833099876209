# Real change: a few samples are drawn from each of two real groups, and the
# samples left over say which of the calls were right.

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.

replication_rows <- data.frame(
  set = c(rep("tumour", 3), "khan", "alzheimer", "prostate"),
  size = c(3, 4, 8, 12, 50, 8)
)
replication_spots <- 800

# A whole set of two groups, normalised.
real_set <- function(set) {
  x <- if (set == "prostate") {
    read_real(set)
  } else {
    stored <- readRDS(data_file("groups", paste0(set, ".rds")))
    DigeSet(stored$log2, stored$design, scale = "log2")
  }
  suppressWarnings(suppressMessages(dige_normalize(x)))
}

# For each pipeline, the spots `called` at 5%, those of them `confirmed` by a t
# of over 2 in the samples left over, and those `reversed` there.
replicate_once <- function(seed, x, size, pipelines) {
  withr::local_options(dige.threads = 1)
  withr::local_seed(seed, .rng_kind = "Mersenne-Twister")
  x <- x[sort(sample.int(nrow(x), min(nrow(x), replication_spots))), ]
  groups <- split(seq_len(ncol(x)), x$condition)
  drawn <- sort(unlist(lapply(groups, sample, size)))
  fit_to <- function(pipeline, images) {
    fit <- suppressWarnings(suppressMessages(pipeline(x[, images])))
    # Each part names its contrast by the condition that it meets first.
    first <- startsWith(colnames(fit$p), paste(x$condition[1], "-"))
    up <- c(fit$log2_fc > 0) != first
    list(p = c(fit$p), t = c(fit$log2_fc / fit$se), up = up)
  }
  rest <- fit_to(limma_pairs, -drawn)
  vapply(pipelines, function(pipeline) {
    fit <- fit_to(pipeline, drawn)
    called <- which(stats::p.adjust(fit$p, "BH") <= 0.05)
    same <- (fit$up == rest$up)[called]
    c(
      called = length(called), reversed = sum(!same, na.rm = TRUE),
      confirmed = sum(same & abs(rest$t[called]) > 2, na.rm = TRUE)
    )
  }, c(called = 0, reversed = 0, confirmed = 0))
}

# One row of figures. A draw has collapsed if it confirms under half of limma's
# spots, where that has 20 or more.
replication <- function(set, size, draws, map = lapply) {
  pipelines <- list(default = dige_fit, limma = limma_pairs)
  counts <- simplify2array(
    map(seq_len(draws), replicate_once, real_set(set), size, pipelines)
  )
  means <- rowMeans(counts, dims = 2)
  confirmed <- counts["confirmed", , ]
  long <- confirmed["limma", ] >= 20
  data.frame(
    set, size, draws, confirmed = t(means["confirmed", ]),
    reversed = t(100 * means["reversed", ] / means["called", ]),
    long_lists = sum(long),
    collapsed = sum(long & confirmed["default", ] < confirmed["limma", ] / 2)
  )
}
# nolint end
