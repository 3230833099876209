# What the "robust" model did, as tables and messages for the user.

# A value is listed if it is at least this likely to be a speck.
listed_probability <- 0.5
# An image of less weight is named, and so is a greater spread of statistics.
noted_weight <- 0.5
noted_spread <- 1.3

outlier_table <- function(found, problem, fit) {
  x <- fit$data
  values <- exprs(x)
  listed <- which(found$probability >= listed_probability & !is.na(values))
  problem$extra <- (found$probability >= listed_probability) *
    fit$prior$speck_size^2
  typical <- list(
    splits = fit$prior$splits,
    split = rep(which.max(split_shares(fit$prior)), nrow(values))
  )
  fitted <- drawn_residuals(problem, typical)
  # What the spot's other values predict.
  expected <- values - fitted$residuals / fitted$precisions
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
  typical <- exp(split_shares(fit$prior) %*% log(fit$prior$splits[, 1:2]))
  biological <- typical[2] * rowSums(problem$samples)
  weight <- (typical[1] + biological) /
    (typical[1] * fit$noise$technical + biological * fit$noise$sample)
  scores <- fit$noise$factors
  colnames(scores) <- sprintf("factor_%d", seq_len(ncol(scores)))
  data.frame(
    pData(x)[design_columns],
    weight = weight / stats::ave(weight, is_standard(x), FUN = stats::median),
    scores, row.names = NULL
  )
}

# A column is named if it explains this share of a factor's variance, and all
# the columns together would do so by chance only this often.
followed_share <- 0.4
followed_p <- 0.01

factor_table <- function(fit) {
  x <- fit$data
  samples <- !is_standard(x)
  scores <- fit$noise$factors[samples, , drop = FALSE]
  design <- pData(x)[samples, setdiff(names(pData(x)), c("image", "sample"))]
  variances <- apply(scores, 2, stats::var)
  data.frame(
    factor = sprintf("factor_%d", seq_len(ncol(scores))),
    share = as.double(variances / (1 + sum(variances))),
    follows = vapply(seq_len(ncol(scores)), function(factor) {
      followed_column(scores[, factor], design)
    }, "")
  )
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

# `reading` is the calibration() of `contrasts`.
report_spread <- function(reading, contrasts) {
  counted <- reading$counted > noted_spread
  seen <- reading$seen > noted_spread & !counted
  if (any(counted)) {
    dige_inform(c(
      "Most spots differ {signif(max(reading$counted), 2)} times as much in
       {.val {first_few(contrasts[counted])}} as their noise explains, so a
       change had to be that much clearer to count.",
      i = "An unrecorded factor can do that. If most spots really changed, use
           {.code model = \"components\"}."
    ), "spread")
  }
  if (any(seen)) {
    dige_inform(c(
      "Most spots differ {signif(max(reading$seen), 2)} times as much in
       {.val {first_few(contrasts[seen])}} as their noise explains.",
      i = "Many weak changes do that, but so can chance among so few samples,
           and much of the list is then false. Confirm it on more samples."
    ), "few_replicates")
  }
}
