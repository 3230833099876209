test_that("a file's text and its cells give the same answers", {
  set.seed(1)
  pool <- c("", "-", "12", "007", "1.5", "\"2,5\"", "1 234", "1e999", "\u00e9")
  file <- saved(rbind(letters[1:4], matrix(sample(pool, 400, TRUE), 100)))
  tables <- lapply(
    c(open_tables(file, NULL, NULL), read_tables(file)), with_header, 1L
  )
  answers <- lapply(tables, function(table) {
    parsed <- parse_columns(table, c(4, 2), ".", codes = FALSE)
    list(
      cells_at(table, c(9, 3), c(3, 1, 3)), group_rows(table, c(3, 1)),
      rows_like(table, 5L), parsed$numbers, sort(parsed$words)
    )
  })
  expect_identical(answers[[1]], answers[[2]])
})

test_that("the body is the filled rows, wherever the empty ones are", {
  set.seed(1)
  for (i in 1:50) {
    filled <- c(TRUE, sample(c(TRUE, FALSE), sample(0:8, 1), TRUE))
    file <- withr::local_tempfile(lines = ifelse(filled, "a,1", c("", ",")))
    table <- open_tables(file, NULL, NULL)[[1]]
    expect_identical(filled_rows_below(table, 1L), which(filled)[-1])
  }
})

test_that("a shuffled long table reads alike on any number of threads", {
  set.seed(1)
  volumes <- matrix(round(2^runif(8e4, 8, 20), 2), 4000, dimnames = list(
    paste0("s", 1:4000), paste0("g", rep(1:10, each = 2), c("_Cy3", "_Cy5"))
  ))
  cells <- long_cells(volumes)[c(1, 1 + sample(8e4)), ]
  file <- tempfile()
  writeLines(do.call(paste, c(asplit(cells, 2), sep = ",")), file)
  for (threads in 1:2) {
    x <- withr::with_options(list(dige.threads = threads), read_quietly(file))
    expect_equal(raw_of(x)[rownames(volumes), colnames(volumes)], volumes)
    expect_identical(rownames(x), unique(cells[-1, 1]))
  }
})
