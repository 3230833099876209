# Gels and images that stand out from the others.

# A row for each image: its design, its `spots`, its `scatter` and its gel's.
image_scatter <- function(x) {
  samples <- sample_values(x)
  design <- pData(x)[samples$images, ]
  gaps <- robust_gaps(samples$values)
  gaps[same_label(design$gel) | same_label(design$sample)] <- NA
  images <- pData(x)[design_columns]
  images$spots <- colSums(!is.na(exprs(x)))
  images$scatter <- NA_real_
  images$scatter[samples$images] <- relative_scatter(gaps, design$condition)
  images$gel_scatter <- gel_scatter(x)[as.integer(gels_of(x))]
  images
}

same_label <- function(labels) {
  codes <- match(labels, labels)
  outer(codes, codes, `==`)
}

# Mean squared gaps that ignore each column's level, with every value pulled in
# to five robust SDs of its spot's median.
robust_gaps <- function(values) {
  values <- values - spot_medians(values)
  values <- centre_columns(values)
  # A spot's own median gives a zero that says nothing of the spread.
  usual <- 1.4826 * stats::median(abs(values[values != 0]), na.rm = TRUE)
  gaps <- mean_squared_gaps(clamp(values, max(5 * usual, 0, na.rm = TRUE)))
  gaps[crossprod(!is.na(values)) < 30] <- NA
  diag(gaps) <- NA
  gaps
}

# Each column's own noise, as a multiple of the typical column's. A gap is the
# sum of two columns' variances, so half the typical gap belongs to the other.
relative_scatter <- function(gaps, groups) {
  peers <- same_label(groups) & !is.na(gaps)
  own <- vapply(seq_len(nrow(gaps)), function(i) {
    near <- sort(gaps[i, peers[i, ]])
    if (length(near) < 2) near <- sort(gaps[i, ])[1]
    # The lower median: one bad peer in two does not count against a column.
    near[ceiling(length(near) / 2)]
  }, 0)
  typical <- stats::median(own, na.rm = TRUE)
  if (sum(!is.na(own)) < 4 || typical < 1e-12) {
    return(rep(NA_real_, length(own)))
  }
  sqrt(pmax(2 * own / typical - 1, 0.1))
}

# The same for the gels' mean images; NA if no gel has two images. Gels are
# compared with those that carry the same conditions.
gel_scatter <- function(x) {
  by_gel <- images_by_gel(x)
  if (all(lengths(by_gel) == 1)) {
    return(rep(NA_real_, length(by_gel)))
  }
  means <- vapply(by_gel, function(images) {
    rowMeans(exprs(x)[, images, drop = FALSE], na.rm = TRUE)
  }, numeric(nrow(x)))
  loads <- vapply(by_gel, function(images) {
    toString(sort(as.character(x$condition[images])))
  }, "")
  relative_scatter(robust_gaps(matrix(means, nrow(x))), loads)
}

stands_out <- function(scatter, limit) {
  spread <- stats::mad(log(scatter), na.rm = TRUE)
  (scatter >= limit & log(scatter) > 3.5 * spread) %in% TRUE
}

# The checks of outliers, swaps and few spots. An image is blamed only once: a
# swapped one is no outlier, and nor are those of an outlying gel, or those that
# are `blamed` already.
image_checks <- function(images, swaps, limit, blamed) {
  images[blamed, c("scatter", "gel_scatter", "resembles")] <- NA
  images$ambiguous <- swaps$ambiguous
  noisy <- stands_out(images$scatter, limit) & is.na(images$resembles)
  gels <- outlying_gels(images, noisy, limit)
  on_bad_gel <- images$gel %in% names(gels)
  noisy <- noisy & !on_bad_gel
  swapped <- images[!is.na(images$resembles) & !on_bad_gel, ]
  outliers <- rbind(
    outlying_gel_findings(gels), outlying_image_findings(images[noisy, ])
  )
  list(
    outliers = if (is.null(outliers) && all(is.na(images$scatter))) {
      check_skipped("there are too few replicates or spots")
    } else {
      check_ran(outliers, images$image[on_bad_gel | noisy])
    },
    swaps = if (swaps$ran) {
      check_ran(
        swap_findings(swapped), swapped$image,
        if (any(swapped$ambiguous)) {
          "with so few samples, a swap cannot be told from a batch"
        } else {
          swaps$reason
        }
      )
    } else {
      swaps
    },
    few_spots = check_spot_counts(images)
  )
}

# The relative scatter of each outlying gel, by name.
outlying_gels <- function(images, noisy, limit) {
  gel <- in_order(images$gel)
  over_gel <- function(values, f) vapply(split(values, gel), f, 0)
  noisy_samples <- over_gel(noisy, sum)
  all_noisy <- noisy_samples > 0 &
    noisy_samples == over_gel(!is.na(images$scatter), sum)
  apart <- over_gel(images$gel_scatter, max)
  worst <- over_gel(replace(images$scatter, !noisy, 0), max)
  outlying <- all_noisy | (stands_out(apart, limit) & noisy_samples == 0)
  ifelse(all_noisy, worst, apart)[outlying]
}

outlying_gel_findings <- function(scatter) {
  if (length(scatter) > 0) {
    finding(
      "warning", "outlying_gel", "Gel ", dQuote(names(scatter), FALSE),
      sprintf(" is an outlier: it scatters %.1f times as much as a ", scatter),
      "typical gel. Check its run and its spot matching, and try leaving it ",
      "out ", by_excluding_each(names(scatter)), "."
    )
  }
}

outlying_image_findings <- function(images) {
  if (nrow(images) > 0) {
    finding(
      "warning", "outlying_image", "Image ", dQuote(images$image, FALSE),
      sprintf(" is an outlier: it scatters %.1f times ", images$scatter),
      "as much as a typical sample. Check its extract, its labelling and its ",
      "scan, and try leaving it out ", by_excluding_each(images$image), "."
    )
  }
}

swap_findings <- function(images) {
  if (nrow(images) == 0) {
    return(NULL)
  }
  named <- ifelse(
    images$sample == images$image, "",
    paste0(" (sample ", dQuote(images$sample, FALSE), ")")
  )
  finding(
    ifelse(images$ambiguous, "note", "warning"),
    ifelse(images$ambiguous, "swap_or_batch", "sample_swap"),
    "Image ", dQuote(images$image, FALSE), named,
    " is labelled ", dQuote(images$condition, FALSE), " but looks like ",
    dQuote(images$resembles, FALSE), ". Check whether samples were swapped, ",
    "or whether something else, such as a batch, sets it apart. Correct the ",
    "design, or leave it out ", by_excluding_each(images$image), "."
  )
}

check_spot_counts <- function(images) {
  if (nrow(images) < 3) {
    return(check_skipped("there are under three images"))
  }
  typical <- stats::median(images$spots)
  sparse <- images[images$spots < typical / 2, ]
  check_ran(if (nrow(sparse) > 0) {
    finding(
      "warning", "few_spots", "Image ", dQuote(sparse$image, FALSE),
      " has only ", count_of(sparse$spots, "spot"), ", where a typical image ",
      "has ", with_commas(round(typical)), ". Check its spot detection, or ",
      "leave it out ", by_excluding_each(sparse$image), "."
    )
  }, sparse$image)
}
