design_in <- function(...) suppressMessages(as_design(saved(c(...))))

test_that("headings, dyes and conditions read in any case and spacing", {
  design <- saved(c(
    " GEL , Dye,Group", "g2,CY5, contr\u00f4le", "g1,cy3,contr\u00f4le",
    "G1,Cy 5,drug", "g2,Cy3,DRUG "
  ))
  expect_small_set(read_quietly(saved(wide_cells()), design))
  expect_small_set(suppressMessages(DigeSet(small_volumes(), design)))
})

test_that("a factor keeps apart conditions that differ only in case", {
  design <- small_design()
  design$condition <- c("aa", "AA", "AA", "Aa")
  expect_message(x <- DigeSet(small_volumes(), design), "as \"AA\"")
  expect_equal(x$condition, rep("AA", 4))
  design$condition <- factor(design$condition)
  expect_equal(DigeSet(small_volumes(), design)$condition, design$condition)
})

test_that("a row per gel gives conditions", {
  design <- design_in(
    "Gel #;Cy3;Cy5;Cy2;day", "1;A;F;pooled standard;1,5",
    "2;F;-;Pooled standard;2"
  )
  expect_equal(as.list(design[c("gel", "dye", "condition", "day")]), list(
    gel = c("1", "1", "1", "2", "2"),
    dye = c("Cy3", "Cy5", "Cy2", "Cy3", "Cy2"),
    condition = c("A", "F", "pool", "F", "pool"), day = c(1.5, 1.5, 1.5, 2, 2)
  ))
  by_gel <- data.frame(
    Gel = 1:2, Cy3 = c("contr\u00f4le", "drug"),
    Cy5 = c("drug", "contr\u00f4le")
  )
  x <- DigeSet(small_volumes(), by_gel)
  expect_equal(x$condition, small_design()$condition)
})

test_that("numbered cells are samples, unless they are replicated conditions", {
  design <- design_in(
    "Gel,Cy3,Cy5", "1,Ctl1,Drug 1", "2,Drug 2,Ctl2", "3,Ctl1,Drug 3"
  )
  expect_equal(design$condition, c("Ctl", "Drug", "Drug", "Ctl", "Ctl", "Drug"))
  expect_equal(design$sample[c(1, 5)], c("Ctl1", "Ctl1"))
  for (cells in list(c("T1", "T2"), c("pH 5", "salt 50"))) {
    design <- design_in("Gel,Cy3,Cy5", paste(1:2, cells, rev(cells), sep = ","))
    expect_setequal(design$condition, cells)
  }
})

test_that("awkward conditions and ids stay as they are", {
  conditions <- c("15C", "Health Pool", "A-1", "50%", "+", "-", "007", "1E5")
  design <- design_in(
    "image,condition,id,dose", paste(1:8, conditions, "01", "0.5", sep = ",")
  )
  expect_equal(design$condition, conditions)
  expect_equal(as.list(design[1, 3:4]), list(id = "01", dose = 0.5))
})

test_that("images are matched by name, never by position", {
  file <- saved(wide_cells())
  expect_small_set(read_quietly(file, small_design()[4:1, ]))
  design <- small_design()[c(1, 1, 2, 3), ]
  design$gel[4] <- "g3"
  error <- expect_fault(read_dige(file, design), "design")
  expect_equal(error[c("repeated", "unlisted", "absent")], list(
    repeated = "g1_Cy3", unlisted = c("g2_Cy3", "g2_Cy5"), absent = "g3_Cy3"
  ))
  expect_fault(read_dige(file, data.frame(condition = 1:4)), "design")
})

test_that("a design that names its images also matches by gel and dye", {
  design <- cbind(image = paste0("scan", 1:4), small_design())
  x <- read_quietly(saved(long_cells()), design)
  expect_equal(raw_of(x), `colnames<-`(small_volumes(), design$image))
})

test_that("without `gel`, only a column of the spot table joins images", {
  design <- data.frame(image = colnames(small_volumes()), condition = "a")
  expect_equal(read_quietly(saved(wide_cells()), design)$gel, design$image)
  x <- read_quietly(saved(long_cells()), design)
  expect_equal(x$gel, small_design()$gel)
})

test_that("faults in a design's file name their place", {
  expect_fault(design_in("i1,a", "i2,a"), "design", regexp = "condition")
  expect_fault(
    design_in("gel,dye,condition", "g1,Cy3,a", ",Cy5,b"), "values", 3, 1
  )
  expect_fault(
    design_in("image;condition;dose", "a;b;1.500"), "ambiguous", 2, 3
  )
  expect_fault(as_design(list(condition = 1)), "design")
})

test_that("a template design reads back, empty or filled in", {
  file <- saved(wide_cells())
  x <- read_quietly(file)
  template <- write_design(x, tempfile(fileext = ".csv"))
  expect_same_set(read_quietly(file, template), x)
  lines <- paste0(readLines(template), c("", small_design()$condition))
  expect_small_set(read_quietly(file, saved(lines)))
})

test_that("a planned layout is a design", {
  set.seed(1)
  plan <- dige_plan(c("a", "b"), samples = 4)
  images <- paste(plan$gel, plan$dye, sep = "_")
  volumes <- matrix(1000 * seq_along(images), 1, dimnames = list("s1", images))
  file <- saved(long_cells(volumes))
  for (design in list(plan, write_dige(plan, tempfile(fileext = ".csv")))) {
    x <- read_quietly(file, design)
    expect_equal(x$sample, plan$sample)
    expect_equal(x$condition, plan$condition)
  }
})

test_that("images named by their scans' files match the design", {
  cells <- wide_cells()
  cells[1, -1] <- paste0(cells[1, -1], c(".gel", ".TIF"))
  expect_small_set(read_quietly(saved(cells), small_design()))
  expect_identical(read_quietly(saved(cells))$gel, small_design()$gel)
})

test_that("a design may have a covariate that is headed like a volume", {
  design <- cbind(small_design(), Volume = c(5, 6, 7, 8))
  for (given in list(design, saved(do.call(as_cells, design)))) {
    x <- read_quietly(saved(wide_cells()), given)
    expect_small_set(x)
    expect_identical(x$Volume, design$Volume)
  }
})

test_that("a dye's column may say what it holds", {
  design <- saved(c(
    "Gel no.,Cy2 (pooled standard),Cy3 sample,Cy5-labelled", "1,pool,a,b"
  ))
  expect_identical(
    as.list(suppressMessages(as_design(design))[c("dye", "condition")]),
    list(dye = c("Cy2", "Cy3", "Cy5"), condition = c("pool", "a", "b"))
  )
})

test_that("a group or a treatment keeps its own name beside `condition`", {
  design <- small_design()[1:2]
  design$Group <- c("a", "b ", "B", "b")
  design$treatment <- c(0, 1, 1, 0)
  for (given in list(design, saved(do.call(as_cells, design)))) {
    x <- read_quietly(saved(wide_cells()), given)
    expect_equal(x$condition, c("a", "b", "b", "b"))
    expect_equal(x$Group, x$condition)
    expect_equal(x$treatment, design$treatment)
  }
  cells <- cbind(long_cells(), c("Group", rep(c("a", "b"), each = 8)))
  expect_equal(read_quietly(saved(cells))$Group, c("a", "a", "b", "b"))
})

test_that("a design's row names name its images, and add no column", {
  design <- data.frame(
    condition = letters[4:1], row.names = rev(colnames(small_volumes()))
  )
  file <- tempfile()
  utils::write.csv(design, file)
  x <- read_quietly(saved(wide_cells()), file)
  expect_equal(x$condition, letters[1:4])
  utils::write.csv(small_design()[4:1, ], file)
  expect_named(pData(read_quietly(saved(wide_cells()), file)), design_columns)
})

test_that("a diet called Standard is a condition, unless it shares a gel", {
  expect_message(
    x <- read_dige(invented("diets.csv"), invented("diets-design.csv")),
    "as\\s+a\\s+condition"
  )
  expect_equal(as.vector(table(conditions_of(x))["Standard"]), 3)
  expect_equal(x$sample, x$image)

  design <- transform(small_design(), condition = c("Standard", "fat"))
  x <- DigeSet(small_volumes(), design)
  expect_equal(is_standard(x), c(TRUE, FALSE, TRUE, FALSE))
  expect_true(all(is_standard(x[, c(1, 3)])))
})

# The design of plain.csv, or of other `images`, with its rows reversed.
design_for_plain <- function(header, ..., images = paste0("i", 1:8)) {
  spots <- wide_cells(`colnames<-`(plain_volumes(), images))
  lines <- c(header, rev(paste(..., sep = ",")))
  x <- read_quietly(saved(spots), saved(lines))
  pData(x)
}

test_that("the column of the images' names is found under any heading", {
  images <- paste0("i", 1:8)
  arm <- rep(c("control", "treatment"), each = 4)
  headers <- c(
    "label,condition,replicate", "Probe,arm,replicate", "image,arm,replicate",
    ",condition,replicate", ",arm,replicate", "arm,replicate"
  )
  for (header in headers) {
    design <- design_for_plain(header, images, arm, 8:1)
    expect_equal(design[c("image", "condition")], data.frame(
      image = images, condition = arm, row.names = images
    ))
  }
  design <- design_for_plain("Group\nimage,condition", images, arm)
  expect_equal(design$condition, arm)
  design <- design_for_plain("arm", images, arm)
  expect_equal(design$condition, arm)
  design <- design_for_plain("sample,label,group", letters[1:8], images, arm)
  expect_equal(c(design$image, design$sample), c(images, letters[1:8]))
  design <- design_for_plain(",group", 1:8, arm, images = 1:8)
  expect_named(design, c(design_columns, "group"))
  expect_equal(design$condition, arm)
  frame <- stats::setNames(data.frame(images, arm)[8:1, ], c("", "condition"))
  expect_equal(suppressMessages(DigeSet(plain_volumes(), frame))$condition, arm)
})

test_that("a column that only may name the images is not taken", {
  images <- paste0("i", 1:8)
  expect_fault(
    design_for_plain("own,partner,group", images, rev(images), "a"), "ambiguous"
  )
  expect_fault(
    design_for_plain("age,group", 1:8, "a", images = paste0("g", 1:8)), "design"
  )
  error <- expect_fault(
    design_for_plain("label,group", c(images[-8], "i9"), "a"), "design"
  )
  expect_equal(c(error$unlisted, error$absent), c("i8", "i9"))
})

test_that("a row per gel needs no heading for the gels", {
  design <- c(",Cy3,Cy5", "2,drug,contr\u00f4le", "1,contr\u00f4le,drug")
  x <- read_quietly(saved(wide_cells()), saved(design))
  expect_equal(x$condition, small_design()$condition)
})

test_that("samples and covariates are spelt one way, as conditions are", {
  given <- data.frame(
    image = paste0("i", 1:8), condition = "a",
    sample = c("c1", "C1", "c2", "c 2", "p1 11", "p11 1", "t1", "t1"),
    sex = c("F", "f", "M", "M"), genotype = c("AA", "Aa", "aa", "AA"),
    diet = c("fat", "fat.", "\uff46at", "lean")
  )
  read <- with_assumptions(DigeSet(plain_volumes(), given))
  expect_equal(read$value$sample, given$sample[c(1, 1, 3, 3, 5:8)])
  expect_equal(read$value$sex, toupper(given$sex))
  expect_equal(read$value$genotype, given$genotype)
  expect_equal(unique(read$value$diet), c("fat", "lean"))
  expect_match(read$notes[1], "sample \"C1\" as \"c1\"")
})
