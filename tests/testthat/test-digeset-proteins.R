test_that("accessions link to their databases, and other text to nothing", {
  uniprot <- "https://www.uniprot.org/uniprotkb"
  ncbi <- "https://www.ncbi.nlm.nih.gov/protein/"
  expect_identical(
    accession_url(c(
      "P02768", "A0A024R161", "sp|P02768-2|ALBU_HUMAN", "ALBU_HUMAN",
      "XP_015615023.1", "AAQ19031.1", "gi|4502027"
    )),
    c(
      paste0(uniprot, c("/P02768", "/A0A024R161", "/P02768")),
      paste0(uniprot, "?query=ALBU_HUMAN"),
      paste0(ncbi, c("XP_015615023.1", "AAQ19031.1", "4502027"))
    )
  )
  others <- c("Albumin", "12345", NA, "", "P02768\"><b>", "javascript:P02768")
  expect_identical(accession_url(others), rep(NA_character_, 6))
})

test_that("look-alikes and Mascot's prefix lead to the right database", {
  pages <- c(
    "IPI00022434" = "uniprot.org/uniparc?query=IPI00022434",
    "IPI:IPI00022434.4|TREMBL:Q56G89" = "uniprot.org/uniparc?query=IPI00022434",
    "LOC4326543" = "ncbi.nlm.nih.gov/gene/4326543",
    "LOC100507436" = "ncbi.nlm.nih.gov/gene/100507436",
    "2::sp|P02768|ALBU_HUMAN" = "uniprot.org/uniprotkb/P02768",
    "1::ALBU_HUMAN" = "uniprot.org/uniprotkb?query=ALBU_HUMAN",
    "12::gi|4502027" = "ncbi.nlm.nih.gov/protein/4502027",
    "gb|KAF1234567.1|AF1_1" = "ncbi.nlm.nih.gov/protein/KAF1234567.1"
  )
  expect_identical(accession_url(names(pages)), paste0("https://www.", pages))
  others <- c("FLJ10357", "MGC12345", "LOC_Os01g01010", "UPI000000001", "2::")
  expect_identical(accession_url(others), rep(NA_character_, 5))
})

test_that("captions are names without their organism, or else ids", {
  x <- normalized_set()[1:4, ]
  expect_identical(spot_captions(x), rownames(x))
  x <- annotated_quietly(x, data.frame(
    spot = rownames(x)[c(1, 2, 3, 3)],
    name = c("SOD [Cu-Zn] [Oryza sativa]", "Albumin OS=Homo sapiens", "a", "b")
  ))
  expect_identical(
    spot_captions(x), c("SOD [Cu-Zn]", "Albumin", "a; b", rownames(x)[4])
  )
})

test_that("proteins and categories serve as sets", {
  x <- normalized_set(missing = 0)
  spots <- rownames(x)
  x <- annotated_quietly(x, data.frame(
    spot = spots[c(1, 2, 2, 3)], accession = c("A", "A", "B", "C"),
    role = c("fold", "fold", "carry", "carry; cut")
  ))
  fit <- quiet_fit(x)
  depps <- function(sets) {
    dige_depps(withr::with_seed(1, dige_permute(fit, 10, sets)))
  }
  expect_identical(
    depps("protein"), depps(list(A = spots[1:2], B = spots[2], C = spots[3]))
  )
  expect_identical(
    depps("role"), depps(list(fold = spots[1:2], carry = spots[2:3],
                              cut = spots[3]))
  )
  expect_error(depps("Role"), "neither a file nor a column")
  expect_identical(
    levels(plot_set_profile(x, "protein")$data$set), c("A", "B", "C")
  )
  expect_error(column_sets("role", x[5:9, ]), class = "dige_error_sets")
})
