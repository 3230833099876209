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
    list(two, 3, dyes = "Cy3"), list(two, 3, sd = 1), list(two, 3, pilot = 1),
    list(two, data.frame(sample = 1:4, condition = c("A", "C"))),
    list(two, data.frame(sample = c(NA, 1:3), condition = two)),
    list(two, data.frame(sample = 1, condition = rep(two, 2)))
  )
  for (case in refused) {
    expect_error(do.call(dige_plan, case), class = "dige_error_argument")
  }
})
