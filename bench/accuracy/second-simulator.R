# A simulator that shares no code with simulate_dige(), and breaks the default
# model's assumptions on purpose:
#
# * biology is skewed, and correlated across spots through two factors
# * variances are gamma distributed, and some images are noisier than others
# * 1% of values are outliers, and 3% of spots have a strong dye effect
# * gel effects are heavy-tailed, and spatial bias comes in patches
# * each image bends the intensity scale, and faint values fall below a limit

simulate_otherwise <- function(design, n = 1000, changed = 0.1) {
  normal <- function(columns) matrix(stats::rnorm(n * columns), n)
  index <- function(labels) match(labels, unique(labels))
  images <- nrow(design)
  level <- 13 + stats::rgamma(n, 4, 1)
  x <- stats::runif(n)
  y <- stats::rbeta(n, 2, 2)

  conditions <- setdiff(design$condition, "pool")
  effects <- matrix(0, n, length(conditions), dimnames = list(NULL, conditions))
  moved <- sample.int(n, changed * n)
  effects[moved, -1] <- stats::rnorm(length(effects[moved, -1]), 0.2, 0.7)

  samples <- design[design$condition != "pool" & !duplicated(design$sample), ]
  count <- nrow(samples)
  factors <- normal(2) %*% matrix(stats::rnorm(2 * count), 2)
  skewed <- matrix(stats::rgamma(n * count, 4, 2) - 2, n)
  amounts <- effects[, samples$condition] +
    sqrt(stats::rgamma(n, 1, 1 / 0.03)) * (0.3 * factors + 0.9 * skewed)
  amounts <- cbind(amounts, log2(rowMeans(2^amounts)))
  loaded <- amounts[, match(design$sample, samples$sample, count + 1)]

  gel <- index(design$gel)
  dye <- index(design$dye)
  affinity <- normal(max(dye)) * ifelse(stats::runif(n) < 0.03, 0.6, 0.04)
  on_gel <- matrix(0.15 * stats::rt(n * max(gel), 3), n)
  noise <- normal(images) * outer(
    sqrt(stats::rgamma(n, 5, 5) * (0.005 + 2^(8 - level))),
    exp(stats::rnorm(images, sd = 0.25))
  )
  outlier <- stats::runif(n * images) < 0.01
  noise[outlier] <- stats::rnorm(sum(outlier), sd = 0.7)
  signal <- level + loaded + on_gel[, gel] + affinity[, dye] + noise

  values <- apply(signal, 2, function(value) {
    distance <- outer(x, stats::runif(4), "-")^2 +
      outer(y, stats::runif(4), "-")^2
    patches <- exp(-distance / (2 * 0.12^2)) %*% stats::rnorm(4, sd = 0.25)
    bend <- stats::rnorm(3, sd = c(0.6, 0.03, 0.004))
    value + patches + bend[1] + bend[2] * (value - 17) +
      bend[3] * (value - 17)^2
  })
  unmatched <- matrix(stats::runif(n * max(gel)) < 0.25, n)
  values[unmatched[, gel] | values < 14] <- NA
  colnames(values) <- design$image
  colnames(effects) <- paste0("effect_", conditions)
  DigeSet(2^values, design, x = x, y = y, spots = as.data.frame(effects))
}
