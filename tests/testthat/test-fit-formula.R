repeated <- expand.grid(visit = 1:4, Animal_ID = 1:8)[2]
repeated$condition <- ifelse(repeated$Animal_ID > 4, "b", "a")

test_that("a column of subjects is used, and said to be", {
  set.seed(1)
  x <- designed_set(repeated, 300, function(design) {
    group_effects(design$Animal_ID, 0.3, 300)
  })
  suppressMessages(expect_message(
    fit <- dige_fit(x), "Animal_ID", class = "dige_message_formula"
  ))
  expect_identical(deparse(fit$formula), "~condition + (1 | Animal_ID)")
  expect_close(mean(fit$p < 0.05), 0.05, 0.03)
  expect_gt(mean(default_fit(x)$p < 0.05), 0.2)
  expect_close(fit$sd, c(0.2, 0.3), 0.03)

  # The same animals, numbered afresh in each condition.
  x$Animal_ID <- (x$Animal_ID - 1) %% 4
  expect_gt(stats::cor(quiet_fit(x)$t, fit$t), 0.9)
})

test_that("times that are pooled are told of, with a formula that works", {
  set.seed(4)
  design <- expand.grid(copy = 1:3, day = 1:3, condition = c("a", "b"))
  x <- designed_set(design[-(16:18), c("day", "condition")])
  told <- suppressMessages(expect_message(dige_fit(x), "pooled over day"))
  expect_identical(told$typed, "formula = ~condition + factor(day)")
  fit <- expect_no_warning(quiet_fit(x, ~ condition + factor(day)))
  expect_true("factor(day)" %in% dige_terms(fit)$term)

  # Crossed times are in the formula, and a time of one condition names it.
  crossed <- designed_set(design[c("day", "condition")])
  x$day <- match(x$condition, c("a", "b"))
  for (set in list(crossed, x)) {
    suppressMessages(expect_no_message(dige_fit(set), message = "pooled"))
  }
})

test_that("nested random effects give estimates and errors like nlme's", {
  skip_if_not_installed("nlme")
  set.seed(2)
  design <- expand.grid(time = c("t1", "t2"), mouse = 1:24)
  design$litter <- (design$mouse + 1) %/% 2
  design$condition <- ifelse(design$litter > 6, "b", "a")
  x <- designed_set(design, 100, function(design) {
    group_effects(design$mouse, 0.3, 100) +
      group_effects(design$litter, 0.3, 100)
  })
  fit <- default_fit(
    x, ~ condition + time + (1 | litter / mouse), c("conditionb", "timet2")
  )
  expect_named(fit$sd, c("residual", "litter", "litter:mouse"))
  peer <- vapply(1:15, function(spot) {
    design$y <- exprs(x)[spot, ]
    model <- nlme::lme(
      y ~ condition + time, design, ~ 1 | litter / mouse,
      na.action = stats::na.omit
    )
    c(summary(model)$tTable[-1, 1:2])
  }, numeric(4))
  expect_close(fit$log2_fc[1:15, ], t(peer[1:2, ]), 0.03)
  expect_close(colMeans(fit$se[1:15, ] / t(peer[3:4, ])), c(1, 1), 0.15)
})

test_that("numbers that label are factors, and others are slopes", {
  x <- invented_set("paired.csv", "paired-design.csv")
  suppressMessages(expect_message(
    fit <- dige_fit(x, ~ condition + patient), class = "dige_message_labels"
  ))
  expect_true(all(fdr_of(fit)[1:10] < 0.05))
  expect_close(fit$p, quiet_fit(x, ~ condition + factor(patient))$p)

  x$dose <- x$patient
  suppressMessages(expect_message(
    fit <- dige_fit(x, ~dose), class = "dige_message_slope"
  ))
  expect_identical(unique(dige_results(fit)$unit), "per unit of dose")
  expect_identical(plot_profile(fit, "1")$labels$x, "dose")

  x$dose <- replace(c(1:7, "41y"), 1, "1,5")
  expect_error(quiet_fit(x, ~ condition + dose), "41y")
})

test_that("a reference comes first, and unbalanced weights draw a warning", {
  set.seed(3)
  x <- designed_set(data.frame(condition = rep(c("a", "b", "c"), 3)))
  fit <- quiet_fit(x, reference = "b")
  expect_identical(colnames(fit$p), c("a - b", "c - b"))
  expect_close(fit$p, quiet_fit(x)$p[, c(1, 3)], 1e-5)
  expect_error(quiet_fit(x, reference = "z"), "It may be")
  expect_error(quiet_fit(x, contrasts = "a - b", reference = "b"), "not both")
  expect_warning(
    quiet_fit(x, contrasts = "b"), class = "dige_warning_unbalanced"
  )
})

test_that("formulas that cannot be honoured are refused", {
  set.seed(4)
  x <- designed_set(repeated)
  for (formula in c(
    ~ condition + (condition | Animal_ID), ~ condition + 1 | Animal_ID,
    ~ condition + (1 | nobody), ~ condition + (1 | log(Animal_ID)),
    ~ condition + (1 | Animal_ID / gel / sample)
  )) {
    expect_error(quiet_fit(x, formula), class = "dige_error_formula")
  }
  expect_error(
    quiet_fit(x, ~ condition + (1 | Animal_ID), model = "images"), "no random"
  )
  x$Animal_ID <- x$condition
  expect_error(quiet_fit(x), "confounded with Animal_ID")
})

test_that("times are crossed by default, and an empty one costs no spot", {
  set.seed(5)
  design <- expand.grid(day = c(0, 7, 14), subject = 1:6)
  design$condition <- ifelse(design$subject > 3, "b", "a")
  x <- designed_set(design, missing = 0)
  exprs(x)[1, x$day == 7 & x$condition == "a"] <- NA
  fit <- quiet_fit(x)
  expect_identical(
    deparse(fit$formula), "~condition * factor(day) + (1 | subject)"
  )
  expect_identical(unname(fit$note[1:2]), c("without the interaction", NA))
  expect_identical(quiet_fit(x, fit$formula)$p, fit$p)
  expect_close(quiet_fit(x, fit$formula, "b - a")$p, fit$p)
  each <- quiet_fit(x, contrasts = ~ condition | day)
  expect_identical(unname(is.na(each$se[1, ])), c(FALSE, TRUE, FALSE))
  expect_identical(unname(each$note[1, ]), c(NA, "only in b", NA))
  additive <- quiet_fit(x, ~ condition + factor(day) + (1 | subject))
  expect_close(fit$log2_fc[1], additive$log2_fc[1], 0.01)
  expect_error(quiet_fit(x, ~ log(day)), "infinite")
})

test_that("a formula without an intercept tests changes, not levels", {
  set.seed(6)
  x <- designed_set(data.frame(condition = "c", diet = rep(c("x", "y"), 4)))
  usual <- quiet_fit(x, ~diet)
  expect_identical(quiet_fit(x, ~ 0 + diet)$p, usual$p)
  means <- quiet_fit(x, ~ diet - 1, "diety - dietx")
  expect_close(dige_terms(means)$p, usual$p, 0.02)
  expect_warning(
    quiet_fit(x, ~ 0 + diet, "diety"), class = "dige_warning_unbalanced"
  )
})

test_that("subjects that each group numbers afresh draw a warning", {
  set.seed(7)
  x <- designed_set(repeated)
  expect_silent(quiet_fit(x, ~ condition + (1 | Animal_ID)))
  x$Animal_ID <- (x$Animal_ID - 1) %% 4
  expect_warning(
    quiet_fit(x, ~ condition + (1 | Animal_ID)), class = "dige_warning_subjects"
  )
  expect_silent(quiet_fit(x, ~ condition + (1 | condition:Animal_ID)))
})

test_that("a reference may be a number, and a term may hold the dye", {
  set.seed(8)
  x <- designed_set(data.frame(condition = "c", dose = rep(c(0, 5, 10), 3)))
  expect_identical(
    colnames(quiet_fit(x, ~ factor(dose), reference = 5)$p),
    c("factor(dose)0", "factor(dose)10")
  )
  fit <- quiet_fit(unbiased(50, "dye_swap", missing = 0), ~ condition * dye)
  expect_false(anyNA(fit$p))
})
