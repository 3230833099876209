fitted_forms <- function(x, ...) hushed(dige_fit(x, ...))

test_that("a shift is found and given a side, and a whole change is not", {
  withr::local_seed(1)
  x <- forms_set() |>
    with_change(c(0.3, 0, -0.3, -0.3, 0, 0.3, 2, 2, 2)) |>
    dige_calibrate(forms_markers) |>
    hushed()
  fit <- fitted_forms(x)
  forms <- dige_isoforms(fit)
  expect_setequal(forms$protein[forms$significant], c("P00001", "P00002"))
  forms <- forms[order(forms$protein), ]
  expect_identical(forms$shift[1:2], c("acidic", "basic"))
  expect_identical(forms$spots, rep(3L, 40))
  proteins <- dige_proteins(fit)
  proteins <- proteins[order(proteins$protein), ]
  expect_identical(proteins$isoform_p, forms$p)
  expect_identical(proteins$shift[1:3], c("acidic", "basic", NA))
  plot <- plot_isoforms(fit, "P00001")
  expect_identical(plot$labels$x, "pI")
  expect_equal(plot$data$at, rep(fData(x)$gel_pI[1:3], 2))
  expect_no_error(ggplot2::ggplot_build(plot_isoforms(fit)))
  expect_error(plot_isoforms(fit, "none"), class = "dige_error_argument")
})

test_that("two spots get limma's test of their log ratio", {
  withr::local_seed(2)
  x <- forms_set(forms = 2, level = 2) |> with_change(c(0.5, 0))
  ratios <- exprs(x)[c(TRUE, FALSE), ] - exprs(x)[c(FALSE, TRUE), ]
  peer <- limma::eBayes(limma::lmFit(ratios, cbind(1, x$condition == "b")))
  forms <- dige_isoforms(fitted_forms(x, model = "images"))
  expect_identical(forms$protein[1], "P00001")
  expect_equal(forms$f[1], peer$t[1, 2]^2, tolerance = 1e-3)
  expect_equal(forms$p[1], 2 * peer$p.value[1, 2], tolerance = 1e-3)
})

test_that("a protein's level cancels, whichever spots are missing", {
  withr::local_seed(3)
  values <- outer(c(10, 14, 12, 18), stats::rnorm(12), `+`)
  values[values < 10 | stats::runif(48) < 0.2] <- NA
  spread <- apply(within_protein(values, TRUE), 1, stats::sd, na.rm = TRUE)
  expect_lt(max(spread), 1e-10)
})

test_that("the tail of a weighted sum of chi-squares is right", {
  # With 2 df each, the sum is of two exponentials.
  q <- c(15, 40, 100)
  exact <- (3 * exp(-q / 6) - exp(-q / 2)) / 2
  found <- vapply(q, weighted_chisq_tail, 0, c(3, 1), 2)
  expect_lt(max(abs(found / exact - 1)), 0.08)
})

test_that("forms that vary at each other's expense are no shift", {
  withr::local_seed(4)
  x <- forms_set(300, forms = 2, level = 0)
  exprs(x) <- exprs(x) + matrix(stats::rnorm(3600, 0, 0.4), 300) %x% c(1, -1)
  expect_lt(mean(dige_isoforms(fitted_forms(x))$p < 0.05, na.rm = TRUE), 0.07)
})

test_that("terms, thresholds and other models are answered", {
  withr::local_seed(5)
  x <- forms_set(size = 9) |> with_change(c(0.5, 0, -0.5))
  x$time <- rep(c("t1", "t2", "t3"), 6)
  x$subject <- rep(1:6, each = 3)
  exprs(x)[4, 3 * 4:6] <- exprs(x)[4, 3 * 4:6] + 1
  fit <- fitted_forms(x, ~ condition * time + (1 | subject))
  first <- function(...) dige_isoforms(...)$protein[1]
  expect_identical(first(fit, "b - a"), "P00001")
  expect_identical(first(fit, "condition:time"), "P00002")
  expect_equal(
    dige_isoforms(fitted_forms(x, ~condition, within = 1.5)),
    dige_isoforms(fitted_forms(x, ~condition))
  )
  gels <- hushed(dige_normalize(simulate_dige(120, "dye_swap")))
  found <- data.frame(spot = rownames(gels), protein = paste0("p", 1:40))
  for (model in c("channels", "direct")) {
    fit <- fitted_forms(annotated_quietly(gels, found), model = model)
    expect_gt(mean(!is.na(dige_isoforms(fit)$p)), 0.7)
  }
})

test_that("a form that appears is a shift, and shared spots are counted", {
  withr::local_seed(6)
  x <- forms_set(100, size = 10, level = 0.1, missing = 0)
  strongest <- which.max(rowMeans(exprs(x)))
  exprs(x)[strongest, x$condition == "a"] <- NA
  other <- rownames(x)[-strongest][1:2]
  found <- data.frame(
    spot = c(rownames(x)[strongest], other, other[2]),
    protein = c("A", "A", "B", "C")
  )
  expect_identical(
    dige_isoforms(fitted_forms(annotated_quietly(x, found)))$significant, TRUE
  )
  found$protein[3] <- "A"
  fit <- fitted_forms(annotated_quietly(x, found))
  expect_identical(dige_isoforms(fit)$shared, 1L)
  fit <- annotated_quietly(fit, found[1, ])
  expect_message(none <- dige_isoforms(fit), "No protein has several spots")
  expect_identical(nrow(none), 0L)
})

test_that("a protein that moves wholly to another spot has shifted", {
  set.seed(8)
  x <- unbiased(200, "dye_swap", missing = 0, changed = 0)
  exprs(x)[1:2, ] <- 20 + stats::rnorm(2 * ncol(x), sd = 0.1)
  exprs(x)[1, x$condition == "control"] <- NA
  exprs(x)[2, x$condition == "treated"] <- NA
  spellings <- c("P60709", "sp|P60709|ACTB_HUMAN", "P17182", "P17182")
  found <- data.frame(spot = rownames(x)[1:4], accession = spellings)
  fit <- suppressMessages(dige_annotate(quiet_fit(x), found))
  tests <- dige_isoforms(fit)
  expect_identical(tests$protein, c("P60709", "P17182"))
  expect_lt(tests$p[1], 1e-4)
  expect_match(plot_isoforms(fit)$labels$caption, "no value in that condition")
})
