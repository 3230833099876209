test_that("odd data give the papers' tables a result or a classed error", {
  set.seed(1)
  design <- design_from("PAB", "PBA", "PAB")
  values <- same_sample_values(40, design)
  with_column <- function(value) replace(values, col(values) == 2, value)
  matrices <- list(
    values[1, , drop = FALSE], values[1:2, ], values * 0 + 17,
    round(values / 4), values + 900, values - 900, with_holes(values, 0.9),
    with_column(NA), with_column(17), replace(values, 50, 1000)
  )
  sets <- lapply(matrices, function(values) {
    suppressWarnings(
      set_from(values, design, x = 0 * values[, 1], y = values[, 1])
    )
  })
  x <- set_from(values, design)
  unknown <- DigeSet(2^exprs(x))
  sets <- c(sets, x[0, ], x[, 0], x[, 1], x[, 2], x[, 1:3], x[, -1], unknown)
  calls <- c(
    dige_filter, dige_check_design, dige_ratios, dige_ratio_summary,
    dige_thresholds, dige_single_gel, dige_abundances, dige_fold_changes,
    dige_prediction_interval, dige_anova, dige_matches, dige_spot_sd,
    dige_power,
    function(x) dige_compare(x, c("decyder", "fodor", "fodor_volume")),
    function(x) pilot_sd(record_step(x, "vsn"), c(a = 1, b = 1, c = 1))
  )
  for (set in seq_along(sets)) {
    faults <- vapply(calls, function(call) {
      tryCatch(
        {
          suppressWarnings(suppressMessages(call(sets[[set]])), "dige_warning")
          ""
        },
        dige_error = function(error) "", condition = conditionMessage
      )
    }, "")
    expect_identical(faults, rep("", length(calls)), info = set)
  }
})
