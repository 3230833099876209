markers <- data.frame(x = c(116, 2348), y = c(724, 746))

robot_lines <- function(fit, ...) {
  file <- withr::local_tempfile(fileext = ".txt")
  dige_pick_list(fit, file, ...)
  strsplit(readChar(file, file.size(file)), "\r\n")[[1]]
}

test_that("the robot gets its markers, then numbered spots in whole pixels", {
  x <- normalized_set(changed = 0.2, effect = 2)
  fit <- quiet_fit(x)
  picks <- dige_pick_list(fit)
  lines <- robot_lines(fit, markers = markers, pixel = 2)
  expect_identical(lines, c(
    "Spot\tCoords (Pixels)\tComment", "0\t58 , 362\tIR1", "0\t1174 , 373\tIR2",
    paste0(picks$pick, "\t", round(picks$x / 2), " , ", round(picks$y / 2),
           "\t", picks$spot)
  ))
  expect_length(robot_lines(fit, markers = markers, fdr = 0), 3)

  featureNames(x) <- 1000 + seq_len(nrow(x))
  fit <- quiet_fit(x)
  expect_match(
    robot_lines(fit, markers = markers)[4],
    paste0("^", dige_pick_list(fit)$spot[1], "\t[0-9]+ , [0-9]+\t$")
  )
})

test_that("markers may be given by column or by point", {
  expected <- unname(as.matrix(markers))
  forms <- list(
    markers[2:1], expected, as.list(markers[2:1]),
    list(c(116, 724), c(2348, 746)),
    list(c(y = 724, x = 116), c(y = 746, x = 2348))
  )
  for (form in forms) expect_identical(unname(as_markers(form)), expected)
  for (form in list(NULL, 1:4, markers[1, ], markers[c(1, 1), ], "IR1", sum)) {
    expect_error(as_markers(form), class = "dige_error_argument")
  }
})

test_that("a list that would send the robot astray is refused", {
  x <- normalized_set(changed = 0.2, effect = 2)
  expect_error(dige_pick_list(quiet_fit(x), markers = markers), "[.]txt")
  fData(x)[c("x", "y")] <- fData(x)[c("x", "y")] / 10
  expect_error(robot_lines(quiet_fit(x), markers = markers / 10), "millimetres")
  unplaced <- quiet_fit(DigeSet(exprs(x), pData(x), scale = "log2"))
  expect_error(
    robot_lines(unplaced, markers = markers), class = "dige_error_positions"
  )
})

test_that("markers that would mirror the picks draw a warning, unless named", {
  fit <- quiet_fit(normalized_set(changed = 0.2, effect = 2))
  expect_warning(
    lines <- robot_lines(fit, markers = markers[2:1, ]), "right one.*mirror",
    class = "dige_warning_markers"
  )
  expect_identical(lines[2:3], c("0\t2348 , 746\tIR1", "0\t116 , 724\tIR2"))
  named <- list(IR2 = c(116, 724), IR1 = c(2348, 746))
  for (form in list(named, `rownames<-`(markers, c("ir2", "ir1")))) {
    expect_identical(expect_silent(robot_lines(fit, markers = form)), lines)
  }
  expect_no_warning(as_markers(list(c(116, 746), c(2348, 724))))
  expect_no_warning(as_markers(list(c(910, 50), c(900, 1800))))
  expect_warning(as_markers(list(c(900, 1800), c(910, 50))), "lower one")
})

test_that("a column of the markers' names orders them", {
  table <- data.frame(name = c("IR2", "IR1"), x = c(9, 1), y = 5)
  expect_equal(unname(as_markers(table)[, "x"]), c(1, 9))
})
