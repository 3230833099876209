test_that("dige_anova gives SameSpots' p-values and fold changes", {
  for (name in c("HOPvsVF3.csv", "HOPvsAM8.csv")) {
    file <- data_file("samespots", name)
    table <- read.csv2(file, skip = 2, check.names = FALSE)
    for (block in list(NULL, "normalized")) {
      tests <- suppressMessages(dige_anova(read_dige(file, block = block)))
      expect_close(tests$p, table$`Anova (p)`, 1e-7)
      expect_close(tests$fold_change, table$Fold, 1e-10)
    }
  }
})

test_that("DeCyder's export gives the figures of its own abundances", {
  file <- data_file("decyder", "bva-export.csv")
  table <- read.csv(file, skip = 2, check.names = FALSE)
  own <- which(names(table) == "Std Abund.")
  groups <- unlist(read.csv(file, nrows = 1)[own])
  folds <- as.matrix(table[own])
  ratios <- ifelse(folds < 0, -1 / folds, folds)
  average <- rowMeans(ratios[, groups == "Depleted"], na.rm = TRUE) /
    rowMeans(ratios[, groups == "Whole"], na.rm = TRUE)
  p <- apply(log(ratios), 1, function(y) {
    t.test(y ~ groups, var.equal = TRUE)$p.value
  })
  for (design in list(NULL, data_file("decyder", "design.csv"))) {
    suppressMessages({
      x <- read_dige(file, design)
      changes <- dige_fold_changes(x)
      expect_close(dige_abundances(x), log10(ratios))
      expect_close(log(dige_anova(x)$p), log(p))
    })
    expect_identical(changes$of[1], "Depleted")
    expect_close(
      changes$fold_change, ifelse(average < 1, -1 / average, average)
    )
    expect_equal(round(changes$fold_change[changes$spot == "495"], 2), 1.91)
  }
  expect_warning(
    dige_fold_changes(dige_normalize(x, "decyder_pool")),
    class = "dige_warning_vendor"
  )
})
