test_that("abundances and fold changes follow Fodor's equations", {
  volumes <- rbind(c(1, 1, 4, 2, 16, 6), c(1, 6, 1, 1, NA, 2)) * 1e4
  x <- set_from(log2(volumes), design_from("PAB", "PBA"))
  expect_close(dige_abundances(x), log10(rbind(c(1, 4, 8, 3), c(6, 1, NA, 2))))
  changes <- dige_fold_changes(x)
  expect_identical(c(changes$of[1], changes$to[1]), c("B", "A"))
  expect_close(changes$fold_change, c(6 / 2, -4 / 1))
  expect_close(dige_fold_changes(x, "dye")$fold_change, c(-4.5 / 3.5, -6 / 1.5))
})

test_that("ratios are already standardised, and bare volumes are not", {
  set.seed(1)
  design <- design_from("AB", "BA")
  values <- matrix(rnorm(40), 10)
  ratios <- set_from(values, design, scale = "ratio")
  expect_close(dige_abundances(ratios), log10(2^values))
  logs <- set_from(log2(values + 17), design, scale = "log2")
  expect_error(dige_abundances(logs), class = "dige_error_standard")
  expect_error(
    dige_abundances(set_from(values + 17, design)),
    class = "dige_error_standard"
  )
})

test_that("prediction limits are those of lm() on the images' percentiles", {
  set.seed(2)
  x <- dige_normalize(simulate_dige(400, "dye_swap"), "decyder_pool")
  intervals <- dige_prediction_interval(x, c(1, 5))
  expect_identical(intervals$images, c(12L, 12L))
  r <- 10^dige_abundances(suppressMessages(dige_filter(x, 5)))
  limits <- function(share) {
    percentile <- apply(ifelse(r < 1, -1 / r, r), 2, quantile, share, TRUE)
    predict(lm(percentile ~ 1), data.frame(gel = 1), interval = "prediction")
  }
  expect_identical(intervals$spots[2], nrow(r))
  expect_close(intervals$lower[2], limits(0.025)[, "lwr"])
  expect_close(intervals$upper[2], limits(0.975)[, "upr"])
  expect_error(dige_prediction_interval(x[, 1:2]), class = "dige_error_too_few")
})

test_that("a DeCyder export as read gives DeCyder's own figures", {
  cells <- invented_cells("decyder-bva.csv")
  folds <- apply(cells[-(1:3), seq(3, 17, 2)], 2, as.numeric)
  ratios <- ifelse(folds < 0, -1 / folds, folds)
  groups <- cells[2, seq(3, 17, 2)]
  # The Cy5 image of the first gel was scanned 20 times brighter.
  cells[-(1:3), 6] <- 20 * as.numeric(cells[-(1:3), 6])
  x <- read_quietly(saved(cells))
  average <- rowMeans(ratios[, groups == "B"], na.rm = TRUE) /
    rowMeans(ratios[, groups == "A"], na.rm = TRUE)
  p <- apply(log(ratios), 1, function(y) {
    stats::t.test(y ~ groups, var.equal = TRUE)$p.value
  })
  expect_message(abundances <- dige_abundances(x), "program's own")
  expect_close(abundances, log10(ratios))
  vendor <- dige_normalize(x, "vendor")
  suppressMessages({
    expect_close(
      dige_fold_changes(x)$fold_change,
      ifelse(average < 1, -1 / average, average)
    )
    expect_close(dige_anova(x)$p, p)
    expect_close(dige_anova(dige_filter(x[1:9, ], 2))$p, p[1:9])
    expect_equal(dige_spot_sd(x), dige_spot_sd(vendor))
    expect_equal(dige_prediction_interval(x), dige_prediction_interval(vendor))
  })
  expect_close(expect_silent(dige_anova(vendor))$p, p)
})

test_that("a normalisation that was chosen is kept, and that is said", {
  x <- read_quietly(invented("decyder-bva.csv"))
  for (method in c("none", "decyder_pool")) {
    chosen <- dige_normalize(x, method)
    expect_message(abundances <- dige_abundances(chosen), "are not from")
    expect_close(abundances, sample_values(chosen)$values * log10(2))
  }
  expect_warning(
    dige_fold_changes(dige_normalize(x[1:60, ], "decyder_pool")), "selection",
    class = "dige_warning_vendor"
  )
})

test_that("without the standard, the figures are not passed off as DeCyder's", {
  x <- read_quietly(invented("decyder-bva.csv"))
  expect_warning(
    suppressMessages(dige_fold_changes(x[, !is_standard(x)])),
    "keep the standard", class = "dige_warning_vendor"
  )
})
