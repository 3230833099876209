quietly <- function(code) suppressWarnings(suppressMessages(code))

# A case study: spinal fluid from patients with Alzheimer's disease and from
# controls, at the three sites that had both (Bader et al. 2020).
stored <- readRDS(data_file("groups", "alzheimer.rds"))
kept <- stored$design$site != "Kiel"
design <- stored$design[kept, ]
complete <- which(rowSums(is.na(stored$log2[, kept])) == 0)
fluid <- DigeSet(stored$log2[complete, kept], design, scale = "log2") |>
  dige_normalize() |>
  quietly()
ask <- function(...) {
  quietly(dige_fit(fluid, ~ condition * site + age, reference = "control", ...))
}
design$condition <- factor(design$condition, c("control", "AD"))
plain <- function(spot, formula) {
  stats::lm(formula, data.frame(design, y = exprs(fluid)[spot, ]))
}

test_that("the disease's effect at each site is that of a plain model", {
  results <- dige_results(ask(contrasts = ~ condition | site))
  sites <- unique(design$site)
  expect_identical(
    unique(results$contrast), paste("AD - control | site =", sites)
  )
  peer <- vapply(rownames(fluid), function(spot) {
    fitted <- stats::coef(plain(spot, y ~ site / condition + age))
    fitted[paste0("site", sites, ":conditionAD")]
  }, numeric(3))
  expect_gt(stats::cor(results$log2_fc, c(t(peer))), 0.95)
  expect_gt(sum(results$significant), 50)
})

test_that("spots whose change depends on the site are picked", {
  fit <- ask()
  terms <- dige_terms(fit)
  crossed <- terms[terms$term == "condition:site", ]
  peer <- vapply(rownames(fluid), function(spot) {
    stats::anova(plain(spot, y ~ age + condition * site))["condition:site", 4]
  }, 0)
  expect_gt(stats::cor(crossed$f, peer, method = "spearman"), 0.8)
  results <- dige_results(fit)
  expect_gt(sum(crossed$significant & !results$significant), 0)
  expect_setequal(
    quietly(dige_pick_list(fit))$spot,
    rownames(fluid)[crossed$significant | results$significant]
  )
})

test_that("few spots change much, and many are shown to be alike", {
  results <- dige_results(ask(contrasts = ~condition, within = 1.25))
  expect_gt(mean(results$significant), 0.3)
  expect_lt(max(abs(results$fold_change[results$significant])), 1.25)
  expect_lt(mean(results$differs), 0.1)
})

test_that("a slope on age has the partial correlation of a plain model", {
  results <- quietly(dige_fit(fluid, ~ condition + site + age, ~age)) |>
    dige_results()
  best <- which.min(results$p)
  left <- function(formula) stats::resid(plain(best, formula))
  expect_close(results$partial_r[best], stats::cor(
    left(y ~ condition + site), left(age ~ condition + site)
  ), 1e-6)
})

failing <- function(table, ...) {
  file <- function(name) data_file("..", "failing", paste0(name, ".csv"))
  out <- withr::local_tempdir()
  quietly(dige_analyze(
    file(table), file(paste0(table, "-design")), out, n = 0, ...
  ))
  utils::read.csv(file.path(out, "pick-list.csv"))$spot
}

test_that("invented crossing courses and log ratios are picked", {
  expect_setequal(failing("crossing"), sprintf("s%03d", 1:15))
  picked <- failing("log-ratios", scale = "log2", formula = ~1)
  expect_gt(sum(picked <= "s040"), 35)
  expect_lt(sum(picked > "s040"), 4)
  expect_error(failing("log-ratios", scale = "log2"), "~ 1", fixed = TRUE)
})
