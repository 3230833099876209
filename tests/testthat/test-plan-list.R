# bench/planning.R makes the same comparison over many more designs.

share_found <- function(x) {
  fit <- suppressMessages(dige_fit(dige_normalize(x)))
  listed <- stats::p.adjust(fit$p, "BH") <= 0.05
  mean(listed[fData(x)$changed] %in% TRUE)
}

planned_sd <- c(gel = 0.25, biological = 0.2, technical = 0.1)

as_planned <- function(n_spots, design, fold_change, ...) {
  simulate_dige(
    n_spots, design, changed = 0.2, effect = log2(fold_change), missing = 0.3,
    biological_sd = 0.2, ...
  )
}

test_that("the default analysis reaches the planned power", {
  set.seed(1)
  cases <- list(
    list(samples = 9, fold_change = 1.5),
    list(samples = 6, fold_change = 2, dyes = 1, paired = TRUE)
  )
  for (case in cases) {
    plan <- do.call(dige_plan, c(case, list(
      c("A", "B"), fdr = 0.05, changed = 0.2, missing = 0.3, sd = planned_sd
    )))
    reached <- share_found(as_planned(5000, plan, case$fold_change))
    expect_lt(abs(reached - summary(plan)$power[1]), 0.05)
  }
})

test_that("a pilot shows how its spots differ, and so plans the power", {
  set.seed(2)
  simulate <- function(n_spots, design) {
    as_planned(n_spots, design, 1.5, biological_spread = 0.9)
  }
  pilot <- suppressMessages(dige_normalize(simulate(1000, "dye_swap")))
  plan <- dige_plan(c("A", "B"), 10, pilot = pilot, fdr = 0.05, changed = 0.2)
  reached <- share_found(simulate(4000, plan))
  expect_lt(abs(reached - summary(plan)$power[1]), 0.05)
})

test_that("a pilot's hidden factors add power", {
  set.seed(3)
  pilot <- simulate_dige(400, "single_stain", missing = 0, hidden_factors = 3,
                         gel_sd = 0)
  noise <- suppressMessages(
    planning_noise(pilot, planned_sd, NULL, 0, NULL, TRUE)
  )
  expect_gt(noise$factors, 1)
  power <- function(noise) {
    goal <- list(fold_change = 1.4, fdr = 0.05, changed = 0.1)
    design <- gels_carrying(stain = paste0(c("A", "B"), rep(1:8, each = 2)))
    planned_power(design, c("A", "B"), goal, noise)$power
  }
  expect_gt(power(noise), power(replace(noise, "factors", 0)) + 0.03)
})

test_that("for like spots, the power solves Benjamini and Hochberg's rule", {
  plan <- dige_plan(
    c("A", "B"), 6, dyes = 1, fdr = 0.1, changed = 0.2, spread = 0,
    sd = c(gel = 0, biological = 0.3, technical = 0.2)
  )
  shift <- log2(1.5) / sqrt(2 * 0.13 / 6)
  power <- function(p) pnorm(shift + qnorm(p / 2))
  excess <- function(p) p / (0.8 * p + 0.2 * power(p)) - 0.1
  expected <- power(uniroot(excess, c(1e-6, 0.1), tol = 1e-9)$root)
  expect_close(summary(plan)$power, expected, 0.015)
})
