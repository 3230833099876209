# What the "robust" model did, as tables and messages for the user.

# A value is listed if it is at least this likely to be a speck. Below that,
# many are the sound values of variable spots.
listed_probability <- 0.75
# An image of less weight is named.
noted_weight <- 0.5

outlier_table <- function(found, fit) {
  x <- fit$data
  values <- exprs(x)
  listed <- which(found$probability >= listed_probability)
  # What the spot's other values predict.
  expected <- values - found$misses
  aside <- fit$set_aside
  if (nrow(aside) > 0) {
    expected[aside$cell] <- condition_medians(kept_values(fit), x)[aside$cell]
  }
  cells <- c(listed, aside$cell)
  at <- arrayInd(cells, dim(values))
  table <- data.frame(
    spot = rownames(values)[at[, 1]], image = colnames(values)[at[, 2]],
    value = values[cells], expected = expected[cells],
    probability = c(found$probability[listed], rep(1, nrow(aside))),
    kind = c(rep("speck", length(listed)), aside$kind)
  )
  `rownames<-`(table[order(at[, 1], at[, 2]), ], NULL)
}

# An image's weight is its precision for a typical spot, over the median
# image's.
image_table <- function(problem, fit) {
  x <- fit$data
  noise <- fit$mishaps$adjusted %||% c(fit$mishaps, fit["prior"])
  typical <- exp(split_shares(noise$prior) %*% log(noise$prior$splits[, 1:2]))
  sampled <- rowSums(problem$samples)
  sample <- noise$sample + (sampled - problem$sample) * noise$repeated
  weight <- (typical[1] + typical[2] * sampled) /
    (typical[1] * noise$technical + typical[2] * sample)
  data.frame(
    pData(x)[design_columns],
    weight = weight / stats::ave(weight, is_standard(x), FUN = stats::median),
    row.names = NULL
  )
}

# A factor is listed if it adds this share to an ordinary value's variance.
listed_variance <- 0.02

# The images' scores, on the principal axes of what the formula leaves of the
# factors. One that lies wholly along the formula is a change, and not listed.
factor_scores <- function(problem, fit) {
  factors <- fit$mishaps$adjusted$factors %||% matrix(0, ncol(fit$data), 1)
  left <- qr.resid(qr(cbind(staying_columns(problem), problem$labels)), factors)
  axes <- svd(left, nu = 0)
  listed <- axes$d^2 / sum(!is_standard(fit$data)) >= listed_variance
  scores <- factors %*% axes$v[, listed, drop = FALSE]
  sampled <- scores[!is_standard(fit$data), , drop = FALSE]
  sizes <- colSums(sweep(sampled, 2, colMeans(sampled))^2)
  scores <- scores[, order(-sizes), drop = FALSE]
  extreme <- vapply(asplit(scores, 2), function(f) f[which.max(abs(f))], 0)
  colnames(scores) <- sprintf("factor_%d", seq_len(sum(listed)))
  scores * rep(sign(extreme), each = nrow(scores))
}

# The columns that no relabelling moves, and whose effects are never tested.
staying_columns <- function(problem) {
  cbind(0, problem$nuisance, if (problem$within_gels) dummies(problem$gel))
}

# A column is named if it explains this share of a factor's variance, and all
# the columns together would do so by chance only this often.
followed_share <- 0.4
followed_p <- 0.01

factor_table <- function(scores, fit) {
  design <- unmodelled_columns(fit)
  scores <- scores[!is_standard(fit$data), , drop = FALSE]
  variances <- apply(scores, 2, stats::var)
  data.frame(
    factor = sprintf("factor_%d", seq_len(ncol(scores))),
    share = as.double(variances / (1 + sum(variances))),
    follows = vapply(seq_len(ncol(scores)), function(factor) {
      followed_column(scores[, factor], design)
    }, "")
  )
}

# The samples' columns of the design that the model does not know of, and that
# do not merely name them.
unmodelled_columns <- function(fit) {
  design <- pData(fit$data)[!is_standard(fit$data), , drop = FALSE]
  known <- c("image", "sample", all.vars(fit$formula))
  design[!names(design) %in% known & !named_like(names(design), subject_words)]
}

followed_column <- function(scores, design) {
  fits <- vapply(names(design), function(name) {
    values <- design[[name]]
    known <- !is.na(values)
    slope <- is.numeric(values) && !names_labels(name)
    columns <- if (slope) values[known] else dummies(values[known])
    model <- qr(cbind(rep(1, sum(known)), columns))
    df <- c(model$rank - 1, sum(known) - model$rank)
    if (min(df) < 1) {
      return(c(share = 0, p = 1))
    }
    left <- sum(qr.resid(model, scores[known])^2) /
      sum((scores[known] - mean(scores[known]))^2)
    c(
      share = 1 - left * sum(df) / df[2],
      p = stats::pbeta(left, df[2] / 2, df[1] / 2)
    )
  }, c(share = 0, p = 0))
  followed <- fits["share", ] > followed_share &
    fits["p", ] * sum(fits["p", ] < 1) < followed_p
  best <- order(fits["p", ])
  names(design)[best[which(followed[best])[1]]]
}

# One phrase for each kind of mishap that the model met.
mishap_phrases <- function(fit) {
  kinds <- fit$outliers$kind
  noisy <- fit$images$image[fit$images$weight < noted_weight]
  follows <- unique(stats::na.omit(fit$factors$follows))
  c(
    if (any(kinds == "speck")) count_of(sum(kinds == "speck"), "speck"),
    if (any(kinds != "speck")) {
      count_of(sum(kinds != "speck"), "wrongly matched value")
    },
    if (length(noisy) > 0) {
      named <- toString(first_few(noisy))
      paste0(count_of(length(noisy), "noisy image"), " (", named, ")")
    },
    if (NROW(fit$factors) > 0) {
      paste0(
        count_of(nrow(fit$factors), "hidden factor"),
        if (length(follows) > 0) paste0(" (following ", toString(follows), ")")
      )
    }
  )
}
