bva_columns <- function(first) {
  plain <- utils::read.csv(invented("decyder-bva.csv"), skip = 2)
  unname(as.matrix(plain[seq(first, 18, by = 2)]))
}

bva_log_ratios <- function() sign(bva_columns(3)) * log2(abs(bva_columns(3)))

test_that("a BVA export reads as saved, with its standard recovered", {
  x <- expect_no_warning(read_quietly(invented("decyder-bva.csv")))
  samples <- x[, !is_standard(x)]
  expect_equal(rownames(x), as.character(101:200))
  expect_equal(samples$gel, rep(paste0("run", 1:4), each = 2))
  expect_equal(samples$dye, rep(c("Cy3", "Cy5"), 4))
  expect_equal(samples$condition, rep(c("A", "B", "B", "A"), 2))
  expect_equal(unname(raw_of(samples)), bva_columns(4))
  expect_named(fData(x), "ProteinID")
  expect_equal(x$dye[is_standard(x)], rep("Cy2", 4))

  # The ratios to the standard are DeCyder's, up to a factor for each image.
  shift <- sample_values(x)$values - bva_log_ratios()
  expect_lt(max(apply(shift, 2, stats::sd, na.rm = TRUE)), 1e-3)
  vendor <- with_assay(x, "exprs", vendor_normalized(x))
  expect_equal(unname(sample_values(vendor)$values), bva_log_ratios())
  change <- mean_change(samples, bva_log_ratios())
  expect_equal(mean(change[1:10]), 2, tolerance = 0.05)
})

test_that("without a design, it says what it takes for a replicate", {
  notes <- function(...) {
    expect_message(read_dige(invented("decyder-bva.csv"), ...))$assumed
  }
  expect_match(notes(), "each image as a biological replicate", all = FALSE)
  expect_false(any(grepl(
    "replicate", notes(invented("signed-folds-design.csv"))
  )))
})

test_that("it survives the ways in which people save it", {
  cells <- invented_cells("decyder-bva.csv")
  expected <- read_quietly(invented("decyder-bva.csv"))
  commas <- cells
  commas[-(1:3), ] <- chartr(".", ",", cells[-(1:3), ])
  titled <- rbind(c("Liver", character(17)), "", cells)
  files <- c(
    saved(commas, sep = ";"), saved_workbook(cells),
    saved(titled, sep = "\t", encoding = "UTF-16LE", bom = TRUE)
  )
  for (file in files) expect_same_set(read_quietly(file), expected)
})

test_that("its standardised abundances can be read alone", {
  file <- invented("decyder-bva.csv")
  alone <- saved(invented_cells("decyder-bva.csv")[, c(1, seq(3, 17, 2))])
  alone <- saved(sub("^BVAExport", "Image", readLines(alone)))
  readings <- list(
    read_quietly(file, block = "normalized"), read_quietly(alone),
    read_quietly(file, scale = "signed")
  )
  for (x in readings) {
    expect_equal(unname(exprs(x)), bva_log_ratios())
    expect_identical(vendor_normalized(x), exprs(x))
    expect_true(holds_ratios(x))
  }
})

test_that("a design may list the standards or not, and need name no group", {
  file <- invented("decyder-bva.csv")
  x <- read_quietly(file)
  design <- utils::read.csv(invented("signed-folds-design.csv"))
  for (given in list(design, design[-1], design[c(1, 4)], pData(x)[12:1, ])) {
    y <- read_quietly(file, given)
    expect_equal(unname(exprs(y)), unname(exprs(x)))
    expect_equal(standard_of(y), standard_of(x))
  }
  y <- read_quietly(file, data.frame(image = design$image, pig = 1:8))
  expect_equal(y$condition, x$condition)
  expect_equal(y$pig, c(1:8, rep(NA, 4)))
  y <- read_quietly(file, design[-(1:2), ], exclude = "run1")
  expect_equal(exprs(y), exprs(x)[, x$gel != "run1"])
})

test_that("a standard that is in the export is not made again", {
  x <- read_quietly(saved(c(
    ",Image,g1 Cy2,,,g1 Cy3,,,", ",Group,Standard,,,A,,,",
    "Master No.,Name,Std Abund.,Volume,Area,Std Abund.,Volume,Area,T-test",
    "1,actin,1,800,7,-2.5,410,7,0.01", "2,,1,900,8,2.5,1750,8,0.5"
  )))
  expect_equal(is_standard(x), c(TRUE, FALSE))
  expect_equal(c(2^vendor_normalized(x)), c(800, 900, 320, 2250))
  expect_named(fData(x), c("Name", "T-test"))
  expect_equal(c(assayDataElement(x, "area")), c(7, 8, 7, 8))
})

test_that("an export that has lost a column is refused", {
  cells <- invented_cells("decyder-bva.csv")
  expect_fault(read_dige(saved(cells[, -6])), "layout", 3, 5, "run1\\s+CY5")
  expect_fault(read_dige(saved(cells[, -3])), "layout", 3)
})

test_that("recovered standards are not taken for copies of each other", {
  x <- read_quietly(invented("decyder-bva.csv"))
  expect_equal(unname(is_vendor_standard(x)), is_standard(x))
  expect_no_warning(suppressMessages(dige_analyze(x, out = NULL, n = 0)))
})

# Two spots on one gel. Each measure has its cells for Cy2, Cy3 and Cy5.
small_bva <- function(..., standard = "Standard",
                      images = c("g1 Cy2", "g1 Cy3", "g1 Cy5")) {
  measures <- list(...)
  blanks <- character(length(measures) - 1)
  blocks <- lapply(1:3, function(i) {
    cells <- vapply(measures, function(all) paste(all[2 * i - 1:0]), c("", ""))
    rbind(
      c(images[i], blanks), c(c(standard, "A", "B")[i], blanks),
      names(measures), cells
    )
  })
  labels <- cbind(
    c("", "", "Master No.", 1, 2), c("Image", "Group", "Name", "", "")
  )
  saved(unname(do.call(cbind, c(list(labels), blocks))))
}

small_folds <- c(1, 1, -2, 4, 1.25, -5)
small_ratios <- c(1, 1, 0.5, 4, 1.25, 0.2)
small_volumes <- c(800, 900) * small_ratios

test_that("the standard is known by its abundances, whatever its group", {
  for (group in c("Unassigned", "IS", "")) {
    x <- read_quietly(small_bva(
      `Std Abund.` = small_folds, Volume = small_volumes, standard = group
    ))
    expect_equal(x$condition, c("pool", "A", "B"))
  }
})

test_that("a standard's blank abundances are 1", {
  x <- read_quietly(small_bva(`Std Abund.` = replace(small_folds, 1:2, "")))
  expect_equal(c(2^exprs(x)), small_ratios)
})

test_that("log abundances are read, unless the folds stand beside them", {
  logs <- log10(small_ratios)
  files <- c(
    small_bva(`Std. Log Abund.` = logs),
    small_bva(`Log Standardized Abundance` = logs, Volume = small_volumes),
    small_bva(`Log Std Abund.` = logs, `Std Abund.` = small_folds)
  )
  for (file in files) {
    x <- read_quietly(file, block = "normalized")
    expect_equal(c(2^exprs(x)), small_ratios)
  }
  x <- read_quietly(small_bva(`Log Std Abund.` = logs * 2), scale = "log2")
  expect_equal(c(exprs(x)), logs * 2)
})

test_that("a normalised volume is not taken for a ratio to the standard", {
  scaled <- small_volumes * 3
  x <- read_quietly(small_bva(
    `Std Abund.` = small_folds, `Norm. Volume` = scaled, Volume = small_volumes
  ))
  expect_equal(c(2^vendor_normalized(x)), small_volumes)
  expect_equal(c(assayDataElement(x, "norm_volume")), scaled)
  x <- read_quietly(small_bva(`Norm. Volume` = scaled))
  expect_equal(c(raw_of(x)), scaled)
  expect_false(holds_ratios(x))
})

test_that("images whose names also tell the sample share their gel", {
  namings <- list(
    `45031` = c("45031 STANDARD CY2.gel", "45031 CY3.gel", "45031 CY5.gel"),
    `Gel 01` = paste("Gel 01", c("Cy2 Standard", "Cy3 Control", "Cy5 Treated")),
    run2_g1 = paste0("run2_g1_", c("pool_Cy2", "m13_Cy3", "m15_Cy5"))
  )
  for (gel in names(namings)) {
    x <- read_quietly(small_bva(
      `Std Abund.` = small_folds, Volume = small_volumes,
      images = namings[[gel]]
    ))
    expect_equal(x$gel, rep(gel, 3))
  }
  expect_null(gels_in_names(c("day1_m1_Cy3", "day1_m2_Cy5", "day1_m3_Cy3")))
})

test_that("the spots' numbers may have any heading, and any order", {
  cells <- invented_cells("decyder-bva.csv")
  cells <- cells[c(1:3, nrow(cells):4), ]
  expected <- read_quietly(saved(cells))
  for (heading in c("Master #", "Fleck", "")) {
    cells[3, 1] <- heading
    expect_same_set(read_quietly(saved(cells)), expected)
  }
})
