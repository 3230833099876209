# A set's spots are correlated, so one shuffle's share varies widely; the mean
# of 40 has a standard error of up to a point.
test_that("with shuffled labels about 5% of p-values fall below 0.05", {
  sets <- list(
    prostate = c("prostate.txt", "log2"), pecten = c("volumes.csv", "volume")
  )
  for (name in names(sets)) {
    x <- suppressMessages(dige_normalize(read_dige(
      data_file(name, sets[[name]][1]), data_file(name, "design.csv"),
      scale = sets[[name]][2]
    )))
    set.seed(1)
    shares <- replicate(40, {
      x$condition <- sample(x$condition)
      mean(suppressMessages(dige_fit(x))$p < 0.05)
    })
    expect_close(mean(shares), 0.05, 0.02)
  }
})

real_fit <- function(name, file, ...) {
  x <- read_dige(data_file(name, file), data_file(name, "design.csv"), ...)
  dige_fit(dige_normalize(x))
}

test_that("Ewing's one cell of 2.7e-14 gives no fold change", {
  fit <- real_fit("ewing", "expression_3.csv", scale = "ratio") |>
    suppressMessages()
  expect_lt(max(abs(fit$log2_fc), na.rm = TRUE), 4)
  expect_lt(min(dige_outliers(fit)$value), -40)
  results <- dige_results(fit)
  expect_lt(max(abs(results$mean_1 - results$mean_2), na.rm = TRUE), 4)
  profile <- plot_profile(fit, "1734")$data
  expect_lt(abs(mean(profile$value[profile$value > -40])), 1e-8)
})

test_that("a change in most spots is not taken for a hidden factor", {
  fit <- real_fit("prostate", "prostate.txt", scale = "log2") |>
    suppressMessages()
  peer <- limma::eBayes(limma::lmFit(exprs(fit$data), fit$design))
  expect_gt(stats::cor(fit$log2_fc, peer$coefficients[, 2]), 0.97)
  expect_gte(
    sum(fdr_of(fit) <= 0.05),
    sum(stats::p.adjust(peer$p.value[, 2], "BH") <= 0.05)
  )
  expect_output(print(fit), "move as one pattern")
})

test_that("on rice, the reference changes no fold change", {
  x <- suppressWarnings(suppressMessages(dige_normalize(read_dige(
    data_file("rice", "rice_roots_exported.xlsx"),
    data_file("rice", "design.csv")
  ))))
  for (model in c("robust", "components")) {
    changes <- vapply(c("control", "anoxia"), function(reference) {
      fit <- suppressMessages(dige_fit(x, model = model, reference = reference))
      abs(fit$log2_fc[, !grepl("postanoxia", colnames(fit$p))])
    }, numeric(nrow(x)))
    expect_close(changes[, 1], changes[, 2], 1e-6)
  }
})
