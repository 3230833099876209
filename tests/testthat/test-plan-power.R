true_sd <- c(gel = 0.3, biological = 0.2, technical = 0.12)

# Simulated gels that follow the planner's model exactly.
as_modelled <- function(n_spots, design, ...) {
  simulate_dige(
    n_spots, design, gel_sd = true_sd[[1]], biological_sd = true_sd[[2]],
    technical_sd = true_sd[[3]], biological_spread = 0, technical_spread = 0,
    gel_spatial_sd = 0, dye_spatial_sd = 0, gain_sd = 0, offset = 0,
    additive_sd = 0, ...
  )
}

test_that("with one sample a gel, the power is that of a t-test", {
  set.seed(1)
  sd <- c(gel = 10, biological = 0.2, technical = 0.1)
  plan <- dige_plan(c("A", "B"), 5, dyes = c("Cy3", "Cy5"), sd = sd)
  expected <- power.t.test(
    5, log2(1.5), sqrt(0.2^2 + 2 * 0.1^2), 0.01, strict = TRUE
  )
  expect_close(summary(plan)$power[1], expected$power, 1e-3)
})

test_that("planned power is what simulated dye swaps achieve", {
  set.seed(2)
  plan <- dige_plan(c("A", "B"), gels = 6, sd = true_sd)
  x <- as_modelled(4000, plan, changed = 1, effect = log2(1.5), missing = 0)
  # Each gel holds one A and one B, so the best test is on their differences.
  differences <- exprs(x)[, x$condition == "B"] - exprs(x)[, x$condition == "A"]
  dye <- ifelse(x$dye[x$condition == "B"] == "Cy3", 1, -1)
  fit <- lm(t(differences) ~ dye)
  p <- 2 * pt(-abs(coef(fit)[1, ]) / sigma(fit) * sqrt(6), 4)
  planned <- summary(plan)[1, ]
  expect_lt(abs(sd(abs(coef(fit)[1, ])) / planned$se - 1), 0.04)
  expected <- t_power(log2(1.5) / planned$se, 4, 0.01)
  expect_lt(abs(mean(p < 0.01) - expected), 0.03)
  # The variation between gels adds a little to those four degrees of freedom.
  expect_true(planned$df > 4 && planned$df < 8)
})

test_that("dige_fit nears the best power when all spots are alike", {
  set.seed(5)
  for (standard in c(TRUE, FALSE)) {
    plan <- dige_plan(LETTERS[1:3], gels = 6, standard = standard, sd = true_sd)
    x <- as_modelled(1500, plan, changed = 0.6, effect = log2(1.5), missing = 0)
    results <- dige_results(suppressMessages(dige_fit(x, contrasts = "B - A")))
    truth <- results$effect_B - results$effect_A
    planned <- summary(plan)[1, ]
    expect_lt(abs(sd(results$log2_fc - truth) / planned$se - 1), 0.06)
    achieved <- mean(results$p[truth != 0] < 0.01)
    expect_lt(abs(achieved - planned$best_power), 0.05)
  }
})

test_that("a pilot gives back the simulated SDs, under missing values", {
  set.seed(3)
  guess <- c(gel = 1, biological = 1, technical = 1)
  for (design in c("kultima", "two_dye")) {
    pilot <- record_step(as_modelled(500, design), "vsn")
    expect_close(pilot_sd(pilot, guess) / true_sd, c(1, 1, 1), 0.1)
  }
})

test_that("what a pilot cannot resolve is said", {
  set.seed(4)
  guess <- c(gel = 1, biological = 2, technical = 1)
  estimate <- function(design) {
    pilot_sd(record_step(as_modelled(400, design), "vsn"), guess)
  }
  expect_message(sd <- estimate("no_standard"), "biological and technical")
  within <- sqrt(sum(true_sd[2:3]^2) / 5)
  expect_close(sd, c(0.3, 2 * within, within), 0.02)
  expect_message(sd <- estimate("same_sample"), "nothing of the biological")
  expect_close(sd, c(0.3, 2, 0.12), 0.02)
  expect_error(estimate(design_from("AB")), class = "dige_error_replicates")
})

test_that("with missing values, the power is the mean of the t-tests left", {
  sd <- c(gel = 0, biological = 0.3, technical = 0.001)
  plan <- function(...) {
    dige_plan(c("a", "b"), 6, dyes = c("Cy3", "Cy5"), sd = sd, ...)
  }
  exact <- function(missing) {
    kept <- expand.grid(a = 1:6, b = 1:6)
    kept <- kept[kept$a + kept$b > 2, ]
    df <- kept$a + kept$b - 2
    shift <- log2(1.5) / 0.3 / sqrt(1 / kept$a + 1 / kept$b)
    power <- stats::pt(stats::qt(0.995, df), df, shift, lower.tail = FALSE)
    chance <- function(n) stats::dbinom(n, 6, 1 - missing)
    sum(chance(kept$a) * chance(kept$b) * power)
  }
  set.seed(8)
  expect_close(summary(plan(missing = 0.35))$power[1], exact(0.35), 0.01)
  expect_lt(exact(0.35), 0.7 * summary(plan())$power[1])
  expect_error(plan(missing = 1), "missing")
})

test_that("with subjects, the power is that of the paired t-test", {
  set.seed(9)
  plan <- dige_plan(c("A", "B"), 7, dyes = 1, paired = TRUE, correlation = 0.9,
                    sd = c(gel = 0.1, biological = 0.5, technical = 0.1))
  difference <- sqrt(2 * (0.1^2 + 0.1 * 0.5^2 + 0.1^2))
  expected <- power.t.test(
    7, log2(1.5), difference, 0.01, type = "paired", strict = TRUE
  )
  expect_close(summary(plan)$power, expected$power, 1e-6)
})

test_that("a pilot with subjects gives back their correlation", {
  set.seed(10)
  design <- dige_plan(c("A", "B"), 6, paired = TRUE)
  sd <- pilot_sd(record_step(as_modelled(600, design), "vsn"), true_sd * 2)
  expect_close(c(sd) / true_sd, c(1, 1, 1), 0.1)
  expect_close(attr(sd, "correlation"), 0.5, 0.1)
})

test_that("ratios to the standard plan the same errors as their volumes", {
  set.seed(11)
  volumes <- record_step(as_modelled(500, "dye_swap", missing = 0), "vsn")
  ratios <- dige_normalize(volumes, "standard")
  se <- function(pilot) summary(dige_plan(c("A", "B"), 6, pilot = pilot))$se[1]
  expect_message(from_ratios <- se(ratios), "nothing of the gel")
  expect_close(from_ratios / se(volumes), 1, 0.05)
})
