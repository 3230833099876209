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

# Six images of "a" and six of "b". Spots 1 to 20 change 2-fold, and the strong
# spots 21 to 30 vanish from "b". `lose(values)` marks further gaps.
vanishing_set <- function(lose, faint = 0, design = list(), ratios = FALSE) {
  design <- data.frame(c(
    list(image = paste0("i", 1:12), condition = rep(c("a", "b"), each = 6)),
    design
  ))
  level <- replace(stats::rnorm(400, 17, 1.8), 21:30, 21)
  values <- level + matrix(stats::rnorm(400 * 12, sd = 0.25), 400) -
    rep(faint, each = 400)
  values[1:20, 7:12] <- values[1:20, 7:12] + c(1, -1)
  values[lose(values) & !row(values) %in% 21:30] <- NA
  values[21:30, 7:12] <- NA
  colnames(values) <- design$image
  DigeSet(values - ratios * level, design, scale = "log2")
}

# A faint group draws a warning, as its bias follows the conditions.
normalized <- function(x) {
  suppressWarnings(suppressMessages(dige_normalize(x)), "dige_warning")
}

by_batch <- function(batch) {
  function(values) matrix(stats::runif(400 * max(batch)) < 0.25, 400)[, batch]
}

# The numbers of unchanged spots that are `absent`, and of those and of vanished
# spots that are called.
absence_counts <- function(x, ...) {
  fit <- suppressWarnings(quiet_fit(x, ...), "dige_warning")
  called <- fit$bound[, 1] & fdr_of(fit)[, 1] <= 0.05
  c(
    absent = sum(fit$bound[-(1:30), 1]), false = sum(called[-(1:30)]),
    found = sum(called[21:30])
  )
}

expect_only_vanished <- function(counts, found = 10) {
  testthat::expect_gt(counts[["absent"]], 15)
  testthat::expect_lte(counts[["false"]], 1)
  testthat::expect_equal(counts[["found"]], found)
}

test_that("a spot is absent only from images that could have shown it", {
  set.seed(5)
  for (softness in c(0, 0.4)) {
    x <- vanishing_set(
      function(values) values + softness * stats::rlogis(400 * 12) < 14.5,
      faint = c(rep(0, 6), 1.5, 2, 2, 2.5, 3, 3)
    )
    expect_only_vanished(absence_counts(x))
    expect_only_vanished(absence_counts(normalized(x)))
  }
})

test_that("spots may have limits of their own", {
  set.seed(11)
  x <- vanishing_set(
    function(values) values + stats::rnorm(400, sd = 0.7) < 14.5,
    faint = rep(c(0, 2.5), each = 6)
  )
  expect_only_vanished(absence_counts(normalized(x)))
})

test_that("ratios are not called absent from a fainter side", {
  set.seed(6)
  gels <- list(gel = rep(1:6, 2), dye = c("Cy3", "Cy5")[c(1:6, 2:7) %% 2 + 1])
  weak <- function(values) values < 14.5
  faint <- vanishing_set(weak, rep(0:1, each = 6), gels, ratios = TRUE)
  expect_only_vanished(absence_counts(faint), found = 0)
  even <- vanishing_set(weak, 0, gels, ratios = TRUE)
  expect_equal(absence_counts(even)[["found"]], 10)
})

test_that("gaps that follow a batch count once, named or not", {
  set.seed(7)
  batch <- rep(1:3, each = 4)
  x <- vanishing_set(by_batch(batch), design = list(tank = letters[batch]))
  expect_only_vanished(absence_counts(x))
  expect_only_vanished(absence_counts(x, ~ condition + tank))
  x$tank <- NULL
  expect_only_vanished(absence_counts(x))
})

test_that("batches within the conditions can explain any absence", {
  set.seed(8)
  for (batch in list(rep(1:4, each = 3), rep(1:3, c(6, 3, 3)))) {
    x <- vanishing_set(by_batch(batch))
    expect_only_vanished(absence_counts(x), found = 0)
  }
  batch <- rep(1:2, each = 6)
  x <- vanishing_set(by_batch(batch), design = list(batch = batch))
  expect_only_vanished(absence_counts(x), found = 0)
})

test_that("the bound uses the limits of the images that lack the spot", {
  set.seed(9)
  limits <- rep(c(13, 16), each = 6)
  x <- vanishing_set(function(values) values < rep(limits, each = 400))
  least <- rowMeans(exprs(x)[21:30, 1:6]) - 16
  expect_lt(max(abs(quiet_fit(x)$log2_fc[21:30, 1] + least)), 0.25)
})

test_that("rounding and an image's gain do not move absences' p-values", {
  set.seed(10)
  batches <- by_batch(rep(1:3, each = 4))
  x <- vanishing_set(
    function(values) values < 14.5 | batches(values), rep(c(0, 2), each = 6)
  )
  log_p <- function(change) {
    exprs(x) <- exprs(x) + change
    fit <- quiet_fit(normalized(x))
    log10(fit$p[fit$bound])
  }
  plain <- log_p(0)
  expect_lt(max(abs(log_p(stats::rnorm(400 * 12, sd = 1e-9)) - plain)), 0.001)
  gain <- rep(log2(3) * (1:12 == 8), each = 400)
  expect_lt(max(abs(log_p(gain) - plain)), 0.05)
})

test_that("an absence's p-value counts the doubt of those before it", {
  odds <- c(0.04, 0.001, 0.01, 0.01)
  expect_close(
    absence_p_values(log(odds), 100), 2 * c(0.061, 0.001, 0.021, 0.021) / 100
  )
})
