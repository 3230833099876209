spots_at <- function(x, y = x) {
  values <- matrix(1000, length(x), 2, dimnames = list(NULL, c("a", "b")))
  DigeSet(values, x = x, y = y)
}
calibrated <- function(...) fData(hushed(dige_calibrate(...)))

# A non-linear strip, and a gradient gel.
true_pi <- function(x) 6.5 + 1.225 * (x / 50 - 1) + 2.275 * (x / 50 - 1)^3
true_mw <- function(y) 250 * exp(-3.2 * (y / 100)^0.7)
places <- c(3, 12, 25, 38, 50, 64, 77, 88, 97)
markers <- data.frame(
  x = places, y = places, pI = true_pi(places), MW = true_mw(places)
)

test_that("curves follow a non-linear strip and a gradient gel, either way", {
  at <- 3:97
  spots <- expect_no_warning(calibrated(spots_at(at), markers))
  expect_lt(max(abs(spots$gel_pI - true_pi(at))), 0.06)
  expect_lt(max(abs(log(spots$gel_MW / true_mw(at)))), 0.02)
  flipped <- transform(markers, x = -x, y = 100 - y)
  expect_equal(
    calibrated(spots_at(-at, 100 - at), flipped)[-(1:2)], spots[-(1:2)],
    tolerance = 1e-3
  )
  ladders <- rbind(
    transform(markers, x = NA, MW = NA), transform(markers, y = NA, pI = NA)
  )
  turned <- calibrated(spots_at(rev(at), at), ladders)
  expect_equal(turned$gel_pI, spots$gel_pI)
  expect_equal(turned$gel_MW, rev(spots$gel_MW))
})

test_that("any one wrong marker is left out, and named", {
  x <- spots_at(12:88)
  for (i in seq_along(places)) {
    wrong <- markers[c("y", "MW")]
    wrong$MW[i] <- wrong$MW[i] * if (i %% 2) 10 else 0.1
    expect_warning(spots <- calibrated(x, wrong), paste("row", i))
    expect_lt(max(abs(log(spots$gel_MW / true_mw(12:88)))), 0.04)
  }
})

test_that("curves are monotone through any markers", {
  withr::local_seed(1)
  for (n in c(2:8, 30)) {
    at <- round(stats::runif(n, 0, 20)) + c(0, 21, numeric(n - 2))
    curve <- robust_curve(at, at + stats::rt(n, 2))
    steps <- diff(curve_at(curve, seq(-10, 50, by = 0.1)))
    expect_true(all(steps >= 0) || all(steps <= 0))
  }
})

test_that("the error is that of leaving each marker out", {
  three <- data.frame(x = c(10, 40, 90), pI = c(4, 5.5, 7))
  misses <- vapply(1:3, function(i) {
    three$pI[i] - stats::predict(stats::lm(pI ~ x, three[-i, ]), three[i, ])
  }, 0)
  error <- sqrt(mean(misses^2))
  expect_message(
    x <- dige_calibrate(spots_at(1:5), three), sprintf("error of %.2f", error)
  )
  expect_equal(Biobase::notes(x)$calibration$pI$error, error)
  expect_message(dige_calibrate(x, three[1:2, ]), "too few to tell")
})

test_that("extrapolations and fragments are noted, in either order of calls", {
  x <- spots_at(c(1, 50, 50, 50, NA), c(50, 99, 50, 50, NA))
  found <- data.frame(
    spot = c("3", "4", "4"), protein = c("A", "A", "B"),
    MW = c(90000, 90000, 36000)
  )
  notes <- c(paste(c("pI", "mass"), "extrapolated"), "possible fragment")[1:5]
  expect_identical(
    calibrated(annotated_quietly(x, found), markers)$gel_note, notes
  )
  later <- annotated_quietly(hushed(dige_calibrate(x, markers)), found)
  expect_identical(fData(later)$gel_note, notes)
  expect_null(calibrated(later, markers[c("x", "pI")])$gel_MW)
})

test_that("markers may be spots, in a file or among the identifications", {
  x <- spots_at(places)
  table <- data.frame(Spot = 9:1, markers[9:1, c("pI", "MW")])
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv2(round(table, 2), file, row.names = FALSE)
  expect_equal(calibrated(x, file)$gel_pI, markers$pI, tolerance = 0.01)
  named <- annotated_quietly(x, cbind(table, protein = letters[1:9]))
  expect_equal(calibrated(named)$gel_MW, markers$MW, tolerance = 0.02)
  table$Spot[5] <- 77
  expect_warning(calibrated(x, table[1:2]), "77")
})

test_that("markers that cannot give a curve are refused", {
  refused <- function(markers, words) {
    expect_error(
      dige_calibrate(spots_at(1:5), markers), words,
      class = "dige_error_calibration"
    )
  }
  refused(NULL, "No spot is identified")
  refused(markers[1:2], "neither a pI nor a mass")
  refused(markers[1, ], "two markers")
  refused(transform(markers, MW = -MW), "above 0")
  refused(transform(markers, MW = paste(MW, "kDa")), "without its unit")
})

test_that("markers are read under any usual heading, and doubted if absurd", {
  set.seed(9)
  x <- simulate_dige(60, "dye_swap")
  calibrated <- function(...) {
    markers <- data.frame(..., check.names = FALSE)
    fData(suppressMessages(dige_calibrate(x, markers)))
  }
  for (heading in c("Molecular weight, kDa", "MW observed", "Size (kDa)")) {
    markers <- list(Spot = c("M1", "M2"), x = c(0, 2100), "pI value" = c(4, 7),
                    y = c(0, 1700))
    markers[[heading]] <- c(100, 10)
    spots <- do.call(calibrated, markers)
    expect_close(spots$gel_pI, 4 + spots$x / 700, 1e-3)
    expect_close(log10(spots$gel_MW), 2 - spots$y / 1700, 1e-3)
  }
  expect_warning(
    calibrated(x = c(100, 1000, 2000), pI = c(4, 9.5, 7)), "hardly follows"
  )
  expect_warning(far <- calibrated(x = c(10, 90), pI = c(4, 7)), "far beyond")
  expect_false(any(far$gel_pI > 14, na.rm = TRUE))
})
