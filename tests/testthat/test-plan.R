twice_sampled <- function(n) {
  data.frame(
    sample = seq_len(2 * n), condition = c("A", "B"),
    patient = rep(seq_len(n), each = 2)
  )
}

test_that("any plan is balanced over dyes and free of confounding", {
  set.seed(1)
  for (run in 1:8) {
    counts <- sample(3:6, sample(2:4, 1), replace = TRUE)
    conditions <- LETTERS[seq_along(counts)]
    standard <- run %% 2 == 0
    plan <- dige_plan(conditions, counts, standard = standard)
    samples <- plan[plan$condition != "pool", ]
    expect_identical(as.vector(table(samples$condition)), counts)
    expect_false(anyDuplicated(samples$sample) > 0)
    by_dye <- table(samples$condition, samples$dye)
    expect_lte(max(apply(by_dye, 1, function(n) diff(range(n)))), 1)
    expect_equal(nlevels(gels_of(plan)), ceiling(sum(counts) / (3 - standard)))
    expect_true(all(dige_check_design(plan)$kind == "dye_imbalance"))
  }
})

test_that("the classical designs are found", {
  set.seed(2)
  meetings <- function(...) {
    plan <- dige_plan(...)
    on_gel <- table(plan$gel, factor(plan$condition, exclude = "pool"))
    crossprod(on_gel)
  }
  expect_close(meetings(c("A", "B"), gels = 6), rep(6, 4))
  expect_close(meetings(LETTERS[1:4], gels = 12), 2 + 4 * diag(4))
  expect_close(meetings(LETTERS[1:4], 3, standard = FALSE), 2 + diag(4))
})

test_that("a plan is random, repeatable, and a design", {
  animals <- data.frame(
    sample = paste0("rat", 1:8), condition = c("50%", "A-1"), weight = 1:8
  )
  plan_with <- function(seed) {
    set.seed(seed)
    dige_plan(samples = animals)
  }
  plan <- plan_with(3)
  expect_identical(plan, plan_with(3))
  expect_false(identical(plan$sample, plan_with(4)$sample))
  expect_identical(plan$weight, match(plan$sample, animals$sample))
  expect_output(print(plan), "no standard +8 samples on 3 gels")
  expect_identical(class(head(plan)), "data.frame")

  spots <- withr::local_tempfile(fileext = ".csv")
  saved <- withr::local_tempfile(fileext = ".csv")
  x <- simulate_dige(20, plan, missing = 0)
  volumes <- data.frame(spot = rownames(x), 2^exprs(x))
  write.csv(volumes, spots, row.names = FALSE)
  write.csv(plan, saved)
  for (design in list(plan, saved)) {
    read <- suppressMessages(read_dige(spots, design))
    expect_identical(read$sample, x$sample)
    expect_setequal(names(pData(read)), c("image", names(plan)))
  }
})

test_that("requests that cannot be met are refused", {
  two <- c("A", "B")
  expect_error(dige_plan(two, 6, gels = 4), "standard = FALSE")
  expect_error(dige_plan(two, gels = 1), class = "dige_error_replicates")
  expect_error(dige_plan(two, 1000), class = "dige_error_limit")
  refused <- list(
    list(), list(two), list("A", 3), list(c("A", "A"), 3), list(two, 1:3),
    list(c("A", "Pool"), 3), list(two, c(A = 3, C = 3)), list(two, NA),
    list(c("a", "A"), 3),
    list(two, 3, dyes = 4), list(two, 3, sd = 1), list(two, 3, pilot = 1),
    list(two, 3, dyes = 1, standard = TRUE), list(two, 3, power = 0.8),
    list(two, power = 80), list(two, 3, fdr = 0.05, alpha = 0.01),
    list(two, 3, changed = 0.1), list(two, 3, spread = 0),
    list(two, 3, correlation = 0.5), list(two, 3, fdr = 0.05, spread = 1:2),
    list(two, 3, paired = TRUE, correlation = 2),
    list(two, data.frame(sample = 1:4, condition = two), paired = TRUE),
    list(two, twice_sampled(3), paired = FALSE),
    list(two, data.frame(sample = 1:4, condition = c("A", "C"))),
    list(two, data.frame(sample = c(NA, 1:3), condition = two)),
    list(two, data.frame(sample = 1, condition = rep(two, 2)))
  )
  for (case in refused) {
    expect_error(do.call(dige_plan, case), class = "dige_error_argument")
  }
})

test_that("a subject's samples share a gel, and the dyes stay balanced", {
  set.seed(4)
  gels_used <- function(plan, subject) {
    by_dye <- table(plan$condition, plan$dye)[c("A", "B"), ]
    expect_lte(max(apply(by_dye, 1, function(n) diff(range(n[n > 0])))), 1)
    unname(lengths(lapply(split(plan$gel, plan[[subject]]), unique)))
  }
  plan <- dige_plan(samples = twice_sampled(7))
  expect_identical(gels_used(plan, "patient"), rep(1L, 7))
  expect_output(print(plan), "0.50 between samples of one patient")
  plan <- dige_plan(LETTERS[1:3], 5, standard = FALSE, paired = TRUE)
  expect_identical(gels_used(plan, "subject"), rep(1L, 5))
  plan <- dige_plan(LETTERS[1:4], 3, paired = TRUE)
  expect_identical(gels_used(plan, "subject"), rep(2L, 3))
  # Four gels of three have room for four of the six pairs.
  plan <- dige_plan(c("A", "B"), 6, standard = FALSE, paired = TRUE)
  expect_identical(sum(gels_used(plan, "subject") == 1), 4L)

  ragged <- twice_sampled(6)[-c(1, 4), ]
  ragged$patient[1] <- NA
  plan <- dige_plan(samples = ragged)
  expect_identical(gels_used(plan, "patient"), rep(1L, 5))
  expect_setequal(plan$sample, c("pool", ragged$sample))
})

test_that("`power` finds the fewest samples that reach it", {
  set.seed(5)
  sd <- c(gel = 0, biological = 0.4, technical = 0.3)
  plan <- dige_plan(c("A", "B"), power = 0.9, alpha = 0.05, dyes = 1, sd = sd)
  needed <- power.t.test(delta = log2(1.5), sd = 0.5, power = 0.9)$n
  expect_equal(nrow(plan), 2 * ceiling(needed))
  expect_output(print(plan), "single stain")

  ask <- function(...) dige_plan(c("A", "B"), fold_change = 2, ...)
  plan <- ask(power = 0.8)
  found <- summary(plan)
  expect_true(all(found$power >= 0.8))
  expect_lt(summary(ask(found$samples[1] / 2 - 1, fdr = 0.05))$power[1], 0.8)
  expect_output(print(plan), "80% of the 2-fold changes at a false .* 5%")
  expect_error(ask(power = 0.99, gels = 3), class = "dige_error_power")
  expect_error(
    dige_plan(c("A", "B"), power = 0.8, fold_change = 1, dyes = 1),
    "200 samples", class = "dige_error_power"
  )
})

test_that("a plan that holds only the release's settings still prints", {
  plan <- dige_plan(c("A", "B"), 3)
  attr(plan, "settings") <- list(fold_change = 1.5, alpha = 0.01, pilot = TRUE)
  expect_output(print(plan), "technical 0.12 [(]from the pilot")
})
