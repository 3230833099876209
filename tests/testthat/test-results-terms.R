factorial <- expand.grid(
  genotype = c("wt", "ko"), treatment = c("none", "low", "high"), n = 1:4,
  stringsAsFactors = FALSE
)
factorial$condition <- paste(factorial$genotype, factorial$treatment)

interacting <- function(design) {
  outer(rep(0:1, c(50, 10)), design$condition == "ko high")
}

test_that("F is lm's of type III, with the variance moderated", {
  set.seed(1)
  x <- designed_set(factorial, add = interacting, missing = 0.1)
  fit <- default_fit(x, ~ genotype * treatment)
  terms <- anova(fit)
  prior <- fit$prior
  sums <- list(genotype = "contr.sum", treatment = "contr.sum")
  for (spot in c(1, 55, 60)) {
    factorial$y <- exprs(x)[spot, ]
    model <- stats::lm(y ~ genotype * treatment, factorial, contrasts = sums)
    drops <- stats::drop1(model, ~.)[-1, ]
    df <- model$df.residual + prior$prior_df
    before <- prior$prior_df * exp(sum(prior$scales * prior$covariates[spot, ]))
    variance <- (stats::deviance(model) + before) / df
    f <- drops[["Sum of Sq"]] / drops$Df / variance
    own <- terms[terms$spot == rownames(x)[spot], ]
    expect_identical(own$term, rownames(drops))
    expect_close(own$f, f, 1e-6)
    expect_close(own$p, stats::pf(f, drops$Df, df, lower.tail = FALSE), 1e-6)
  }
})

test_that("terms and default contrasts ignore the order of levels", {
  set.seed(2)
  x <- designed_set(factorial, add = interacting, missing = 0.3)
  exprs(x)[1, x$condition == "wt low"] <- NA
  fit <- quiet_fit(x, ~ genotype * treatment)
  terms <- dige_terms(fit)
  x$treatment <- factor(x$treatment, c("high", "none", "low"))
  other <- quiet_fit(x, ~ genotype * treatment)
  expect_close(dige_terms(other)$p, terms$p, 1e-5)
  expect_close(other$p[, "genotypeko"], fit$p[, "genotypeko"], 1e-5)
  main <- terms$p[terms$term == "genotype"]
  expect_close(main, fit$p[, "genotypeko"], 1e-6)
  expect_identical(fit$note[1, "genotypeko"], "without the interaction")
  expect_false(anyNA(main))
  expect_error(
    dige_terms(quiet_fit(x, model = "images")), class = "dige_error_model"
  )
})

test_that("spots are screened over all contrasts by Simes' rule", {
  set.seed(3)
  x <- designed_set(factorial[1:18, ], add = interacting)
  fit <- default_fit(x)
  simes <- apply(fit$p, 1, function(p) {
    min(stats::p.adjust(p, "BH"), na.rm = TRUE)
  })
  results <- as.data.frame(fit)
  expect_close(
    results$fdr_overall, pmax(results$fdr, stats::p.adjust(simes, "BH"))
  )
  counts <- summary(fit)
  expect_identical(
    sum(counts$up + counts$down), sum(results$fdr_overall <= 0.05, na.rm = TRUE)
  )
  expect_identical(
    which(results$significant), which(results$fdr_overall <= 0.05)
  )
})

test_that("results give each side's mean and count", {
  set.seed(4)
  x <- designed_set(factorial)
  fit <- default_fit(x, ~ condition + n, "(wt low + wt high) / 2 - wt none")
  results <- dige_results(fit)
  added <- exprs(x)[, x$condition %in% c("wt low", "wt high")]
  expect_close(results$mean_1, rowMeans(added, na.rm = TRUE))
  subtracted <- exprs(x)[, x$condition == "wt none"]
  expect_close(results$n_2, rowSums(!is.na(subtracted)))
  expect_identical(coef(fit), fit$log2_fc)
  expect_s3_class(plot(fit), "ggplot")
})
