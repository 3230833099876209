test_that("summaries are no spots, wherever they stand", {
  expect_message(x <- read_dige(invented("sd-row.csv")), "rows\\s+5,\\s+6")
  expect_equal(rownames(x), c("1", "2", "3"))
  summaries <- cbind(c("Median", "n", "CV (%)", "St. Dev."), matrix("9", 4, 4))
  cells <- rbind(wide_cells(), summaries)[c(1, 6, 2:5, 7:9), ]
  expect_small_set(read_quietly(saved(cells), small_design()))
})

test_that("a protein that is named like a summary is a spot", {
  ids <- c("CAT", "MAX", "ALB", "SD")
  x <- read_quietly(saved(as_cells(protein = ids, a = 101:104, b = 201:204)))
  expect_equal(rownames(x), ids)
})

test_that("a row of units is no spot, but a spot's faulty value is an error", {
  for (name in c("", "Unit", "(id)")) {
    wide <- rbind(wide_cells(), c(name, rep("AU", 4)))[c(1, 6, 2:5), ]
    expect_small_set(read_quietly(saved(wide), small_design()))
    long <- rbind(long_cells(), c(name, "", "", "[counts]"))[c(1, 18, 2:17), ]
    expect_small_set(read_quietly(saved(long), small_design()))
  }
  dashes <- saved(rbind(wide_cells(), "-")[c(1, 6, 2:5), ])
  design <- cbind(design_cells(), c("age", 1:4))
  design <- saved(rbind(design, c("", "", "", "years"))[c(1, 6, 2:5), ])
  expect_small_set(read_quietly(dashes, design))
  wide[2, 1] <- "s9"
  expect_fault(read_dige(saved(wide), small_design()), "number", 2, 2)
})

test_that("rows next to the header may describe the images", {
  cells <- rbind(
    wide_cells(), c("Group", small_design()$condition), c("Age", 31:34)
  )
  for (order in list(c(1, 6, 7, 2:5), c(6, 1, 7, 2:5))) {
    x <- read_quietly(saved(cells[order, ]))
    expect_small_set(x)
    expect_equal(x$Age, 31:34)
  }
})

test_that("a row of groups needs no heading, and its cells may be merged", {
  cells <- invented_cells("plain.csv")
  groups <- rep(c("ctl", "trt"), each = 4)
  merged <- replace(groups, duplicated(groups), "")
  for (table in list(
    rbind(c("", groups), cells), rbind(c("", merged), cells),
    rbind(c("Gruppe", groups), cells),
    rbind(cells[1, ], c("", groups), cells[-1, ])
  )) {
    x <- read_quietly(saved(table))
    expect_equal(x$condition, groups)
    expect_equal(raw_of(x), plain_volumes())
  }
  gels <- rep(paste("Gel", 1:4), each = 2)
  x <- read_quietly(saved(rbind(c("", gels), c("", groups), cells)))
  expect_equal(c(x$gel, x$condition), c(gels, groups))
  batches <- rep(paste("Batch", 1:2), 4)
  x <- read_quietly(saved(rbind(c("", batches), c("", groups), cells)))
  expect_equal(c(x$batch, x$condition), c(batches, groups))
})

test_that("titles, units and totals above the header are no groups", {
  rows <- list(
    c("", "Liver", rep("", 7)), c("", rep("a.u.", 8)), c("", 101:108),
    c("Exported by", "the lab", "on", "Monday", rep("", 5)),
    c("Exported by", "John", rep("", 3), "2020-01-01", rep("", 3)),
    c("", "Liver study", rep("", 3), "page 1", rep("", 3))
  )
  for (row in rows) {
    x <- read_quietly(saved(rbind(row, invented_cells("plain.csv"))))
    expect_named(pData(x), design_columns)
    expect_true(all(is.na(x$condition)))
  }
})
