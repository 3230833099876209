test_that("spots of one condition only are tested, counted and picked", {
  fit <- quiet_fit(invented_set("on-off.csv"))
  results <- dige_results(fit)
  expect_identical(which(results$bound), 11:16)
  absent <- results[11:16, ]
  expect_identical(absent$note, rep(c("only in B", "only in A"), each = 3))
  expect_identical(sign(absent$log2_fc), rep(c(1, -1), each = 3))
  expect_identical(absent$n_1, rep(c(4L, 0L), each = 3))
  expect_true(all(absent$fdr < 0.05 & is.na(absent$se)))
  expect_identical(summary(fit)$absent, 6L)
  picks <- suppressWarnings(dige_pick_list(fit), "dige_warning_positions")
  expect_true(all(absent$spot %in% picks$spot))
  permuted <- suppressMessages(dige_permute(fit))
  expect_identical(which(is.na(permuted$fdr_star)), 11:16)
})

test_that("vanished spots are found among spots that are often missed", {
  set.seed(1)
  scores <- replicate(6, {
    x <- unbiased(1000, "single_stain", vanished = 0.05)
    results <- dige_results(quiet_fit(x))
    vanished <- is.infinite(results$effect_control + results$effect_treated)
    called <- (results$fdr <= 0.05 & results$bound) %in% TRUE
    c(found = mean(called[vanished]), false = sum(called[!results$changed]))
  })
  expect_gt(min(scores["found", ]), 0.5)
  # A list has about 70 spots, of which chance absences may be 2%.
  expect_lte(mean(scores["false", ]), 2)
})

test_that("where nothing vanished, chance absences are not called", {
  set.seed(2)
  for (missing_by in c("gel", "image")) {
    x <- unbiased(800, "single_stain", missing = 0.5, missing_by = missing_by)
    results <- dige_results(quiet_fit(x))
    null <- results$bound & !results$changed
    expect_gt(sum(null), 5)
    expect_gt(min(results$fdr[null]), 0.05)
  }
})

test_that("spots that are hard to match are not called beside vanished ones", {
  set.seed(1)
  scores <- replicate(5, {
    x <- unbiased(1000, "single_stain", vanished = 0.03, missing = 0.05)
    hard <- sample(which(!fData(x)$changed), 50)
    exprs(x)[hard, ][runif(50 * 12) < 0.7] <- NA
    results <- dige_results(quiet_fit(x))
    vanished <- is.infinite(results$effect_control + results$effect_treated)
    called <- (results$fdr <= 0.05 & results$bound) %in% TRUE
    c(
      found = mean(called[vanished]), absent = sum(results$bound[hard]),
      false = sum(called[hard])
    )
  })
  expect_gt(min(scores["found", ]), 0.9)
  expect_gt(sum(scores["absent", ]), 25)
  expect_lte(mean(scores["false", ]), 1)
})

test_that("a spot that was not matched on a gel says nothing of its samples", {
  set.seed(3)
  x <- unbiased(100, "two_dye", missing = 0)
  treated <- x$condition == "treated"
  exprs(x)[1:3, x$gel %in% x$gel[treated]] <- NA
  exprs(x)[4:6, treated] <- NA
  expect_identical(
    unname(quiet_fit(x)$note[1:6]),
    rep(c("not estimable", "only in control"), each = 3)
  )
})

test_that("an absent spot is picked at any least fold, with its side", {
  fit <- quiet_fit(invented_set("on-off.csv"))
  picks <- dige_pick_list(fit, min_fold = 1e6) |>
    suppressWarnings("dige_warning_positions")
  expect_setequal(picks$spot, rownames(fit$p)[11:16])
  expect_identical(picks$only_in, ifelse(picks$fold_change > 0, "B", "A"))
  all <- suppressWarnings(dige_pick_list(fit), "dige_warning_positions")
  expect_identical(is.na(all$only_in), !all$spot %in% picks$spot)
})

test_that("no spot is absent from images that have no values", {
  set.seed(4)
  x <- designed_set(data.frame(condition = rep(c("a", "b", "c"), 3)), 200)
  exprs(x)[, x$condition == "c"] <- NA
  expect_false(any(quiet_fit(x)$bound[, c("c - a", "c - b")]))
})
