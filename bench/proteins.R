# Shifts between forms, pathways and calibration, from the repository's root,
# with dige installed:
#
#   Rscript bench/proteins.R [experiments = 10] [isoforms|pathways|calibration]
#
# It prints the tables of docs/accuracy.md.

suppressPackageStartupMessages(library(dige))
source("bench/harness.R")

given <- commandArgs(trailingOnly = TRUE)
settings <- replace(c("10", ""), seq_along(given), given)
runs <- seq_len(as.integer(settings[1]))
quietly <- function(code) suppressWarnings(suppressMessages(code))
tumour <- readRDS(data_file("groups", "tumour.rds"))
found <- tumour$identifications

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.

# Each gives an experiment with identifications, in which nothing changes.
tissue <- function(size, group = "normal") {
  function() {
    images <- sample(which(tumour$design$condition == group), 2 * size)
    values <- tumour$log2[unique(found$spot), images]
    design <- data.frame(image = colnames(values), condition = c("a", "b"))
    dige_annotate(DigeSet(values, design, scale = "log2"), found)
  }
}

# The spots of a protein share a biological variation with this SD.
gels <- function(design, shared, ...) {
  function() {
    x <- dige_normalize(simulate_dige(600, design, changed = 0, ...))
    protein <- rep(1:600, sample(2:7, 600, TRUE, 6:1))[1:600]
    draw <- function(unit) {
      unit <- as.integer(factor(unit))
      matrix(stats::rnorm(600 * max(unit, na.rm = TRUE)), 600)[protein, unit]
    }
    subject <- if (is.null(x$subject)) x$sample else x$subject
    common <- shared * (draw(x$sample) + draw(subject)) / 2
    common[, is_pool(x)] <- 0
    exprs(x) <- exprs(x) + common
    dige_annotate(x, data.frame(spot = rownames(x), protein = protein))
  }
}

is_pool <- function(x) x$dye %in% "Cy2"
groups_of <- function(x) unique(as.character(x$condition[!is_pool(x)]))

# Adds `change` to the second condition.
planted <- function(x, change) {
  second <- x$condition == groups_of(x)[2]
  exprs(x)[, second] <- exprs(x)[, second] + change
  x
}

# limma's input: ratios to the standard, or each subject's mean of them, and a
# design whose second column is the condition.
peer_input <- function(x) {
  values <- exprs(x)
  pool <- is_pool(x)
  if (any(pool)) values <- values - values[, pool][, match(x$gel, x$gel[pool])]
  design <- stats::model.matrix(~ factor(x$condition[!pool], groups_of(x)))
  values <- values[, !pool]
  subject <- x$subject[!pool]
  if (!is.null(subject)) {
    values <- t(limma::avereps(t(values), subject))
    return(list(values = values, design = design[!duplicated(subject), ]))
  }
  if (any(pool)) design <- cbind(design, x$dye[!pool] == "Cy5")
  list(values = values, design = design)
}

splice_p <- function(x, members) {
  input <- peer_input(x)
  fit <- limma::lmFit(input$values[members$spot, ], input$design)
  tested <- !is.na(fit$coefficients[, 2] + fit$sigma)
  tests <- limma::diffSplice(
    fit[tested, ], members$protein[tested], verbose = FALSE
  )
  p <- cbind(tests$gene.F.p.value[, 2], tests$gene.simes.p.value[, 2])
  `rownames<-`(p, rownames(tests$gene.F.p.value))
}

# A third of the proteins change as a whole, by up to twofold. A second fit has
# a shift in a fifth too: along the train, or in one spot. Spots that hold two
# proteins would pass a change on, so their proteins get none.
isoform_run <- function(make, size) {
  x <- make()
  members <- dige:::spot_proteins(x)
  trains <- Filter(\(own) length(own) > 1, split(members$spot, members$protein))
  sole <- setdiff(names(trains), members$protein[members$shared])
  whole <- shift <- stats::setNames(numeric(nrow(x)), rownames(x))
  for (own in trains[sample(sole, length(sole) / 3)]) {
    whole[own] <- stats::runif(1, -1, 1)
  }
  shifted <- sample(sole, length(trains) / 5)
  for (own in trains[shifted]) {
    along <- seq(0.5, -0.5, length.out = length(own))
    shift[own] <- size * if (stats::runif(1) < 0.5) along else own == own[1]
  }
  p_of <- function(x) {
    pair <- paste(groups_of(x)[2], "-", groups_of(x)[1])
    ours <- dige_isoforms(dige_fit(x, contrasts = pair))
    theirs <- splice_p(x, members)
    cbind(
      ours$p[match(names(trains), ours$protein)],
      theirs[match(names(trains), rownames(theirs)), ]
    )
  }
  null <- p_of(planted(x, whole))
  calls <- apply(p_of(planted(x, whole + shift)), 2, stats::p.adjust, "BH")
  calls <- !is.na(calls) & calls < 0.05
  true <- names(trains) %in% shifted
  c(
    vapply(c(0.05, 0.001), \(at) colMeans(null < at, na.rm = TRUE), 1:3 / 1),
    colSums(calls[!true, ]) / pmax(colSums(calls), 1), colMeans(calls[true, ])
  )
}

shares <- function(values, by) {
  text <- sprintf("%.*f", ifelse(values < 0.01, 2L, 1L), 100 * values)
  vapply(split(text, (seq_along(text) - 1) %/% by), paste, "", collapse = " / ")
}

print_means <- function(name, by, run, times = 1) {
  set.seed(1)
  results <- sapply(rep(runs, times), function(i) quietly(run()))
  print_row(name, shares(rowMeans(results, na.rm = TRUE), by))
}

if (grepl(settings[2], "isoforms")) {
  print_header(c("noise", "p < 0.05", "p < 0.001", "false share", "power"))
  cases <- list(
    "simulated, 6 gels" = list(gels("dye_swap", 0.3), 0.8),
    "the same, independent spots" = list(gels("dye_swap", 0), 0.8),
    "as the first, lost image by image" =
      list(gels("dye_swap", 0.3, missing_by = "image"), 0.8),
    "simulated, subjects and times" = list(gels("time_course", 0.3), 0.8),
    "normal tissue, 4 a side" = list(tissue(4), 1.5),
    "normal tissue, 13 a side" = list(tissue(13), 0.8),
    "tumours, 7 a side" = list(tissue(7, "tumour"), 1.5)
  )
  for (name in names(cases)) {
    # Real noise differs more from one draw to the next.
    times <- if (grepl("a side", name)) 4 else 1
    print_means(name, 3, function() do.call(isoform_run, cases[[name]]), times)
  }
}

# dige's p, and camera's with its default correlation and with each set's own.
# camera gets one row for each protein, the mean of its spots.
set_p <- function(x, sets, fit = dige_fit(x)) {
  ours <- dige_enrich(fit, sets)
  input <- peer_input(x)
  means <- limma::avereps(input$values[found$spot, ], found$accession)
  camera <- function(...) {
    limma::camera(means, sets, input$design, 2, sort = FALSE, ...)$PValue
  }
  ours <- ours[match(names(sets), ours$set), ]
  cbind(ours$p, camera(), camera(inter.gene.cor = NA), ours$p_mixed)
}

random_sets <- function(count, sizes = 3:30) {
  proteins <- unique(found$accession)
  sets <- lapply(sample(sizes, count, TRUE), sample, x = proteins)
  stats::setNames(sets, seq_len(count))
}

# Each is a protein with those that follow it most closely in the other group.
correlated_sets <- function(count) {
  others <- tumour$log2[found$spot, tumour$design$condition == "tumour"]
  alike <- stats::cor(t(limma::avereps(others, found$accession)))
  lapply(random_sets(count), function(set) {
    names(sort(-alike[set[1], ]))[seq_along(set)]
  })
}

tails <- function(p) c(colMeans(p < 0.05), colMeans(p < 0.001))

if (grepl(settings[2], "pathways")) {
  print_header(c("sets", "p < 0.05", "p < 0.001"))
  both <- DigeSet(tumour$log2, tumour$design, scale = "log2") |>
    dige_annotate(found) |>
    quietly()
  fit <- quietly(dige_fit(both))
  print_means("random; tumour against normal", 4, function() {
    tails(set_p(both, random_sets(500), fit))
  })
  for (size in c(4, 13)) {
    split <- paste0("; normal, ", size, " a side")
    print_means(paste0("random", split), 4, function() {
      tails(set_p(tissue(size)(), random_sets(200)))
    })
    print_means(paste0("correlated", split), 4, function() {
      tails(set_p(tissue(size)(), correlated_sets(200)))
    })
    print_means(paste0("10 proteins up by 0.3", split), 4, function() {
      x <- tissue(size)()
      sets <- random_sets(4, c(10, 10))
      up <- rownames(x) %in% found$spot[found$accession %in% unlist(sets)]
      tails(set_p(planted(x, 0.3 * up), sets))
    })
  }
}

if (grepl(settings[2], "calibration")) {
  rice <- quietly(read_dige(
    data_file("rice", "rice_roots_exported.xlsx"),
    data_file("rice", "design.csv")
  ))
  markers <- utils::read.csv(data_file("rice", "pi-mw.csv"))
  known <- cbind(markers, fData(rice)[markers$spot, c("x", "y")])
  misses <- sapply(seq_len(nrow(known)), function(i) {
    own <- fData(quietly(dige_calibrate(rice, markers[-i, ])))[known$spot[i], ]
    line <- function(formula) {
      stats::predict(stats::lm(formula, known[-i, ]), known[i, ])
    }
    c(c(own$gel_pI, line(pI ~ x)) - known$pI[i],
      c(log(own$gel_MW), line(log(MW) ~ y)) - log(known$MW[i]))
  })
  errors <- sqrt(rowMeans(misses^2))
  print_header(c("rice, each spot held out", "dige", "a straight line"))
  print_row("pI", sprintf("%.2f", errors[1:2]))
  print_row("mass", sprintf("%.0f%%", 100 * expm1(errors[3:4])))
  invisible(dige_calibrate(rice, markers))

  # A simulated strip of pH 3 to 10, five times as steep at one end as within.
  strip <- stats::approxfun(c(0, 12, 50, 70, 85, 100), c(3, 4.8, 6, 6.8, 8, 10))
  print_header(c(
    "markers", "error", "sound one left out", "wrong one found", "error then"
  ))
  set.seed(1)
  for (n in c(5, 7, 10, 25)) {
    means <- rowMeans(replicate(10 * length(runs), {
      at <- seq(2, 98, length.out = n) + stats::runif(n, -2, 2)
      read <- strip(at) + stats::rnorm(n, sd = 0.05)
      wrong <- seq_len(n) == sample.int(n, 1)
      sound <- dige:::robust_curve(at, read)
      spoilt <- dige:::robust_curve(at, read + wrong * sample(c(-2, 2), 1))
      error <- function(curve) {
        sqrt(mean((dige:::curve_at(curve, 5:95) - strip(5:95))^2))
      }
      c(error(sound), any(sound$wrong), spoilt$wrong[wrong], error(spoilt))
    }))
    formats <- c("%.2f", "%.0f%%", "%.0f%%", "%.2f")
    print_row(n, sprintf(formats, means * c(1, 100, 100, 1)))
  }
}
# nolint end
