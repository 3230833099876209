# Invented tables with known faults, in which spots s001 to s040 change.

listed <- function(table, design = paste0(table, "-design"), ...) {
  file <- function(name) data_file("..", "failing", paste0(name, ".csv"))
  results <- read_dige(file(table), file(design)) |>
    dige_normalize() |>
    dige_fit(...) |>
    dige_results() |>
    suppressMessages() |>
    suppressWarnings()
  results[which(results$fdr <= 0.05), ]
}

test_that("neither a faint group nor gaps by batch make spots absent", {
  for (list in list(
    listed("faint-group", "design-6v6"), listed("batch-gaps"),
    listed("batch-gaps", formula = ~ condition + batch)
  )) {
    expect_gt(sum(list$spot <= "s040"), 10)
    expect_false(any(list$bound[list$spot > "s040"]))
  }
})

test_that("a small, partly noisy group gives few false calls", {
  list <- listed("small-noisy-group")
  # Exact tests under the true mixture of variances find 24.
  expect_gte(sum(list$spot <= "s040"), 24)
  expect_lte(sum(list$spot > "s040"), 3)
})
