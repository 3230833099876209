pictures <- dir(test_path("fixtures", "pictures"), full.names = TRUE)
refused <- startsWith(basename(pictures), "refused")

test_that("every kind of file shows the same gel, upright", {
  for (package in c("png", "jpeg", "tiff")) skip_if_not_installed(package)
  signal <- exp(-outer((1:12 - 4)^2, (1:18 - 14)^2, "+") / 4)
  expect_length(pictures[!refused], 21)
  for (file in pictures[!refused]) {
    levels <- expect_silent(read_levels(file))
    expect_identical(dim(levels), dim(signal), label = file)
    expect_gt(abs(stats::cor(c(levels), c(signal))), 0.999, label = file)
  }
})

test_that("a TIFF that cannot be read is refused with its cause", {
  skip_if_not_installed("tiff")
  expect_fault(read_levels(pictures[refused][1]), "file", regexp = "too faint")
  expect_fault(read_levels(pictures[refused][2]), "file", regexp = "64-bit")
})

test_that("of several full pages the first is used, and that is said", {
  skip_if_not_installed("tiff")
  file <- withr::local_tempfile(fileext = ".tif")
  tiff::writeTIFF(list(diag(2), diag(5), 1 - diag(5)), file)
  expect_message(levels <- read_levels(file), "first of the 2 pictures")
  expect_equal(levels, diag(5))
})

test_that("a damaged Exif block leaves the picture as it is stored", {
  file <- withr::local_tempfile()
  heading <- charToRaw("eXIf")
  start <- c(heading, charToRaw("II*"), raw(1))
  for (bytes in list(raw(9), heading, start, c(start, as.raw(rep(255, 9))))) {
    writeBin(bytes, file)
    expect_equal(exif_orientation(file, heading), 1)
  }
})
