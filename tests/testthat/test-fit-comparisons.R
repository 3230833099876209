design <- crossed_design()
x <- withr::with_seed(1, designed_set(design, missing = 0))

# emmeans' comparisons for the first spot, and their weights.
peer <- function(formula, ask) {
  design$genotype <- factor(design$genotype, c("wt", "ko"))
  design$y <- exprs(x)[1, ]
  model <- stats::lm(stats::update(formula, y ~ .), design)
  suppressMessages(ask(model, design))
}

test_that("the weights are those of emmeans, however the formula is coded", {
  skip_if_not_installed("emmeans")
  pairs <- function(specs, ...) {
    function(model, data) {
      grid <- emmeans::emmeans(model, specs, data = data)
      emmeans::contrast(grid, "revpairwise", ...)
    }
  }
  questions <- list(
    list(~treatment, pairs(~treatment)), list(~genotype, pairs(~genotype)),
    list(~ treatment | genotype, pairs(~ treatment | genotype)),
    list(~ genotype | treatment, pairs(~ genotype | treatment)),
    list(
      ~ genotype:treatment,
      pairs(~ treatment:genotype, interaction = "revpairwise")
    )
  )
  for (formula in c(
    ~ genotype * treatment, ~ genotype * treatment + genotype * age,
    ~ 0 + genotype:treatment + age
  )) {
    for (question in questions) {
      fit <- quiet_fit(x, formula, question[[1]], model = "images")
      expected <- peer(formula, question[[2]])
      expect_close(t(fit$contrasts), expected@linfct)
      expect_close(fit$log2_fc[1, ], summary(expected)$estimate)
    }
  }
  slopes <- peer(~ genotype * age, function(model, data) {
    emmeans::emtrends(model, ~genotype, "age", data = data)
  })
  fit <- quiet_fit(x, ~ genotype * age, ~ age | genotype)
  expect_close(t(fit$contrasts), slopes@linfct, 1e-6)
  expect_identical(fit$slopes, c("age", "age"))
})

test_that("names and labels are in the design's words", {
  ask <- function(...) quiet_fit(x, ~ genotype * treatment, ...)$questions
  within <- ask(~ treatment | genotype, reference = "saline")
  expect_identical(within$name[1:4], paste0(
    c("low", "high"), " - saline | genotype = ", rep(c("wt", "ko"), each = 2)
  ))
  expect_identical(within$up[1:2], c("more in low", "more in high"))
  expect_identical(
    ask(~ genotype:treatment)$name[3], "high - low | genotype = ko vs wt"
  )
  default <- ask()
  typed <- ask("genotypeko")
  expect_identical(c(default$name[1], typed$name[1]), rep("genotypeko", 2))
  expect_identical(default$label[1], "ko - wt, averaged over treatment")
  expect_identical(typed$label[1], "ko - wt | treatment = saline")
})

test_that("a coefficient's label names the comparison that has its weights", {
  three <- expand.grid(a = paste0("a", 1:3), b = paste0("b", 1:3), n = 1:2)
  three$condition <- "c"
  three <- withr::with_seed(1, designed_set(three, 20, missing = 0))
  for (model in c("robust", "images")) {
    fit <- quiet_fit(three, ~ a * b, model = model)
    asked <- quiet_fit(
      three, ~ a * b, c(~ a * b, ~ a | b, ~ b | a), model = "images"
    )
    same <- match(fit$questions$label[1:8], asked$questions$label)
    expect_close(fit$contrasts, asked$contrasts[, same])
  }
})

test_that("no question changes the fit", {
  set.seed(2)
  gels <- unbiased(60, "dye_swap", missing = 0)
  gels$batch <- rep(c("may", "june"), each = 9)
  for (model in c("robust", "components")) {
    fit <- function(...) {
      quiet_fit(gels, ~ condition + batch, model = model, ...)
    }
    usual <- fit()
    expect_identical(usual$within_gels, model == "components")
    both <- suppressWarnings(fit(c("treated - control", "batchjune")))
    expect_identical(both$within_gels, usual$within_gels)
    expect_close(both$se[, 1], usual$se)
    expect_close(fit(~condition, within = 2)$se, usual$se)
  }
  expect_error(fit("batchjune"), "confounded with gel")
})

test_that("a nested or an ordered factor compares its levels", {
  course <- crossing_set()
  nested <- quiet_fit(course, ~ factor(time) / condition + (1 | subject))
  crossed <- quiet_fit(course, contrasts = ~ condition | time)
  expect_identical(colnames(nested$p), paste("treated - control | time =", 1:4))
  expect_close(nested$log2_fc, crossed$log2_fc, 1e-3)
  expect_identical(dige_results(nested)$n_1, rep(3L, 400))

  plain <- quiet_fit(x, ~treatment)
  x$treatment <- as.ordered(x$treatment)
  expect_identical(quiet_fit(x, ~treatment)$p, plain$p)
  trend <- quiet_fit(x, ~treatment, "treatment.L")
  expect_close(trend$log2_fc, plain$log2_fc[, 2] / sqrt(2))
  named <- quiet_fit(x, ~treatment, model = "components")
  expect_identical(colnames(named$p), c("treatment.L", "treatment.Q"))
})

test_that("questions take the names that they are given", {
  fit <- quiet_fit(x, ~ genotype * treatment, c(g = ~genotype, t = ~treatment))
  expect_identical(colnames(fit$p)[1], "g")
  expect_match(colnames(fit$p)[-1], "^t: .+ - ")
})

test_that("a factorial that lacks a cell is pointed out", {
  fewer <- x[, x$condition != "ko_high"]
  said <- testthat::capture_messages(dige_fit(fewer))
  expect_match(said, "~ genotype * treatment", fixed = TRUE, all = FALSE)
})

test_that("a term can be taken out after a random effect", {
  course <- crossing_set()
  fit <- quiet_fit(
    course, ~ condition * factor(time) + (1 | subject) - condition:factor(time)
  )
  additive <- quiet_fit(course, ~ condition + factor(time) + (1 | subject))
  expect_identical(fit$p, additive$p)
})

test_that("an empty cell leaves the comparisons that can be estimated", {
  fewer <- x[, x$condition != "ko_high"]
  expect_warning(
    fit <- quiet_fit(fewer, ~ genotype * treatment, ~ genotype | treatment),
    "treatment = high", class = "dige_warning_confounded"
  )
  expect_identical(unname(colSums(!is.na(fit$p))), c(60, 60, 0))
  square <- fewer[, fewer$treatment != "low"]
  fit <- suppressWarnings(quiet_fit(square, ~ genotype * treatment))
  expect_identical(names(which(colSums(!is.na(fit$p)) > 0)), c(
    "ko - wt | treatment = saline", "high - saline | genotype = wt"
  ))
})

test_that("questions that cannot be answered are refused", {
  for (question in c(
    ~sex, y ~ genotype, ~ genotype | genotype, ~1, ~ genotype:treatment,
    ~ genotype | age, ~age, ~ genotype | treatment | age
  )) {
    expect_error(
      quiet_fit(x, ~ genotype + treatment + poly(age, 2), question),
      class = "dige_error_contrast"
    )
  }
})

test_that("with no formula, a factorial gets its terms, and dige says so", {
  # The conditions are the cells, or are one of the two factors.
  one <- x
  one$condition <- one$genotype
  for (given in list(x, one)) {
    suppressMessages(expect_message(
      fit <- dige_fit(given), "main effects", class = "dige_message_formula"
    ))
    typed <- dige_terms(quiet_fit(given, ~ genotype * treatment))
    terms <- dige_terms(fit)
    terms <- terms[terms$term != "condition", ]
    expect_identical(terms$term, typed$term)
    expect_close(terms$f, typed$f, 0.02)
    expect_identical(quiet_fit(given, fit$formula)$p, fit$p)
    within <- quiet_fit(given, contrasts = ~ treatment | genotype)
    row <- function(cell) within$design[match(cell, x$condition), ]
    expect_close(
      within$contrasts[, "high - saline | genotype = ko"],
      row("ko_high") - row("ko_saline")
    )
  }
  one$batch <- one$treatment
  one$treatment <- NULL
  expect_identical(deparse(quiet_fit(one)$formula), "~condition")
})
