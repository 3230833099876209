# The batches that the gaps follow.

# Columns that record how samples were run, and never what they are.
batch_words <- c("batch", "run", "date", "day", "operator", "scanner", "lot")

# Each sample's batch, as a number; NULL if gaps follow none. `residuals` holds
# what the curves of detection leave unexplained. The candidates are the columns
# of the `design`, and clusters of samples whose residuals agree.
gap_batches <- function(residuals, absent, sides, design) {
  count <- length(sides)
  agreement <- residual_agreement(residuals)
  tree <- stats::hclust(stats::as.dist(1 - agreement), "average")
  # More clusters than this would each be a small part of a side.
  sizes <- seq(2, min(count - 1, 2 * sqrt(count)))
  clusters <- lapply(sizes, stats::cutree, tree = tree)
  candidates <- lapply(c(as.list(design), clusters), numbered)
  # As in the BIC, a choice costs the log of the number of ways to make it.
  costs <- log(nrow(residuals)) / 2 +
    c(numeric(ncol(design)), count * log(sizes))
  gains <- function(agreement, spots, groups) {
    pairs <- which(upper.tri(agreement), arr.ind = TRUE)
    kind <- numbered(groups[pairs[, 1]] + groups[pairs[, 2]])
    centred <- function(x) x - (rowsum(x, kind) / tabulate(kind))[kind]
    agreement <- agreement[pairs]
    vapply(candidates, function(batch) {
      together <- centred(1 * (batch[pairs[, 1]] == batch[pairs[, 2]]))
      excess <- sum(together * agreement)
      if (excess > 0) spots * excess^2 / sum(together^2) / 2 else 0
    }, 0) - costs
  }
  # Real changes make the gaps agree within the sides. So batches must show
  # beyond the sides, and without the absent spots.
  others <- residual_agreement(residuals[!absent, , drop = FALSE])
  shown <- gains(others, sum(!absent), sides) > 0
  if (any(shown)) {
    overall <- gains(agreement, length(absent), numeric(count))
    candidates[shown][[which.max(overall[shown])]]
  }
}

# Whether each side is one batch. The gaps cannot show that, as the batches'
# losses then look just like vanished spots, so only a column's name can.
sides_are_batches <- function(sides, design) {
  columns <- lapply(design[named_like(names(design), batch_words)], numbered)
  any(vapply(columns, identical, NA, numbered(sides)))
}

numbered <- function(labels) match(labels, unique(labels))

# Correlations about zero. A sample without gaps agrees with none.
residual_agreement <- function(residuals) {
  stats::cov2cor(crossprod(residuals) + diag(ncol(residuals)))
}
