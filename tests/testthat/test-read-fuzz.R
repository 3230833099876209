# Tables that random damage once made crash or misread, and a little more of it.

test_that("a design with a dye column and a dye for a heading is refused", {
  expect_fault(as_design(saved(c("gel;dye;Cy5", "g1;Cy3;a"))), "design")
})

test_that("a row of data that counts 1, 2 does not become the header", {
  x <- read_quietly(saved(c(",a,b,note", "1,2,3,k", "2,400,500,l")))
  expect_equal(dimnames(x), list(c("1", "2"), c("a", "b")))
})

test_that("an image that is all Inf does not become an annotation", {
  expect_fault(read_dige(saved(c(",a,b", "1,100,Inf"))), "number", 2, 3)
})

test_that("ids that are mostly numbers are still ids", {
  x <- read_quietly(saved(c("Fleck,a", "9,100", "1E5,200", "s3,300", "s4,400")))
  expect_equal(featureNames(x), c("9", "1E5", "s3", "s4"))
})

test_that("a damaged table gives a DigeSet or a clear error", {
  set.seed(1)
  words <- c("", "-", "spot", "gel", "volume", "x", "Cy3", "1.234", "1,5", "\"")
  for (i in 1:30) {
    cells <- if (i %% 2 == 0) long_cells() else wide_cells()
    cells[1, sample(ncol(cells), 1)] <- sample(words, 1)
    cells[sample(length(cells), 1)] <- sample(words, 1)
    cells <- cells[, sort(sample(ncol(cells), 4, replace = i %% 3 == 0))]
    outcome <- tryCatch(
      read_quietly(saved(cells, sep = ";")),
      dige_error = identity, dige_warning = identity
    )
    expect_true(inherits(outcome, c("DigeSet", "dige_error", "dige_warning")))
  }
})
