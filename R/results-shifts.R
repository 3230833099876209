# The tests of dige_isoforms(). A train is the row numbers of a protein's spots.

# For each question, a data frame with the `f` and `p` of each of the `trains`.
shift_tests <- function(fit, trains, questions) {
  if (length(trains) > 0 && isTRUE(model_of(fit)$overconfident)) {
    fit <- fit_like(replace(fit, "model", "components"), exprs(fit$data))
  }
  if (length(trains) == 0 || is.null(fit)) {
    untested <- rep(NA_real_, length(trains))
    return(rep(list(data.frame(f = untested, p = untested)), nrow(questions)))
  }
  # Unless a question is about the level itself, as with `~ 1`.
  constant <- qr.coef(qr(fit$design), rep(1, nrow(fit$design)))
  levelled <- all(abs(colSums(constant * fit$contrasts, na.rm = TRUE)) < 1e-8)
  values <- kept_values(fit)
  ratios <- lapply(trains, function(rows) {
    within_protein(values[rows, , drop = FALSE], levelled)
  })
  owners <- rep(seq_along(trains), vapply(ratios, NROW, 0L))
  refit <- if (length(owners) > 0) fit_like(fit, do.call(rbind, ratios))
  paired <- if (!is.null(refit)) {
    train_evidence(refit, questions, seq_along(owners), owners, length(trains))
  }
  unpaired <- train_evidence(
    fit, questions, unlist(trains), rep(seq_along(trains), lengths(trains))
  )
  lapply(seq_len(nrow(questions)), function(k) {
    tests <- vapply(seq_along(trains), function(i) {
      spots <- unpaired[[k]][[i]]
      both <- rbind(ratio_test(paired[[k]][[i]]), scatter_test(spots))
      p <- stats::p.adjust(c(both[, 2], absence_p(spots)), "BH")
      c(both[order(both[, 2])[1], 1], sort(p)[1])
    }, c(0, 0))
    data.frame(f = tests[1, ], p = tests[2, ])
  })
}

# For each question, and each of the `count` trains that are the `owners` of
# some `rows` of a fit: its `size`, the `tests` of those rows that have one, and
# those that are `absent`. `together` holds the tests' correlations, which
# deserve the `trust` that the model puts in a row's own variance.
train_evidence <- function(fit, questions, rows, owners, count = max(owners)) {
  prior_df <- as.list(fit$prior)$prior_df %||% fit$prior[["df"]]
  trains <- split(seq_along(rows), factor(owners, seq_len(count)))
  Map(function(noise, k) {
    tests <- whole_tests(fit, questions[k, ])[rows, ]
    lapply(trains, function(own) {
      tested <- own[!is.na(tests$f[own])]
      list(
        size = length(own), tests = tests[tested, ],
        absent = tests[own[tests$bound[own]], ],
        together = row_correlations(noise$residuals[tested, , drop = FALSE]),
        trust = noise$df / (noise$df + prior_df)
      )
    })
  }, answer_residuals(fit, questions, rows), seq_len(nrow(questions)))
}

# F and p from a train's ratios. Their correlations are moderated as variances
# are, towards those that they would have if all spots were equally noisy.
ratio_test <- function(train) {
  tests <- train$tests
  if (NROW(tests) == 0) {
    return(c(NA_real_, NA_real_))
  }
  even <- `diag<-`(0 * train$together - 1 / max(train$size - 1, 1), 1)
  together <- train$trust * train$together + (1 - train$trust) * even
  weights <- eigen(together, symmetric = TRUE, only.values = TRUE)$values
  df1 <- max(tests$df1)
  squares <- stats::qchisq(tests$p, df1, lower.tail = FALSE)
  c(mean(tests$f), weighted_chisq_tail(sum(squares), weights, df1))
}

# F and p from Cochran's Q, with each spot's term on its own degrees of freedom.
# Spots that vary together only make it cautious, but forms that vary at each
# other's expense would inflate it.
scatter_test <- function(train) {
  tests <- train$tests
  if (length(tests$se) < 2) {
    return(c(NA_real_, NA_real_))
  }
  df1 <- nrow(tests) - 1
  share <- proportions(1 / tests$se^2)
  opposed <- 1 - sum(train$together * sqrt(share %o% share))
  inflation <- 1 + train$trust * max(opposed, 0) / df1
  f <- (tests$log2_fc - sum(share * tests$log2_fc))^2 /
    (tests$se^2 * (1 - share) * inflation)
  log_p <- stats::pf(f, 1, tests$df2, lower.tail = FALSE, log.p = TRUE)
  squares <- stats::qchisq(log_p, 1, lower.tail = FALSE, log.p = TRUE)
  c(
    sum((1 - share) * f) / df1,
    stats::pchisq(sum((1 - share) * squares), df1, lower.tail = FALSE)
  )
}

# A p-value for each absent spot. The others' mean standard error is at least
# that of their mean, whatever their correlation. Spots that are absent from
# opposite sides need no others.
absence_p <- function(train) {
  others <- train$tests
  change <- train$absent$log2_fc
  if (all(c(-1, 1) %in% sign(change))) {
    max(tapply(train$absent$p, change > 0, min))
  } else if (length(change) > 0 && nrow(others) > 0) {
    excess <- abs(change) - sign(change) * mean(others$log2_fc)
    pmax(train$absent$p, stats::pt(-excess / mean(others$se), mean(others$df2)))
  }
}

# Each spot's log ratio to the protein's other spots on the same image. Two
# spots have one ratio between them. If `levelled`, the spots' own levels are
# taken out first, or a ratio would jump wherever a strong spot is missing.
within_protein <- function(values, levelled) {
  values[, colSums(!is.na(values)) < 2] <- NA
  values <- values[rowSums(!is.na(values)) > 0, , drop = FALSE]
  if (nrow(values) == 0) {
    return(NULL)
  }
  seen <- !is.na(values)
  present <- pmax(colSums(seen), 2)
  centred <- function(values) sweep(values, 2, colMeans(values, na.rm = TRUE))
  strength <- 0
  if (levelled) {
    # Least squares for spot + image. A spot's own mean would not do: it is too
    # high if the spot is missing wherever the protein is scarce.
    normal <- diag(rowSums(seen)) - seen %*% (t(seen) / present)
    levels <- qr.coef(qr(normal), rowSums(centred(values), na.rm = TRUE))
    # The prior expects weak spots to be noisy.
    strength <- rowMeans(values, na.rm = TRUE)
    if (nrow(values) == 2) strength <- mean(strength)
    values <- values - replace(levels, is.na(levels), 0)
  }
  ratios <- sweep(centred(values), 2, present / (present - 1), `*`)
  # So that a ratio is as noisy in a short train as in a long one.
  size <- c(seen %*% present) / rowSums(seen)
  ratios <- ratios * sqrt(1 - 1 / size) + strength
  ratios[if (nrow(ratios) == 2) 1 else TRUE, , drop = FALSE]
}

# The model of `fit`, learnt anew from other `values` on the same images; NULL
# if they cannot be fitted. The fit has said all there is to say of its design.
fit_like <- function(fit, values) {
  dimnames(values) <- list(seq_len(nrow(values)), colnames(fit$data))
  setup <- unclass(fit)[intersect(names(fit), c(
    "model", "formula", "design", "terms", "marginal", "means", "random",
    "contrasts", "slopes", "questions", "term_plans", "min_df", "dye",
    "every_contrast", "within_gels"
  ))]
  setup$data <- new_digeset(
    list(exprs = values, raw = values), pData(fit$data),
    data.frame(row.names = rownames(values)), "log2"
  )
  finish_fit(utils::modifyList(setup, model_of(setup)$fit(setup))) |>
    catch_refusal(function(error) NULL) |>
    suppressMessages("dige_message") |>
    suppressWarnings("dige_warning")
}

# The chance that a sum of chi-squares, each on `df` degrees of freedom and with
# these `weights`, exceeds `q`. The saddlepoint (Kuonen 1999) holds far into the
# tail, where a chi-square of the same variance would be too light.
weighted_chisq_tail <- function(q, weights, df) {
  weights <- weights[weights > 1e-8]
  spread <- sum(weights^2) / sum(weights)
  matched <- stats::pchisq(
    q / spread, df * sum(weights) / spread, lower.tail = FALSE
  )
  # The saddlepoint is singular at the mean.
  if (length(weights) == 1 || matched > 0.2) {
    return(matched)
  }
  slope <- function(s) df * sum(weights / (1 - 2 * s * weights)) - q
  ends <- c(0, (1 - 1e-12) / (2 * max(weights)))
  s <- stats::uniroot(slope, ends, tol = 1e-12)$root
  w <- sqrt(2 * s * q + df * sum(log1p(-2 * s * weights)))
  v <- s * sqrt(2 * df * sum((weights / (1 - 2 * s * weights))^2))
  stats::pnorm(w + log(v / w) / w, lower.tail = FALSE)
}
