# What a pilot says of the noise.

# Solves E(r'V[k]r) = sum over l of variance[l] tr(P V[k] P V[l]), summed over
# spots, where r = Py are a spot's least squares residuals. If the pilot has
# subjects, the SDs have the attribute `correlation`.
pilot_sd <- function(pilot, assumed, ratios = FALSE) {
  need_replicates(pilot, "A pilot", "the argument `sd`")
  moments <- pilot_moments(pilot)
  terms <- names(variance_terms(pData(pilot)))
  paired <- "subject" %in% terms
  variances <- term_shares(paired * usual_correlation)[terms, ] %*% assumed^2
  if (ratios) {
    # A ratio has no gel term. What a gel's ratios share is the technical error
    # of its standard.
    merged <- diag(length(terms))
    merged[, 1] <- terms == "technical"
    moments <- merged %*% cbind(moments[, 1], moments[, -1] %*% t(merged))
  }
  # Each column holds the assumed variances of terms that only count together.
  shares <- tied_terms(moments[, -1]) * pmax(c(variances), least_sd^2)
  equations <- crossprod(shares, moments[, -1] %*% shares)
  factors <- pseudo_inverse(equations) %*% crossprod(shares, moments[, 1])
  found <- pmax(drop(shares %*% factors), (terms == "technical") * least_sd^2)
  report_unresolved(shares > 0, terms)
  variances <- ifelse(rowSums(shares) > 0, found, variances)
  subject <- sum(variances[terms == "subject"])
  sd <- sqrt(variances[1:3] + c(0, subject, 0))
  structure(
    stats::setNames(sd, names(assumed)),
    correlation = if (paired) subject / max(sd[[2]], least_sd)^2
  )
}

# The equations' left sides, then their coefficients.
pilot_moments <- function(pilot) {
  matched <- which(rowMeans(matched_on_gel(pilot)) >= 0.5)
  spots <- evenly_spaced(matched, 1000)
  terms <- variance_terms(pData(pilot))
  model <- fixed_effects(pData(pilot))
  values <- exprs(pilot)
  moments <- Reduce(`+`, lapply(spots, function(spot) {
    seen <- !is.na(values[spot, ])
    projection <- qr.resid(qr(model[seen, , drop = FALSE]), diag(sum(seen)))
    groups <- lapply(terms, `[`, seen)
    cbind(
      t(term_squares(projection %*% values[spot, seen], groups)),
      term_traces(projection, groups)
    )
  }), matrix(0, length(terms), length(terms) + 1))
  if (moments[3, 1] < 1e-12 || moments[3, 4] < 0.5) {
    dige_abort(c(
      "No spot of the pilot varies between replicates, once condition and dye
       are allowed for.",
      i = "Use more gels, or the argument {.arg sd}."
    ), "replicates")
  }
  moments
}

# Terms by groups: which terms leave the same trace in the residuals. A term
# that leaves none is in no group.
tied_terms <- function(traces) {
  size <- diag(traces)
  seen <- size > 1e-9 * max(size)
  alike <- traces^2 > (1 - 1e-9) * outer(size, size) & outer(seen, seen)
  unique(alike[, seen, drop = FALSE], MARGIN = 2)
}

report_unresolved <- function(groups, terms) {
  tied <- terms[rowSums(groups[, colSums(groups) > 1, drop = FALSE]) > 0]
  unseen <- terms[rowSums(groups) == 0]
  if (length(c(tied, unseen)) > 0) {
    dige_inform(c(
      i = if (length(tied) > 0) {
        "The pilot cannot tell the {tied} variances apart, so their sum is split
         as in {.arg sd}."
      },
      i = if (length(unseen) > 0) {
        "The pilot says nothing of the {unseen} variance{?s}, so {.arg sd} is
         used."
      }
    ), "pilot")
  }
}

# For each of `count` spots like the pilot's, its variances over the pooled
# ones. The default model's standard error for a spot is set against the one
# that the pooled variances would give it on the same images. It is only an
# estimate, so the true one is drawn from its posterior: otherwise the spots of
# a small pilot would look too much alike.
pilot_multiples <- function(pilot, sd, ratios, count) {
  if (nlevels(conditions_of(pilot)) == 1) {
    # Any comparison shows the noise.
    sampled <- !is_standard(pilot)
    half <- as.integer(in_order(pilot$sample[sampled])) %% 2
    pilot$condition <- replace(as.character(pilot$condition), sampled, half)
  }
  condition <- conditions_of(pilot)
  largest <- order(-table(condition))[1:2]
  fit <- suppressWarnings(suppressMessages(
    dige_fit(pilot, contrasts = matrix(
      (seq_len(nlevels(condition)) == largest[2]) -
        (seq_len(nlevels(condition)) == largest[1]),
      dimnames = list(levels(condition), "noise")
    ))
  ), "dige_warning")
  spots <- evenly_spaced(which(fit$se > 0 & !fit$bound), 1000)
  if (ratios) sd[[1]] <- sd[[3]]
  model <- default_model(pData(pilot), condition, attr(sd, "correlation") %||% 0)
  seen <- !is.na(exprs(pilot))[spots, , drop = FALSE]
  keys <- row_keys(seen)
  pooled <- vapply(which(!duplicated(keys)), function(spot) {
    model(sd, matrix(largest), seen[spot, ])$se
  }, 0)[match(keys, unique(keys))]
  multiples <- (fit$se[spots] / pooled)^2
  drawn <- rep_len(which(!is.na(multiples)), count)
  df <- fit$df[spots][drawn]
  multiples[drawn] * df / stats::rchisq(count, df)
}

# The correlation between two gels' losses of a spot, by its moments.
pilot_clumping <- function(pilot) {
  lost <- group_means(1 * is.na(exprs(pilot)), gels_of(pilot))
  gels <- ncol(lost)
  both <- mean(rowSums(lost)^2 - rowSums(lost^2)) / (gels * (gels - 1))
  clumping <- (both - mean(lost)^2) / (mean(lost) * (1 - mean(lost)))
  if (is.na(clumping)) usual_clumping else min(max(clumping, 0.001), 0.999)
}
