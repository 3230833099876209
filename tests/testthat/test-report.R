test_that("a user can sort, search and follow a spot in the browser", {
  x <- normalized_set(
    n_spots = 150, changed = 0.3, effect = c(1, 2), missing = 0.1
  )
  hostile <- c("<b>A&B</b>", "</script><i>\"\u00b5\\")
  design <- pData(x)
  design$condition <- c(hostile, "pool")[
    match(design$condition, c(levels(conditions_of(x)), "pool"))
  ]
  protein <- replace(rep("other", 150), 7, "<img src=x onerror=f()> Enolase")
  x <- remade(x, design = design, spots = data.frame(protein))
  fit <- quiet_fit(x, model = "decyder")
  results <- dige_results(fit)
  ends <- c(which.max(results$log2_fc), which.min(results$log2_fc))
  file <- withr::local_tempfile(fileext = ".html")
  dige_report(fit, file, title = hostile[2])
  page <- browse_report(file, c(
    sprintf(
      "const spot = %d, other = %d, query = 'enolase';",
      ends[1] - 1, ends[2] - 1
    ),
    readLines(file.path(browser_scripts, "explore.js"))
  ))

  expect_identical(page$console, character())
  expect_identical(page$broken, character())
  expect_identical(page$markup, "0")
  changed <- sum(results$fdr <= 0.05, na.rm = TRUE)
  expect_identical(page$headline, paste(changed, "spots changed"))
  expect_identical(page$comparisons, results$contrast[1])
  expect_match(page$changed_range, paste0(" of ", changed, "$"))

  expect_identical(page$by_p, results$spot[order(results$p)][1:12])
  expect_identical(page$by_fold, results$spot[order(results$log2_fc)][1:12])
  falling <- results$spot[order(-results$log2_fc)]
  expect_identical(c(page$by_fold_reversed, page$second_page), falling[1:24])
  expect_identical(page$found, results$spot[7])
  expect_true(protein[7] %in% page$found_cells)
  expect_identical(page$none_found, "No spot matches")

  expect_identical(c(page$volcano_row, page$map_row), results$spot[ends])
  expect_identical(
    c(page$volcano_rings, page$map_rings, page$row_rings), rep("true", 6)
  )
  expect_match(page$profile_name, results$spot[ends[1]])
  expect_match(page$row_profile, page$row_name)
  expect_true(all(hostile %in% page$profile_axis))
  expect_identical(page$hover, page$profile_tips[1])
  expect_identical(page$idle_tip_hidden, "true")
  expect_identical(page$dye_legend, c("dye:", "Cy3", "Cy5"))

  shown <- as.numeric(chartr("\u2212", "-", sub(".*\n", "", page$profile_tips)))
  images <- match(sub("\n.*", "", page$profile_tips), colnames(x))
  values <- exprs(x)[ends[1], ]
  ratios <- values - values[paste0(x$gel, "_Cy2")]
  expect_setequal(images, which(!is.na(ratios) & x$condition != "pool"))
  expect_close(shown, ratios[images], 0.005)
})

test_that("figures that the data cannot give are left out", {
  file <- withr::local_tempfile(fileext = ".html")
  x <- normalized_set("single_stain", missing = 0)
  dige_report(quiet_fit(DigeSet(2^exprs(x), pData(x))), file)
  expect_setequal(expect_whole_report(file), c(
    "components", "noise", "boxes", "curves", "spread", "volcano", "profile",
    "heatmap", "p-values", "weights"
  ))
  dige_report(x[1:3, 1], file, overwrite = TRUE)
  expect_identical(expect_whole_report(file), "boxes")
})

test_that("an analysis reports its findings, methods, settings and seed", {
  x <- normalized_set("kultima")
  values <- exprs(x)
  values[, 4:6] <- values[, 4:6] + withr::with_seed(1, stats::rnorm(600))
  analysis <- analyze_silently(
    remade(x, values), out = NULL, method = "sc2d_quantile", model = "channels",
    n = 20, min_gels = 3, seed = 4711, level = 0.9,
    sets = list("<set>" = rownames(x)[1:9], rest = rownames(x)[10:40])
  )
  text <- report_text(analysis, fdr = 0.1, min_fold = 1.2)
  for (expected in c(
    paste0("Gel \"", x$gel[4], "\" is an outlier"), "&lt;set&gt;",
    "false discovery rate of 10% and by at least 1.2-fold", "at least 3 gels",
    "(SC-2D) [1], and the images were quantile normalised [2]",
    "<li>Kultima K", "20 permutations", "<td>seed</td><td>4711</td>",
    "Use them as a ranking", "\"level\":\"90%\""
  )) {
    expect_match(text, expected, fixed = TRUE)
  }
  expect_false(grepl("(src|href)=\"[^#]|url\\(|@import", text))
})

test_that("every method has a sentence, and every citation a reference", {
  fit <- quiet_fit(normalized_set(n_spots = 50))
  words <- c(
    lapply(stats::setNames(nm = names(normalizers())), function(name) {
      normalization_sentences(list(step = name), fit$data)
    }),
    lapply(models(), function(model) model$words(fit))
  )
  expect_identical(names(which(lengths(words) == 0)), "none")
  cited <- number_citations(as.list(unlist(words)))
  expect_false(anyNA(cited$works) || grepl("[{}]", cited$text))
  own <- number_citations(list(I("{karp}"), "See {smyth} {karp}."))
  expect_identical(own$text, "{karp} See [1, 2].")
  expect_match(own$works[1], "^Smyth")
})

test_that("awkward experiments still give a report", {
  for (x in awkward_sets()) {
    expect_match(expect_no_warning(report_text(x)), "Quality checks only")
  }
})

test_that("the report refuses bad arguments, and replaces only on request", {
  x <- normalized_set(n_spots = 50)
  file <- withr::local_tempfile(lines = "mine")
  expect_error(dige_report(x, file), class = "dige_error_exists")
  expect_identical(readLines(file), "mine")
  expect_error(report_text(exprs(x)), class = "dige_error_argument")
  expect_error(report_text(x, fdr = 2), class = "dige_error_argument")
  expect_error(report_text(x, min_fold = 0.5), class = "dige_error_argument")
})

test_that("text is escaped, and written as UTF-8 in any locale", {
  x <- normalized_set(n_spots = 50)
  x$condition[2] <- iconv("\u00e9t\u00e9", "UTF-8", "latin1")
  x$condition[3] <- "\u03b2"
  text <- withr::with_locale(
    c(LC_CTYPE = "C"), report_text(x, title = "\u00b5g")
  )
  for (expected in c("<td>\u00e9t\u00e9", "\"\u03b2\"", "<title>\u00b5g")) {
    expect_match(text, expected, fixed = TRUE)
  }
})

test_that("a user's numbers keep their figures", {
  x <- normalized_set(n_spots = 50)
  x$dose <- 123456.7
  fData(x)$mass <- 123456.789012
  fData(x)$x <- 1234567.25 + 1:50
  x <- suppressMessages(dige_filter(x, min_volume = 1.23456789))
  text <- report_text(quiet_fit(x), fdr = 0.01234)
  for (expected in c(
    "<td>123456.7</td>", "[123456.789012,", "[1234568.25,", "below 1.23456789",
    "rate of 1.234%"
  )) {
    expect_match(text, expected, fixed = TRUE)
  }
})

test_that("broken text in any place still gives a UTF-8 page", {
  broken <- "caf\xe9</script>"
  x <- normalized_set(n_spots = 50)
  x$remark <- broken
  fData(x)$protein <- factor(broken)
  fit <- quiet_fit(x)
  for (locale in c("C", Sys.getlocale("LC_CTYPE"))) {
    expect_silent(text <- withr::with_locale(
      c(LC_CTYPE = locale), report_text(fit, title = broken)
    ))
    expect_true(validUTF8(text))
    expect_length(gregexpr("</script>", text, fixed = TRUE)[[1]], 3)
  }
})

test_that("the summary says so if only the images' names tell samples apart", {
  says <- function(...) {
    x <- read_quietly(invented("decyder-bva.csv"), ...)
    grepl("counted as another individual", report_text(quiet_fit(x)),
          fixed = TRUE)
  }
  design <- pData(read_quietly(invented("decyder-bva.csv")))
  design <- design[design$condition != "pool", c("image", "condition")]
  expect_true(says())
  expect_false(says(cbind(design, sample = paste0("s", 1:8))))
  expect_false(says(cbind(design, subject = rep(1:4, each = 2))))
})
