# The numbers behind the report's results. Indices count from zero.

results_data <- function(parts, samples, rule) {
  if (is.null(parts$fit)) {
    return(list(comparisons = list()))
  }
  x <- parts$data
  level <- parts$settings[["level"]] %||% 0.95
  questions <- parts$questions
  ids <- questions$id
  answers <- parts$answers
  if (sum(questions$role == "asked") == 1) answers$fdr_overall <- NULL
  results <- parts$results
  if (!has_usable_fdr_star(parts$permutation)) results$fdr_star <- NULL
  comparisons <- Map(
    comparison_data, split(answers, answers$contrast),
    split(results, factor(results$contrast, ids)), list(samples)
  )
  list(
    spots = spots_data(x, parts[["picture"]]$gel),
    picture = picture_data(parts[["picture"]]),
    clusters = clusters_data(parts, asked_answers(parts)),
    strips = strips_data(parts$fit, samples$images),
    cells = cells_data(parts$fit, shown_factors(parts$fit)),
    verdict = scalar(verdict_word(rule)),
    permutations = scalar(parts$permutation$n %||% 0),
    level = scalar(paste0(as_text(100 * level), "%")),
    abundance = list(
      values = scalar(pack_values(t(samples$values))),
      digits = scalar(paste(base64_digits, collapse = "")),
      label = scalar(samples$label),
      paired = scalar(!samples$standardized && anyDuplicated(x$gel) > 0)
    ),
    specks = specks_data(parts$fit[["outliers"]], x, samples),
    comparisons = unname(Map(
      c, comparisons, lapply(split(questions, in_order(ids)), words_data),
      sides_data(parts$fit)[ids], axes_data(parts$fit, questions)
    ))
  )
}

words_data <- function(question) {
  lapply(list(
    title = question_titles(question), label = question$label,
    asked = question$role == "asked",
    unsigned = question$kind == "term" && !question$directed
  ), scalar)
}

# The strips above the heat map, in one range of colours.
strips_data <- function(fit, images) {
  strips <- unname(factor_strips(fit$data, fit, images))
  levels <- unlist(lapply(strips, levels))
  list(
    levels = levels, colours = margin_colours(levels),
    of = lapply(strips, function(own) match(own, levels) - 1L)
  )
}

# The simulator's truth, under a name that cannot pass for a verdict.
with_truth_named <- function(table, x) {
  simulated <- all(c("train", "changed") %in% names(fData(x)))
  if (simulated && !is.null(table)) {
    names(table)[names(table) == "changed"] <- "simulated_change"
  }
  table
}

# Positions are those on `gel`, if the picture shows one.
spots_data <- function(x, gel) {
  details <- with_truth_named(spot_details(x), x)
  named <- has_proteins(x)
  if (named) details[c("protein", "protein_name")] <- NULL
  c(
    list(id = rownames(x), size = round(spot_strength(x), 2)),
    if (has_positions(x)) lapply(spot_positions(x, gel), tidied, 7),
    if (!is.null(calibration_of(x))) {
      list(axes = lapply(gel_axes(x, spot_positions(x, gel)), function(axis) {
        list(title = scalar(axis$title), at = axis$at, labels = axis$labels)
      }))
    },
    if (named) protein_data(x),
    list(details = unname(Map(detail_data, names(details), details)))
  )
}

protein_data <- function(x) {
  members <- spot_proteins(x)
  accessions <- unique(members$protein)
  spots <- factor(members$spot, rownames(x))
  listed <- function(text) c(tapply(text, spots, paste, collapse = "; "))
  list(
    caption = replace(spot_captions(x), table(spots) == 0, NA),
    protein = unname(listed(members$name)),
    accession = unname(listed(members$protein)),
    links = list(accession = accessions, url = accession_url(accessions))
  )
}

# NULL without a picture, or without a package to encode it.
picture_data <- function(picture) {
  installed <- function(name) requireNamespace(name, quietly = TRUE)
  format <- if (!is.null(picture)) Find(installed, c("jpeg", "png"))
  if (is.null(format)) {
    return(NULL)
  }
  bytes <- switch(format,
    jpeg = jpeg::writeJPEG(picture_matrix(picture), raw(), quality = 0.85),
    png = png::writePNG(picture_matrix(picture))
  )
  text <- gsub("\n", "", jsonlite::base64_enc(bytes), fixed = TRUE)
  list(
    url = scalar(paste0("data:image/", format, ";base64,", text)),
    extent = unname(picture_extent(picture))
  )
}

# Where the volcano's scales end, short of any wild spot. NA if there is none.
volcano_edges <- function(rows) {
  edges <- c(
    scale_edge(abs(rows$log2_fc), rows$spot, least = 2),
    scale_edge(-log10(pmax(rows$p, 1e-300)), rows$spot, least = 10)
  )
  signif(replace(edges, is.infinite(edges), NA), 4)
}

# For each contrast, the means and counts of its two sides, if it has sides.
sides_data <- function(fit) {
  sides <- contrast_sides(fit)
  summaries <- lapply(side_summaries(fit), matrix, ncol = ncol(sides))
  side_data <- function(side, contrast) {
    list(
      name = scalar(side_name(fit, sides[, contrast], side)),
      mean = round(summaries[[paste0("mean_", side)]][, contrast], 2),
      n = summaries[[paste0("n_", side)]][, contrast]
    )
  }
  lapply(stats::setNames(seq_len(ncol(sides)), colnames(fit$p)), function(k) {
    list(sides = if (any(sides[, k] > 0)) lapply(1:2, side_data, k))
  })
}

detail_data <- function(name, values) {
  type <- if (is.logical(values)) "flag" else "text"
  if (is.numeric(values)) type <- "number"
  plain <- switch(type, flag = as.logical, number = as.double, as.character)
  list(name = scalar(name), type = scalar(type), values = plain(values))
}

# `rows` are one question's answers, and `results` its rows of dige_results(),
# of which a term has none.
comparison_data <- function(rows, results, samples) {
  values <- samples$values
  own <- function(table, names) {
    if (nrow(table) > 0) table[intersect(names, names(table))]
  }
  unit <- stats::na.omit(results[["unit"]])
  sloped <- if (length(unit) > 0) c("log2_fc_range", "partial_r")
  sizes <- c(rows["log2_fc"], own(results, c("ci_low", "ci_high", sloped)))
  rates <- c(own(rows, c("p", "fdr", "fdr_overall")), own(results, "fdr_star"))
  top <- utils::head(order(rows$p, na.last = NA), 30)
  heat <- if (length(top) > 0) heat_map(values[top, , drop = FALSE])
  c(
    lapply(sizes, signif, 5), lapply(rates, signif, 4), own(results, "n_gels"),
    list(
      note = if (!all(is.na(rows$note))) rows$note,
      call = rows$call, histogram = p_histogram(rows$p),
      bound = which(rows$bound) - 1L,
      unit = if (length(unit) > 0) scalar(unit[1]),
      edge = volcano_edges(rows[!is.na(rows$p + rows$log2_fc), ]),
      heat = list(
        spots = top[heat$spots$order] - 1L, samples = heat$samples$order - 1L,
        limit = scalar(signif(heat$limit %||% 1, 5))
      )
    )
  )
}

base64_digits <- c(LETTERS, letters, 0:9, "+", "/")

# Two characters a value, a third the size of JSON: hundredths from -20.47 to
# 20.47, or zero for a missing one.
pack_values <- function(values) {
  codes <- as.integer(round(100 * clamp(values, 20.47))) + 2048L
  codes[is.na(codes)] <- 0L
  digits <- charToRaw(paste(base64_digits, collapse = ""))
  rawToChar(digits[rbind(codes %/% 64L, codes %% 64L) + 1L])
}
