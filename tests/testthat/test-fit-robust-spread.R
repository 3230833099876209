# F statistics of spots whose noise is `spread` times what their standard errors
# say, and of which a share `changed` by two to eight typical standard errors.
spread_tests <- function(spread, changed = 0, df1 = 1, spots = 2000) {
  se <- exp(stats::rnorm(spots, sd = 0.4))
  shift <- (seq_len(spots) <= changed * spots) * stats::runif(spots, 2, 8) / se
  f <- spread^2 * stats::rf(spots, df1, 12, ncp = df1 * shift^2)
  list(f = f, df1 = rep(df1, spots), df2 = rep(12, spots), se = se)
}

two_groups <- function(each) {
  data.frame(condition = rep(c("a", "b"), each = each))
}

test_that("the unchanged spots' spread is found among changed ones", {
  set.seed(1)
  for (df1 in c(1, 3)) {
    for (spread in c(1, 1.4)) {
      for (changed in c(0, 0.1, 0.3)) {
        found <- null_spread(spread_tests(spread, changed, df1))
        expect_close(found / spread, 1, 0.1)
      }
    }
  }
})

test_that("statistics without unchanged spots have no spread", {
  set.seed(2)
  tests <- spread_tests(1)
  expect_identical(null_spread(replace(tests, "f", list(tests$f + 9))), 0)
  expect_identical(null_spread(replace(tests, "f", list(0 * tests$f))), 0)
})

test_that("dependent spots raise the bar, unless most of them changed", {
  set.seed(3)
  fit <- quiet_fit(designed_set(two_groups(6), 100))
  fit$noise <- list(unevenness = 0.5, spots = 1000, factors = diag(5))
  called <- function(tests) {
    reading <- calibration(lapply(tests, cbind), fit)
    p <- stats::pf(
      tests$f / reading$inflation^2, 1, reading$df, lower.tail = FALSE
    )
    sum(stats::p.adjust(p, "BH") < 0.05)
  }
  expect_identical(called(spread_tests(1.7)), 0L)
  expect_gt(called(spread_tests(1, changed = 0.9)), 1000)
})

test_that("a factor that three samples a side may hide is told of", {
  set.seed(4)
  loadings <- stats::rnorm(800, sd = 0.2)
  x <- designed_set(two_groups(3), 800, function(design) {
    outer(loadings, design$condition == "b")
  })
  expect_message(dige_fit(x), class = "dige_message_few_replicates")
  sound <- designed_set(two_groups(3), 800)
  said <- with_notes(suppressMessages(dige_fit(sound), "dige_message_choice"))
  expect_false(any(grepl("Most spots", said$notes)))
})

test_that("weak changes cost three clean samples a side no power", {
  set.seed(1)
  design <- cbind(two_groups(3), gel = 1:6, dye = "Cy3")
  found <- replicate(4, {
    x <- unbiased(1000, design, changed = 0.3, missing = 0)
    c(discoveries(quiet_fit(x)), discoveries(default_fit(x)))
  })
  power <- rowMeans(found[rownames(found) == "power", ])
  expect_gt(power[1], power[2] - 0.02)
})

test_that("a fit says when a sweeping change keeps it from hidden factors", {
  set.seed(5)
  batch <- stats::rnorm(400, sd = 0.5)
  change <- stats::rnorm(400)
  x <- designed_set(two_groups(6), 400, function(design) {
    outer(batch, rep(0:1, 6)) + outer(change, design$condition == "b")
  })
  expect_message(fit <- dige_fit(x), class = "dige_message_sweeping")
  expect_identical(nrow(fit$factors), 0L)
})

test_that("many changes beside hidden factors are not taken for dependence", {
  set.seed(2)
  found <- replicate(4, {
    x <- unbiased(
      600, "single_stain", hidden_factors = 2, changed = 0.4, missing = 0
    )
    vapply(c("robust", "components"), function(model) {
      sum(stats::p.adjust(quiet_fit(x, model = model)$p, "BH") < 0.05)
    }, 0)
  })
  expect_gt(min(found["robust", ] / found["components", ]), 0.7)
})
