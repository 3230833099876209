identified <- function(table, ids = as.character(1:50), ...) {
  suppressMessages(read_identifications(table, ids, ...))
}

test_that("a table is read as saved, and its ids are found by their values", {
  file <- withr::local_tempfile(fileext = ".csv", lines = c(
    "Proteins of run 3", "",
    "Spot;Annotation;PDQ;Accession no.;Mass",
    "1;\"Chitinase 2\n\";ssp 12; XP_015615023.1 ;31,5",
    "2;-;SSP 3;-;", "3;Albumin;SSP 99;P02768;66,5", "4;No hit;SSP 7;n.d.;"
  ))
  spots <- paste("SSP", 1:20)
  expect_identical(identified(file, spots), data.frame(
    spot = c("SSP 12", "SSP 3", "SSP 7"),
    protein = c("XP_015615023.1", NA, NA),
    protein_name = c("Chitinase 2", NA, NA),
    Spot = c(1, 2, 4), Mass = c(31.5, NA, NA)
  ))
  expect_message(
    with_assumptions(read_identifications(file, spots)), "SSP 99",
    class = "dige_message_identifications"
  )
})

test_that("counts and row numbers are not taken for numbered spots", {
  table <- data.frame(
    No. = 1:3, Peptides = 4:6, Score = 41:43, pI = 5:7, Band = c(30, 9, 77),
    Protein = c("a", "b", "c")
  )
  expect_identical(identified(table)$spot, c("30", "9"))
  table$Spot <- 11:13
  expect_error(identified(table), "Band.*Spot.*could each")
  expect_identical(identified(table, spot = "Spot")$spot, c("11", "12", "13"))
  table$`Master No.` <- 21:23
  expect_identical(identified(table)$spot, c("21", "22", "23"))
})

test_that("a cell may list several spots or several proteins", {
  found <- identified(data.frame(
    spot = c("1, 2", "Spot 03", "4"), hit = c("P02768", "P01009;P02647", NA),
    name = c("Albumin; serum", "Serpin; Apo A-I", "Haptoglobin")
  ))
  expect_identical(found, data.frame(
    spot = c("1", "2", "3", "3", "4"),
    protein = c("P02768", "P02768", "P01009", "P02647", "Haptoglobin"),
    protein_name = c(
      "Albumin, serum", "Albumin, serum", "Serpin", "Apo A-I", "Haptoglobin"
    )
  ))
})

test_that("a retyped id counts only if it singles out one spot", {
  expect_identical(
    match_spots(c("7", "007", "8", "A 1"), c("07", "007", "008", "a1")),
    c(NA, "007", "008", "a1")
  )
})

test_that("a table that cannot be used says why", {
  expect_error(identified(data.frame(spot = 1, pI = 5)), "No column names")
  expect_error(
    identified(data.frame(spot = 99, protein = "a")), "No column holds ids"
  )
  expect_error(
    identified(data.frame(spot = c(1, NA), protein = "a")), "not named"
  )
  expect_warning(
    identified(data.frame(spot = c(1, 98, 99), protein = "a")), "most of them"
  )
  expect_error(identified(1), class = "dige_error_argument")
  file <- withr::local_tempfile(lines = c("1,P02768", "2,P01009"))
  expect_error(identified(file), "no row of headings")
})

test_that("names are found under other headings, or their lack is said", {
  spots <- sprintf("s%03d", 1:9)
  found <- identified(invented("ids-row-numbers.txt"), spots)
  expect_identical(found$protein[1:2], c("P02768", "P02787"))
  expect_identical(found$protein_name[1:2], c("Albumin", "Serotransferrin"))
  table <- data.frame(spot = "s001", Accession = "P02768", text = "Albumin")
  for (heading in c("Title", "prot_desc", "Descr.", "prot_name", "Product")) {
    names(table)[3] <- heading
    expect_identical(identified(table, spots)$protein_name, "Albumin")
  }
  names(table)[3] <- "pep_scan_title"
  expect_message(read_identifications(table, spots), "go by their accessions")
})

test_that("a mass that reads either way follows the file's decimal mark", {
  numbers <- function(pi, sep) {
    found <- identified(saved(sep = sep, rbind(
      c("Spot", "Title", "Protein MW", "pI"),
      cbind(1:2, c("Catalase", "Actin"), c("58.041", "41.737"), pi)
    )))
    c(found$`Protein MW`, found$pI)
  }
  for (sep in c(";", "\t", ",")) {
    commas <- dQuote(c("6,9", "5,29"), FALSE)
    expect_identical(numbers(commas, sep), c(58041, 41737, 6.9, 5.29))
    expect_identical(numbers(c(6.9, 5.29), sep), c(58.041, 41.737, 6.9, 5.29))
  }
})

test_that("a mass follows its unit, and a name is not a sample's", {
  ids <- suppressMessages(read_identifications(saved(c(
    "Spot;Protein;Sample desc;Mass;MW (kDa);pI;Expect",
    "s1;Albumin;liver;58.041;58.041;5,3;1.2e-05"
  )), "s1"))
  expect_identical(ids$protein_name, "Albumin")
  expect_equal(c(ids$Mass, ids$`MW (kDa)`), c(58041, 58.041))
})
