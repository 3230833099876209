test_that("the workbook holds what the other files do", {
  x <- normalized_set("kultima", n_spots = 80, changed = 0.3, effect = 2)
  out <- file.path(new_folder(), "out")
  analysis <- analyze_silently(
    x, out = out, n = 0, fdr = 0.2, exclude = x$gel[1],
    contrasts = c(values = "Mptp - Ctl", "=D/C" = "Dysk - Ctl"),
    identifications = data.frame(spot = rownames(x)[1:2], protein = "P02768")
  )
  file <- file.path(out, "results.xlsx")
  sheet <- function(...) {
    as.data.frame(readxl::read_xlsx(file, ..., .name_repair = "minimal"))
  }
  expect_identical(readxl::excel_sheets(file), c(
    "Summary", "values (2)", "=D_C", "Terms", "Proteins", "Isoforms", "Values",
    "Design", "Methods"
  ))
  results <- split(analysis$results, analysis$results$contrast)
  columns <- c("spot", "contrast", "log2_fc", "p", "protein")
  expect_equal(
    sheet("=D_C")[columns], results[["=D/C"]][columns], ignore_attr = TRUE
  )
  expect_equal(sheet("Terms")$p, expect_no_warning(dige_terms(analysis))$p)
  expect_equal(utils::read.csv(file.path(out, "terms.csv"))$p, sheet("Terms")$p)
  summary <- sheet("Summary", n_max = 2)
  expect_identical(summary$sheet, c("values (2)", "=D_C"))
  expect_gt(summary$changed[1], 0)
  up <- with(analysis$results, fdr_overall <= 0.2 & log2_fc > 0)
  expect_equal(sum(summary$up), sum(up, na.rm = TRUE))
  expect_equal(
    as.matrix(sheet("Values")[colnames(analysis$data)]), exprs(analysis$data),
    ignore_attr = TRUE
  )
  expect_identical(sheet("Design")$image, colnames(analysis$data))
  expect_identical(sheet("Methods")[1, 1], methods_text(analysis, fdr = 0.2))
  expect_match(sheet("Methods")[1, 1], paste("left out 3 images:", x$gel[1]))
})
