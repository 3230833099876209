genes <- function(numbers) paste0("G", numbers)

test_that("a changed set stands out, by gene or by accession", {
  withr::local_seed(1)
  change <- rep(c(1, -1, 1, -1), c(24, 24, 12, 12))
  fit <- hushed(dige_fit(with_change(forms_set(100, level = 0.2), change)))
  sets <- list(
    up = tolower(genes(1:8)), down = sprintf("sp|P%05d-2|X_HUMAN", 9:16),
    both = genes(17:24), still = c(genes(31:40), "P00031"), lone = genes(1)
  )
  found <- expect_no_message(dige_enrich(fit, sets))
  found <- found[match(names(sets), found$set), ]
  expect_identical(found$proteins, c(8L, 8L, 8L, 10L, 1L))
  expect_identical(found$significant, c(TRUE, TRUE, FALSE, FALSE, FALSE))
  expect_identical(found$direction[c(1, 2, 5)], c("up", "down", NA))
  expect_lt(found$p_mixed[3], 0.05)
  file <- withr::local_tempfile(fileext = ".gmt")
  lines <- vapply(sets, paste, "", collapse = "\t")
  writeLines(paste(names(sets), "about", lines, sep = "\t"), file)
  expect_identical(dige_enrich(fit, file), dige_enrich(fit, sets))
  expect_error(dige_enrich(fit, list(a = "s1")), class = "dige_error_sets")
})

test_that("without correlation it is the t-test of normal scores", {
  withr::local_seed(2)
  values <- stats::rexp(30)
  scores <- stats::qnorm(rank(values) / 31)
  peer <- stats::t.test(scores[1:6], scores[-(1:6)], var.equal = TRUE)
  # A correlation that all proteins share changes nothing.
  for (shared in c(0, 0.6)) {
    test <- rank_tests(values, diag(1 - shared, 30) + shared, list(1:6), 99)
    expect_equal(c(test$t, test$df), unname(c(peer$statistic, peer$parameter)))
  }
})

test_that("proteins that move together do not make a set significant", {
  withr::local_seed(3)
  x <- forms_set(600, forms = 1, size = 12, level = 0)
  x$subject <- rep(1:12, each = 2)
  # Ten proteins share each subject's level, under much noise of their own.
  shared <- matrix(stats::rnorm(60 * 12, 0, 0.1), 60) %x% matrix(1, 10, 2)
  exprs(x) <- exprs(x) + shared
  fit <- hushed(dige_fit(x, ~ condition + (1 | subject)))
  found <- dige_enrich(fit, split(genes(1:600), rep(1:60, each = 10)))
  expect_lte(sum(found$p < 0.05), 6)
  expect_gt(stats::median(found$inflation), 4.5)
})

test_that("genes follow their proteins, and never match spots", {
  x <- annotated_quietly(forms_set(3), data.frame(
    spot = c("s1", "s1", "s2", "s2", "s3"),
    protein = c("A", "B", "A", "C", "D"),
    Gene = c("ga", "gb", NA, "gc", "gd gd2"), Entrez = c(1, 2, 1, 3, 4)
  ))
  expect_identical(fData(x)$Gene[1:2], c("ga; gb", "-; gc"))
  sets <- list(a = "GB", b = "gc", c = c("gd2", 1), d = "s1")
  expect_identical(
    protein_sets(sets, x),
    list(a = "B", b = "C", c = c("D", "A"), d = character())
  )
})

test_that("a background of changed spots is pointed out", {
  withr::local_seed(4)
  x <- with_change(forms_set(60, forms = 1, level = 0), rep(c(1, -1), 6))
  found <- data.frame(spot = rownames(x)[1:12], protein = letters[1:12])
  fit <- hushed(dige_fit(annotated_quietly(x, found)))
  expect_message(
    dige_enrich(fit, list(a = letters[1:4])), "100% changed",
    class = "dige_message_background"
  )
})

test_that("DEPPS refuses genes, and says what selected means", {
  withr::local_seed(5)
  x <- forms_set()
  featureNames(x) <- as.character(seq_len(nrow(x)))
  fit <- hushed(dige_fit(x))
  entrez <- list(a = c(2, 60, 3043, 7157, 5290))
  expect_error(
    dige_permute(fit, sets = entrez), "dige_enrich", class = "dige_error_sets"
  )
  permuted <- hushed(dige_permute(fit, n = 50, sets = "protein"))
  sets <- dige_depps(permuted)
  expect_identical(!is.na(sets$note), sets$selected)
  expect_match(sets$note[sets$selected & sets$p > 0.05], "not significant")
  expect_match(plot_depps(permuted)$labels$caption, "no test")
})
