# A design from one string per gel, which gives the condition on each dye.
# "P" is the standard: design_from("PAB", "PBA") is a dye swap.
design_from <- function(...) {
  gels <- strsplit(c(...), "")
  condition <- unlist(gels)
  dyes <- c("Cy2", "Cy3", "Cy5")
  data.frame(
    gel = rep(paste0("g", seq_along(gels)), lengths(gels)),
    dye = unlist(lapply(lengths(gels), utils::tail, x = dyes)),
    condition = ifelse(condition == "P", "pool", condition)
  )
}

# A DigeSet of the given log2 values, whose columns follow the design's rows.
set_from <- function(values, design, ...) {
  colnames(values) <- paste(design$gel, design$dye, sep = "_")
  DigeSet(2^values, design, ...)
}

# Log2 values in which every image shows the same sample, with normal noise.
same_sample_values <- function(n_spots, design, sd = 0.2) {
  noise <- stats::rnorm(n_spots * nrow(design), sd = sd)
  stats::rnorm(n_spots, 17, 2) + matrix(noise, n_spots)
}

# Twelve gels, with the given numbers of spots matched on 12, 11, ... and 1.
matched_like <- function(...) {
  gels <- rep(12:1, c(...))
  design <- design_from(rep("PAA", 12))
  values <- same_sample_values(length(gels), design)
  values[outer(gels, rep(1:12, each = 3), "<")] <- NA
  set_from(values, design)
}

# One noisy gel that counts as normalised by `method`.
one_gel <- function(method) {
  design <- design_from("AB")
  record_step(set_from(same_sample_values(2000, design, 0.5), design), method)
}
