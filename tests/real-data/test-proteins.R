fitted <- function(folder, file, ...) {
  design <- data_file(folder, "design.csv")
  suppressMessages(
    dige_fit(dige_normalize(read_dige(data_file(folder, file), design, ...)))
  )
}

test_that("the rice spots get the proteins that their table gives them", {
  file <- data_file("rice", "identifications.csv")
  expect_warning(
    fit <- fitted("rice", "rice_roots_exported.xlsx"),
    class = "dige_warning_selected_spots"
  )
  fit <- suppressMessages(dige_annotate(fit, file))
  saved <- utils::read.csv2(file)
  accessions <- trimws(saved$Accession[match(rownames(fit$p), saved$Pdquest)])
  accessions[accessions == "-"] <- NA
  expect_identical(fData(fit$data)$protein, accessions)
  proteins <- dige_proteins(fit, colnames(fit$p)[1])
  sizes <- table(accessions)[proteins$protein]
  expect_identical(proteins$n_spots, as.vector(sizes))
  expect_match(proteins$url, "ncbi")
  expect_warning(dige_pick_list(fit), "means over gels")
  expect_no_warning(dige_pick_list(fit, gel = "A"))
})

test_that("the prostate spots fall on the dark places of their picture", {
  skip_if_not_installed("jpeg")
  fit <- fitted("prostate", "prostate.txt", scale = "log2")
  file <- data_file("prostate", "gel.jpg")
  expect_no_warning(plot_gel(fit, picture = file, pixel = 5.82))
  expect_warning(plot_gel(fit, picture = file), "outside the picture")
  darkness <- 1 - picture_matrix(read_picture(file))
  at <- ceiling(as.matrix(fData(fit$data)[c("y", "x")]) / 5.82)
  expect_gt(mean(darkness[at]), 1.3 * mean(darkness[at + 4]))
})

test_that("a scanner's .gel file opens, with dark bands on a light ground", {
  skip_if_not_installed("tiff")
  picture <- expect_no_warning(read_picture(data_file("scan", "example.gel")))
  expect_identical(dim(picture$grey), c(1468L, 1358L))
  expect_gt(stats::median(picture_matrix(picture)), 0.85)
})

test_that("prostate samples are told apart, but not with shuffled labels", {
  found <- dige_classify(fitted("prostate", "prostate.txt", scale = "log2"))
  expect_gt(found$auc, 0.85)
  expect_lt(abs(mean(found$shuffled) - 0.5), 0.05)
})

test_that("the rice spots get about the pI and mass that their owners read", {
  x <- suppressMessages(read_dige(
    data_file("rice", "rice_roots_exported.xlsx"),
    data_file("rice", "design.csv")
  ))
  file <- data_file("rice", "pi-mw.csv")
  x <- expect_no_warning(suppressMessages(dige_calibrate(x, file)))
  read <- utils::read.csv(file)
  spots <- fData(x)[read$spot, ]
  expect_lt(stats::median(abs(spots$gel_pI - read$pI)), 0.25)
  expect_lt(max(abs(log(spots$gel_MW / read$MW))), 0.2)
})

tumour_fit <- function(stored, images, condition) {
  found <- stored$identifications
  values <- stored$log2[unique(found$spot), images]
  design <- data.frame(image = colnames(values), condition)
  x <- DigeSet(values, design, scale = "log2")
  suppressMessages(dige_fit(dige_annotate(x, found)))
}

test_that("splits of normal tissue show few shifts between forms", {
  withr::local_seed(1)
  stored <- readRDS(data_file("groups", "tumour.rds"))
  p <- replicate(8, {
    dige_isoforms(tumour_fit(stored, sample(27, 12), c("a", "b")))$p
  })
  expect_lt(mean(p < 0.05), 0.06)
  expect_lt(mean(p < 0.001), 0.004)
})

test_that("random sets do not stand out where most spots change", {
  withr::local_seed(1)
  stored <- readRDS(data_file("groups", "tumour.rds"))
  fit <- tumour_fit(stored, TRUE, stored$design$condition)
  genes <- unique(stats::na.omit(stored$identifications$gene))
  sets <- lapply(stats::setNames(nm = rep(3:30, 30)), sample, x = genes)
  names(sets) <- seq_along(sets)
  expect_message(p <- dige_enrich(fit, sets)$p, "background")
  expect_lt(mean(p < 0.05, na.rm = TRUE), 0.06)
})
