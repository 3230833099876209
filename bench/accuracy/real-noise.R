# Real noise: one real group is split in two at random, so that nothing changes
# but what is planted.

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.

# The planted changes are sized so that limma finds some of them, and not all.
real_groups <- list(
  "prostate, BPH" = list(set = "prostate", group = "BPH", effect = c(0.2, 0.7)),
  "prostate, G5" = list(set = "prostate", group = "G5", effect = c(0.2, 0.7)),
  "pecten" = list(set = "pecten", effect = c(0.5, 2)),
  "pig serum, whole" = list(
    set = "decyder", group = "Whole", effect = c(0.5, 2)
  ),
  "pig serum, depleted" = list(
    set = "decyder", group = "Depleted", effect = c(0.5, 2)
  )
)

# Eight pigs make only 35 splits, of four a side. Taken as samples of their own,
# their 16 images make eight a side, with dependence that nobody declared.
by_image <- real_groups[grep("^pig", names(real_groups))] |>
  lapply(c, apart = TRUE)
names(by_image) <- paste0(names(by_image), ", by image")
real_groups <- c(real_groups, by_image)

real_variants <- list(
  "nothing planted" = list(changed = 0), "10% planted" = list(changed = 0.1),
  "three a side" = list(changed = 0.1, samples = 6)
)

read_real <- function(set) {
  file <- c(
    prostate = "prostate.txt", pecten = "volumes.csv",
    decyder = "bva-export.csv"
  )
  arguments <- list(data_file(set, file[[set]]), data_file(set, "design.csv"))
  if (set == "prostate") arguments$scale <- "log2"
  x <- suppressMessages(do.call(read_dige, arguments))
  if (set != "decyder") {
    return(x)
  }
  samples <- dige:::sample_values(x)
  design <- pData(x)[samples$images, c("image", "sample", "condition")]
  DigeSet(samples$values, design, scale = "log2")
}

real_scenarios <- function() {
  sets <- vapply(real_groups, `[[`, "", "set")
  groups <- real_groups[dir.exists(data_file(sets))]
  unlist(recursive = FALSE, Map(function(name, group) {
    x <- read_real(group$set)
    if (!is.null(group$group)) x <- x[, x$condition == group$group]
    if (isTRUE(group$apart)) x$sample <- x$image
    Map(function(variant, settings) {
      scenario("real", name, variant, settings$changed, function() {
        chosen <- some_samples(x, settings$samples)
        split_and_plant(chosen, settings$changed, group$effect)
      }, c(own_pipelines, usual_pipelines))
    }, names(real_variants), real_variants)
  }, names(groups), groups))
}

some_samples <- function(x, count) {
  if (is.null(count)) x else x[, x$sample %in% sample(unique(x$sample), count)]
}

split_and_plant <- function(x, changed, effect) {
  n <- nrow(x)
  design <- pData(x)
  samples <- unique(design$sample)
  halves <- sample(rep_len(c("a", "b"), length(samples)))
  design$condition <- halves[match(design$sample, samples)]
  change <- (sample.int(n) <= changed * n) * sample(c(-1, 1), n, TRUE) *
    stats::runif(n, effect[1], effect[2])
  DigeSet(
    exprs(x) + outer(change, design$condition == "b"), design,
    x = fData(x)[["x"]], y = fData(x)[["y"]], scale = "log2",
    spots = data.frame(effect_a = 0, effect_b = change)
  )
}
# nolint end
