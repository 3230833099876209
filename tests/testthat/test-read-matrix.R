test_that("a DigeSet is the valid ExpressionSet that Biobase would make", {
  x <- DigeSet(small_volumes(), small_design(), x = 1:4, y = 5:8)
  expect_true(validObject(x, complete = TRUE))
  expected <- ExpressionSet(
    log2(small_volumes()), AnnotatedDataFrame(pData(x)),
    AnnotatedDataFrame(fData(x))
  )
  for (slot in c("phenoData", "featureData", "protocolData", "annotation")) {
    expect_equal(slot(x, slot), slot(expected, slot))
  }
  expect_identical(exprs(x), exprs(expected))
  expect_equal(storageMode(x), "lockedEnvironment")
  expect_identical(raw_of(x[2:3, 4:3]), small_volumes()[2:3, 4:3])
  expect_output(show(x), "4 spots, 4 images on 2 gels")
})

test_that("every scale gives log2", {
  volumes <- small_volumes()
  given <- list(
    ratio = volumes, log2 = log2(volumes), log10 = log10(volumes),
    ln = log(volumes)
  )
  for (scale in names(given)) {
    x <- DigeSet(given[[scale]], scale = scale)
    expect_close(exprs(x), log2(volumes), 1e-14)
    expect_identical(raw_of(x), given[[scale]])
  }
})

test_that("matrices of positions and measures are aligned by name", {
  volumes <- small_volumes()
  turned <- volumes[4:1, 4:1]
  x <- DigeSet(volumes, x = turned, y = turned, measures = list(area = turned))
  expect_identical(assayDataElement(x, "area"), volumes)
  expect_equal(fData(x)$x, unname(rowMeans(volumes, na.rm = TRUE)))
})

test_that("faulty parts are refused by name", {
  volumes <- small_volumes()
  expect_fault(DigeSet(replace(volumes, 7, Inf)), "values", 3, 2)
  expect_fault(DigeSet(unname(volumes)), "values")
  expect_fault(DigeSet(volumes[c(1, 1), ]), "duplicate")
  expect_fault(DigeSet(volumes, x = 1:4), "positions")
  expect_fault(DigeSet(volumes, measures = list(raw = volumes)), "argument")
  design <- cbind(image = colnames(volumes), small_design())
  design$dye <- "Cy3"
  expect_fault(DigeSet(volumes, design), "design", regexp = "each dye")
})

test_that("awkward values give a DigeSet or a clear error, also from a file", {
  named <- function(values) {
    colnames(values) <- sprintf("i%d", seq_len(ncol(values)))
    values
  }
  expect_copes(function(values) DigeSet(named(values)))
  expect_copes(function(values) {
    file <- tempfile()
    utils::write.csv(named(values), file)
    read_quietly(file)
  })
})

test_that("NaN is stored as NA", {
  values <- cbind(a = c(1000, NaN, NA), b = c(2000, 3000, 4000))
  raw <- raw_of(suppressMessages(DigeSet(values)))
  expect_identical(unname(raw[, "a"]), c(1000, NA, NA))
  expect_false(any(is.nan(raw)))
})
