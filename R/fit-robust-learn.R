# What all spots share in the "robust" model, by stochastic EM: each round draws
# every spot's specks and split from their posterior, and then improves the
# images' weights, the hidden factors and the prior.

learning_rounds <- 4
# Two gels cannot tell the dyes' variance from the samples'. Whatever went to
# the dyes would be missing from the tests, so this is its ratio to the
# technical variance there.
unseen_dye_ratio <- 0.01

# The `prior`, and the `noise` of the images. Where most spots changed, a factor
# cannot be told from the change, and is better left in the spots' variances.
learn_noise <- function(plain, setup, grid, used) {
  learnt <- learn_with_factors(plain, setup, grid, used, max_factors)
  tested <- setup$terms[rowSums(setup$contrasts != 0) > 0]
  noise <- learnt$noise
  sweeping <- intersect(tested, noise$sweeping)
  if (ncol(noise$factors) > 0 && length(sweeping) > 0) {
    dige_inform(c(
      "Most spots differ by {.val {sweeping}}, so hidden factors could not be
       told from that change, and none was taken out.",
      i = "That is sound if you expect so wide a change. If not, check that the
           groups were prepared and run alike."
    ), "sweeping")
    learnt <- learn_with_factors(plain, setup, grid, used, 0)
  }
  learnt
}

learn_with_factors <- function(plain, setup, grid, used, most) {
  images <- ncol(plain$values)
  splits_for <- function(dye) {
    if (!plain$separable[["dye"]]) dye <- unseen_dye_ratio
    robust_splits(grid, plain$within_gels, dye)
  }
  state <- list(
    plain = plain, used = used, most_factors = most,
    splits = splits_for(first_dye_ratio),
    specks = first_speck_prior, noise = list(
      technical = rep(1, images), sample = rep(1, images),
      factors = matrix(0, images, 0)
    )
  )
  covariates <- prior_covariates(kept_values(setup), used)
  afresh <- function(state) start_prior(grid, covariates, evidence_in(state))
  # Specks mislead the first prior too much for it to be built on.
  state$start <- afresh(state)
  state <- with_drawn_specks(state)
  state$start <- afresh(state)
  for (round in seq_len(learning_rounds)) {
    # In the first round, a noisy image would pass for a factor.
    state <- learning_round(state, setup$data, seek_factors = round > 1)
  }
  evidence_for <- function(dye) evidence_in(state, splits_for(dye))
  fitted <- finish_prior(state$start, grid, evidence_in(state)$df, evidence_for)
  prior <- c(list(splits = splits_for(fitted$dye)), fitted$prior, state$specks)
  drawn <- draw_variances(prior, evidence_for(fitted$dye))
  noise <- c(
    state$noise[c("technical", "sample")], state["unevenness"],
    list(spots = sum(used)),
    align_with_labels(problem_in(state), prior, setup, drawn)
  )
  list(prior = with_sparse_loadings(prior, noise$factors), noise = noise)
}

problem_in <- function(state) with_noise(state$plain, state$noise)

evidence_in <- function(state, splits = state$splits) {
  components_evidence(problem_in(state), splits, state$used)
}

prior_in <- function(state) {
  fitted <- state$start$family$prior(state$start$best$theta)
  c(state["splits"], fitted, state$specks)
}

with_drawn_specks <- function(state) {
  found <- speck_search(without_questions(problem_in(state)), prior_in(state))
  state$plain$extra <- found$drawn
  state$probability <- found$probability
  state
}

learning_round <- function(state, x, seek_factors) {
  state <- with_drawn_specks(state)
  for (step in c("specks", "factors")) {
    drawn <- draw_variances(prior_in(state), evidence_in(state))
    if (step == "factors" && seek_factors) {
      spectrum <- residual_spectrum(state$plain, state$noise, drawn)
      state$noise$factors <- hidden_factors(spectrum, state$most_factors)
      state$unevenness <- unevenness(spectrum)
    }
    fitted <- drawn_residuals(problem_in(state), drawn, image_moments(drawn))
    if (step == "specks") state$specks <- speck_prior(state, fitted, drawn)
    state$noise <- reweigh_images(state$noise, fitted, drawn, state$plain, x)
  }
  state$start$best <- climb_prior(
    state$start$family, evidence_in(state), state$start$best
  )
  state
}

# Evenly spread numbers from 0 to 1, in place of random ones. They follow the
# order of `keys`, so that the order of the spots does not matter.
even_draws <- function(keys, step) {
  (rank(keys, ties.method = "min") * step) %% 1
}

# What orders the spots for even_draws(). It is the same whatever the order of
# the images or the coding of the formula.
spot_keys <- function(values) signif(rowSums(values^2, na.rm = TRUE), 8)

# For each spot, a `split` drawn from its posterior, that split's `variances`,
# and the `precision` expected of its scale. A spot that is not `used` has none.
draw_variances <- function(prior, evidence) {
  before <- prior$prior_df * exp(tcrossprod(prior$covariates, prior$scales))
  after <- before + evidence$squares
  df <- c(evidence$df) + prior$prior_df
  log_weights <- tcrossprod(prior$covariates, prior$weights) -
    (evidence$log_det + df * log(after) - prior$prior_df * log(before)) / 2
  spots <- seq_along(df)
  top <- log_weights[cbind(spots, max.col(log_weights, "first"))]
  reached <- exp(log_weights - top) %*% upper.tri(diag(ncol(after)), TRUE)
  draws <- even_draws(evidence$keys, sqrt(2)) * reached[, ncol(after)]
  split <- pmin(1L + as.integer(rowSums(reached < draws)), ncol(after))
  used <- c(evidence$df) > 0
  variances <- prior$splits[split, c("technical", "sample"), drop = FALSE]
  list(
    splits = prior$splits, split = split, variances = variances * used,
    ordinary = rowSums(variances) * used, used = used,
    precision = ifelse(used, df / after[cbind(spots, split)], 0)
  )
}

# With P the matrix that turns a spot's values into weighted residuals:
# `residuals` P y, `precisions` diag(P), and for each column of `weights` the
# weighted sum of P over spots, as `expected`.
drawn_residuals <- function(problem, drawn, weights = matrix(0, 0, 0)) {
  kernel(rs_chosen_residuals(
    with_splits(problem, drawn$splits), drawn$split, weights
  ))
}
