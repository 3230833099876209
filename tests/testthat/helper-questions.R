# Two genotypes by three treatments, with three or four samples in each cell.
crossed_design <- function() {
  design <- expand.grid(
    genotype = c("wt", "ko"), treatment = c("saline", "low", "high"), n = 1:4,
    stringsAsFactors = FALSE
  )[-c(1, 4), 1:2]
  first <- order(design$treatment != "saline", design$genotype != "wt")
  design <- design[first, ]
  design$treatment <- factor(design$treatment, c("saline", "low", "high"))
  design$condition <- paste0(design$genotype, "_", design$treatment)
  design$age <- 20 + (seq_len(nrow(design)) * 7) %% 13
  design
}

# The first `spots` of 100 cross over in time, and are level on average.
crossing_set <- function(spots = 12) {
  withr::local_seed(1)
  design <- expand.grid(time = 1:4, subject = paste0("m", 1:6))
  design$condition <- rep(c("control", "treated"), each = 12)
  x <- designed_set(design, 100, missing = 0, function(design) {
    course <- (design$time - 2.5) * ifelse(design$condition == "control", -1, 1)
    outer(0.35 * (1:100 <= spots), course) +
      group_effects(design$subject, 0.1, 100)
  })
  at <- matrix(stats::runif(200, 500, 900), 100)
  DigeSet(exprs(x), pData(x), at[, 1], at[, 2], scale = "log2")
}
