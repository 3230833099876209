# One real group is split in two, so that nothing changes but what is planted.

# `values` with a tenth of the spots changed in the `second` images, fitted by
# the default and by limma: the `false` share of each list, and its `power`.
plant_and_find <- function(values, second, sizes) {
  changed <- sample.int(nrow(values)) <= nrow(values) / 10
  change <- changed * sample(c(-1, 1), nrow(values), TRUE) *
    stats::runif(nrow(values), sizes[1], sizes[2])
  design <- data.frame(
    image = colnames(values), condition = ifelse(second, "b", "a")
  )
  x <- DigeSet(values + outer(change, second), design, scale = "log2") |>
    dige_normalize("stable") |>
    suppressWarnings() |>
    suppressMessages()
  peer <- limma::lmFit(exprs(x), cbind(1, second)) |> suppressWarnings()
  p <- cbind(
    default = c(suppressMessages(dige_fit(x))$p),
    limma = limma::eBayes(peer)$p.value[, 2]
  )
  called <- apply(p, 2, function(p) (stats::p.adjust(p, "BH") < 0.05) %in% TRUE)
  rbind(
    false = colSums(called & !changed) / pmax(colSums(called), 1),
    power = colMeans(called[changed, ])
  )
}

read_real <- function(set, file, ...) {
  suppressMessages(
    read_dige(data_file(set, file), data_file(set, "design.csv"), ...)
  )
}

test_that("on real noise the default finds more than limma, and is sound", {
  prostate <- read_real("prostate", "prostate.txt", scale = "log2")
  groups <- list(
    list(exprs(prostate)[, prostate$condition == "BPH"], c(0.2, 0.7)),
    list(exprs(prostate)[, prostate$condition == "G5"], c(0.2, 0.7)),
    list(exprs(read_real("pecten", "volumes.csv")), c(0.5, 2))
  )
  set.seed(1)
  for (group in groups) {
    scores <- replicate(30, {
      second <- sample(rep_len(c(FALSE, TRUE), ncol(group[[1]])))
      plant_and_find(group[[1]], second, group[[2]])
    })
    power <- rowMeans(scores["power", , ])
    expect_gt(power[["default"]], 1.05 * power[["limma"]])
    expect_lt(mean(scores["false", "default", ]), 0.06)
    # If one list in 100 is bad, over two of 30 are 0.3% of the time.
    expect_lte(sum(scores["false", "default", ] > 0.2), 2)
  }
})
