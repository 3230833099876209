with_headings <- function(cells, headings) {
  cells[1, ] <- headings
  saved(cells)
}

test_that("long tables read under the usual headings, in any order", {
  headings <- list(
    c("Spot No.", "GEL", "CyDye", "Spot Volume"),
    c("Master No", "gel_id", "Channel", "Vol"),
    c("#", "Gel #", "DYE", "Quantity (AU)")
  )
  for (heading in headings) {
    file <- with_headings(long_cells(), heading)
    expect_small_set(read_quietly(file, small_design()))
  }
  expect_small_set(read_quietly(saved(long_cells()[, 4:1]), small_design()))
})

test_that("dyes and gels read in any letter case", {
  cells <- long_cells()
  cells[2:5, 2:3] <- c("G1", "g1", "g1", "g1", "CY3", "cy3", "Cy 3", "cy-3")
  expect_small_set(read_quietly(saved(cells), small_design()))
})

test_that("absent rows of a long table are missing values", {
  cells <- long_cells()
  file <- saved(cells[cells[, 4] != "", ])
  expect_small_set(read_quietly(file, small_design()))
})

test_that("wide headings carry the gel, the dye and the measure", {
  headings <- list(
    c("Gel 1 Cy3", "Gel 1 Cy5", "Gel 2 Cy3", "Gel 2 Cy5"),
    c("cy3_G01", "cy5_G01", "cy3_G02", "cy5_G02"),
    paste("Volume", c("g1 (Cy3)", "g1 (Cy5)", "g2 (Cy3)", "g2 (Cy5)"))
  )
  for (heading in headings) {
    file <- with_headings(wide_cells(), c("ID", heading))
    expect_small_set(read_quietly(file, small_design()))
    x <- read_quietly(file)
    expect_equal(x$dye, small_design()$dye)
    expect_equal(as.integer(gels_of(x)), c(1, 1, 2, 2))
  }
  areas <- wide_cells(small_volumes() / 4)[, -1]
  areas[1, ] <- paste(areas[1, ], "Area")
  x <- read_quietly(saved(cbind(wide_cells(), areas)), small_design())
  expect_small_set(x)
  expect_identical(assayDataElement(x, "area"), small_volumes() / 4)
})

test_that("a wide table needs no ids, and its images may be numbers", {
  cells <- wide_cells()
  x <- read_quietly(saved(cells[, -1]), small_design())
  expect_equal(raw_of(x), `rownames<-`(small_volumes(), 1:4))
  design <- data.frame(image = c(12, 11, 13, 14), condition = c("b", "a"))
  for (first in c("", "Protein")) {
    x <- read_quietly(with_headings(cells, c(first, 11:14)), design)
    expect_equal(raw_of(x), `colnames<-`(small_volumes(), 11:14))
    expect_equal(x$condition, c("a", "b", "b", "a"))
  }
})

test_that("a row per gel and a column per dye share positions and measures", {
  volumes <- small_volumes()
  cells <- as_cells(
    Gel = rep(c("g1", "g2"), each = 4), Spot = rep(rownames(volumes), 2),
    `Cy3 Volume` = c(volumes[, c(1, 3)]), `Cy5 Volume` = c(volumes[, c(2, 4)]),
    `Cy2 Volume` = NA, X = 1:8, Y = 11:18, Area = 101:108
  )
  x <- read_quietly(saved(cells), small_design())
  expect_small_set(x)
  expect_equal(unname(assayDataElement(x, "x")), cbind(1:4, 1:4, 5:8, 5:8))
  expect_equal(assayDataElement(x, "area")["s3", "g2_Cy5"], 107)
})

test_that("files of one gel or one image each are joined by spot", {
  wide <- wide_cells()
  wide[1, -1] <- c("Cy3", "Cy5")
  files <- c(
    saved(wide[, 1:3], "g1.csv"), saved(wide[c(1, 5:2), -(2:3)], "g2.txt")
  )
  expect_small_set(read_quietly(files, small_design()))
  long <- long_cells()
  files <- c(g1 = saved(long[1:9, -2]), g2 = saved(long[-(2:9), -2], sep = ";"))
  expect_small_set(read_quietly(files, small_design()))
  expect_fault(read_dige(unname(files)), "duplicate", regexp = "g1 = ")
  files <- vapply(1:4, function(i) {
    name <- paste0(colnames(small_volumes())[i], ".csv.gz")
    saved(long[c(1, 4 * i + -2:1), c(1, 4)], name, open = gzfile)
  }, "")
  expect_small_set(read_quietly(files, small_design()))
})

test_that("a PDQuest table's gels are images", {
  cells <- long_cells()
  cells <- cbind(
    cells[, 1], paste(cells[, 2], cells[, 3], sep = "_"), 0:16, 20:36, 50:66,
    cells[, 4], 70:86
  )
  x <- read_quietly(with_headings(cells, c(
    "SSP", "Gel Name", "Center X (mm)", "Center Y (mm)", "Peak Val", "Quantity",
    "Quality"
  )), small_design())
  expect_small_set(x)
  expected <- list(x = 1:16, y = 21:36, height = 51:66, quality = 71:86)
  for (assay in names(expected)) {
    expect_equal(c(assayDataElement(x, assay)), expected[[assay]])
  }
})

test_that("a SameSpots export gives its groups, and either block", {
  file <- saved(c(
    ";;;Normalized Volume;;;Volume;;;", ";;;Health Pool;;Ill;Health Pool;;Ill;",
    "#;Anova (p);Fold;a;b;c;a;b;c;Tags",
    "12;0,01;1,5;100,5;200,5;300,5;110;210;310;good",
    "7;0,2;1,1;400,5;500,5;600,5;410;510;610;"
  ))
  expect_message(x <- read_dige(file), "block")
  expect_equal(x$condition, c("Health Pool", "Health Pool", "Ill"))
  expect_false(any(is_standard(x)))
  expect_equal(raw_of(x)["7", ], c(a = 410, b = 510, c = 610))
  expect_equal(as.list(fData(x)), list(
    `Anova (p)` = c(0.01, 0.2), Fold = c(1.5, 1.1), Tags = c("good", NA)
  ))
  normalized <- read_quietly(file, block = "normalized")
  expect_equal(raw_of(normalized), raw_of(x) - 9.5)
  expect_equal(assayDataElement(x, "normalized"), raw_of(normalized))
  expect_fault(read_dige(saved(long_cells()), block = "normalized"), "layout")
})

test_that("`columns` maps any other layout", {
  file <- with_headings(long_cells(), c("Fleck", "Lauf", "Farbe", "Menge"))
  columns <- c(spot = "Fleck", gel = "lauf", dye = "Farbe", volume = "Menge")
  expect_small_set(read_quietly(file, small_design(), columns = columns))
  expect_fault(read_dige(file), "duplicate", regexp = "columns")
  expect_fault(read_dige(file, columns = c(spot = "Flek")), "columns", 1)
  expect_fault(read_dige(file, columns = c(colour = "Farbe")), "argument")
  file <- with_headings(cbind(wide_cells(), 1:5), c("spot", letters[1:5]))
  images <- stats::setNames(2:5, colnames(small_volumes()))
  x <- read_quietly(file, small_design(), columns = list(volume = images))
  expect_small_set(x)
  expect_equal(fData(x)$e, 2:5)
  x <- read_quietly(file, columns = c(keep = "e"))
  expect_equal(sampleNames(x), letters[1:4])
})

test_that("two columns for one role are ambiguous", {
  cells <- cbind(long_cells(), long_cells()[, 4])
  expect_fault(read_dige(saved(cells)), "ambiguous", 1, 5, "columns")
  expect_small_set(
    read_quietly(saved(cells), small_design(), columns = c(volume = 5))
  )
})

test_that("each other column goes where it varies", {
  cells <- cbind(long_cells(), as_cells(
    Condition = rep(small_design()$condition, each = 4),
    age = rep(1:4, each = 4),
    Accession = c("0012", "1E5", "", "=1+1"), pI = c(4.5, 5, 6, 7),
    `Max Slope` = 1:16 / 10, x = 1:4, y = 5:8,
    flag = c("weak", "", "ok")[1:16 %% 3 + 1]
  ))
  x <- read_quietly(saved(cells))
  expect_small_set(x)
  expect_equal(x$age, 1:4)
  expect_equal(fData(x)$Accession, c("0012", "1E5", NA, "=1+1"))
  expect_equal(as.list(fData(x)[c("pI", "x")]), list(pI = c(4.5, 5:7), x = 1:4))
  expect_equal(fData(x)$flag[1], "ok; weak")
  expect_equal(c(assayDataElement(x, "slope")), 1:16 / 10)
})

test_that("an unlisted column is an annotation unless it is like an image", {
  cells <- cbind(wide_cells(), as_cells(hits = 1:4, MW = c(2, 3, 5, 9) * 1e4))
  x <- read_quietly(saved(cells), small_design())
  expect_small_set(x)
  expect_named(fData(x), c("hits", "MW"))
  cells <- cbind(wide_cells(), as_cells(repeated = small_volumes()[, 1]))
  error <- expect_fault(read_dige(saved(cells), small_design()), "design")
  expect_equal(error$unlisted, "repeated")
})

test_that("the same spot twice on an image is an error that lists it", {
  cells <- long_cells()
  expect_fault(
    read_dige(saved(cells[c(1:17, 7), ])), "duplicate", 18, 1,
    "1E5\\s+on\\s+g1_Cy5\\s+.rows\\s+7\\s+and\\s+18"
  )
  expect_fault(read_dige(saved(wide_cells()[c(1:5, 2), ])), "duplicate", 6, 1)
  expect_fault(read_dige(saved(wide_cells()[, c(1:5, 2)])), "duplicate", 1, 6)
})

test_that("a total is not a spot, and the summary says so", {
  file <- saved(rbind(wide_cells(), c("Total", rep("9999999", 4))))
  expect_message(x <- read_dige(file, small_design()), "a\\s+total")
  expect_small_set(x)
})

test_that("a table with no header is refused", {
  expect_fault(read_dige(saved(wide_cells()[-1, ])), "layout")
  expect_fault(read_dige(saved(long_cells()[-1, ])), "layout")
})

test_that("a data frame reads as its file would", {
  frame <- utils::read.csv(
    saved(long_cells()), colClasses = c(spot = "character"), encoding = "UTF-8"
  )
  expect_small_set(read_quietly(frame, small_design()))
  expect_small_set(read_quietly(as.data.frame(small_volumes()), small_design()))
})

test_that("no name in a file is run, as R or as a message's template", {
  names <- c("{stop('run')}", "`stop('run')`", "%s%n", "$(false)")
  file <- saved(wide_cells(`dimnames<-`(small_volumes(), list(names, names))))
  design <- data.frame(image = names, condition = names)
  expect_equal(read_quietly(file, design)$condition, names)
  expect_fault(read_dige(file, design[-1, ]), "design", regexp = "[{]stop")
  file <- saved(c("spot,{stop('run')}", "a,100", "b,200", "c,{stop('run')}"))
  expect_fault(read_dige(file), "number", 4, 2)
})

test_that("a molecular weight is no image, and the summary fits the console", {
  withr::local_options(cli.condition_width = 50)
  file <- saved(cbind(wide_cells(), c("Mol. wt", 45000, 52000, 18000, 97000)))
  said <- expect_message(x <- read_dige(file, small_design()))
  expect_small_set(x)
  lines <- strsplit(cli::ansi_strip(conditionMessage(said)), "\n")[[1]]
  expect_lte(max(nchar(lines)), 50)
})

test_that("gels in a row above their dyes are refused, with a way out", {
  cells <- rbind(c("", "g1", "", "g2", ""), wide_cells())
  cells[2, -1] <- c("Cy3", "Cy5")
  expect_fault(read_dige(saved(cells)), "duplicate", 2, 4, "columns = list")
  columns <- list(volume = stats::setNames(2:5, colnames(small_volumes())))
  expect_small_set(
    read_quietly(saved(cells), small_design(), columns = columns)
  )
})
