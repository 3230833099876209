expect_plain <- function(x) {
  testthat::expect_equal(unname(raw_of(x)), unname(plain_volumes()))
}

# plain.csv with a row for each sample, between `before` and `after`.
turned <- function(headings, before = NULL, after = NULL,
                   values = plain_volumes()) {
  spots <- stats::setNames(as.data.frame(t(values)), headings)
  do.call(as_cells, c(before, spots, after))
}

groups <- rep(c("A", "B"), each = 4)

test_that("samples in rows are recognised, with their groups", {
  x <- read_quietly(invented("samples-in-rows.csv"))
  expect_plain(x)
  expect_equal(dimnames(x), list(paste0("spot", 1:100), paste0("i", 1:8)))
  expect_equal(x$condition, groups)

  cells <- invented_cells("samples-in-rows.csv")
  book <- saved_workbook(notes = matrix("In March"), spots = cells)
  text <- saved(cells, sep = ";", encoding = "UTF-16LE", bom = TRUE)
  for (file in c(text, book)) {
    expect_same_set(read_quietly(file), x)
  }
  expect_same_set(read_quietly(utils::read.csv(saved(cells))), x)
})

test_that("the design may stand at either end, whatever heads the spots", {
  design <- list(class = groups, age = 41:48)
  proteins <- paste0(rep(LETTERS[1:10], each = 10), letters[1:10], "p")
  headings <- list(paste0("X", 1:100), 1:100 * 7, c(proteins[-1], "CAT"))
  for (heading in headings) {
    for (ends in list(list(design, NULL), list(NULL, design))) {
      x <- read_quietly(saved(turned(heading, ends[[1]], ends[[2]])))
      expect_plain(x)
      expect_equal(rownames(x), as.character(heading))
      expect_equal(x$condition, groups)
      expect_equal(x$age, 41:48)
    }
  }
  x <- read_quietly(saved(turned(1:100, list(Mouse = 8:1, diet = groups))))
  expect_equal(x$image, as.character(8:1))
  expect_equal(x$condition, groups)
})

test_that("a design is matched by name, or in order if nothing has a name", {
  file <- saved(turned(1:100, list(who = paste0("i", 1:8))))
  design <- utils::read.csv(invented("design-4v4.csv"))
  expect_equal(read_quietly(file, design[8:1, ])$condition, groups)
  expect_fault(read_dige(file, design[2]), "design")

  file <- saved(turned(paste0("V", 1:100)))
  expect_message(x <- read_dige(file, design[2]), "in\\s+order")
  expect_plain(x)
  expect_equal(x$condition, groups)
  expect_fault(read_dige(file, design[-1, 2, drop = FALSE]), "design")
})

test_that("`spots_in` settles doubt", {
  set.seed(1)
  file <- saved(turned(paste0("a", 1:60), values = matrix(rnorm(480), 60)))
  read <- function(...) dim(raw_of(read_quietly(file, scale = "log2", ...)))
  expect_fault(read(), "ambiguous", regexp = "spots_in")
  expect_equal(read(spots_in = "columns"), c(60, 8))
  expect_equal(read(spots_in = "rows"), c(8, 60))
  expect_fault(read(spots_in = "columns", columns = c(x = 1)), "argument")
})

test_that("a few spots on many images are still in the rows", {
  set.seed(1)
  values <- round(2^(seq(10, 20, 2) + matrix(rnorm(360, sd = 0.3), 6)))
  cells <- turned(paste0("m", 1:60), list(class = "enzyme"), values = t(values))
  expect_equal(unname(raw_of(read_quietly(saved(cells)))), values)
})

test_that("faults name the file's own row and column", {
  cells <- invented_cells("samples-in-rows.csv")
  cells[4, 20] <- "smear"
  expect_fault(read_dige(saved(cells)), "number", 4, 20)
  cells[1, 9] <- cells[1, 8]
  expect_fault(read_dige(saved(cells)), "duplicate", 1, 9)
})

test_that("a marker beside numbered spots describes the samples", {
  after <- list(CA125 = 11:18, status = rep(c("control", "treatment"), 4))
  x <- read_quietly(saved(turned(paste0("spot", 1:100), after = after)))
  expect_plain(x)
  expect_equal(x$CA125, 11:18)
  expect_equal(x$condition, after$status)
})
