expected <- list(actin = c("007", "100000"), `heat shock` = "1E5")

test_that("lists and data frames give text ids, once each", {
  expect_identical(
    read_sets(list(a = c(1e5, 2, 2, NA), b = factor(" x"), c = NULL)),
    list(a = c("100000", "2"), b = "x", c = character())
  )
  table <- data.frame(
    set = c("actin", "heat shock", "actin"), spot = c("007", "1E5", "100000")
  )
  expect_identical(read_sets(table), expected)
  expect_identical(read_sets(table[2:1]), expected)
  expect_identical(read_sets(stats::setNames(table, c("a", "b"))), expected)
})

test_that("a GMT file reads under any name", {
  lines <- c("actin\ta, b, c, d, e\t007\t100000", "heat shock\t\t1E5\t")
  expect_identical(read_sets(saved(lines, "sets.GMT")), expected)
  expect_identical(read_sets(saved(lines, "sets.txt")), expected)
  expect_identical(read_sets(saved(lines, "a.gmt.gz", open = gzfile)), expected)
})

test_that("a table with no header is set then spot, unless the spots say not", {
  cells <- cbind(c("actin", "actin", "heat shock"), unlist(expected))
  expect_identical(read_sets(saved(cells)), expected)
  expect_identical(read_sets(saved(cells[, 2:1]), c("007", "1E5")), expected)
  with_header <- rbind(c("Pathway", "Member"), cells)
  expect_identical(read_sets(saved(with_header)), expected)
})

test_that("faulty sets say what is wrong", {
  for (sets in list(list(), list("a"), list(a = list(1)), 1:3, NULL)) {
    expect_fault(read_sets(sets), "argument")
  }
  expect_fault(read_sets(list(a = 1, a = 2)), "duplicate")
  expect_fault(read_sets(saved(c("a", "b"))), "sets")
  expect_fault(read_sets(saved(c("set,spot", "a,1", "a,"))), "values", 3, 2)
})
