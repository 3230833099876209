# Columns of the design that bear on the answer, but are not in the formula.

# Columns that say what the conditions are, and so rightly coincide with them.
condition_words <- c(
  "group", "treatment", "genotype", "strain", "dose", "diagnosis", "disease",
  "status", "class", "label", "description", "colour", "color"
)

# The share of the variation within conditions that is too much to leave out.
much_variation <- 0.2

check_columns_outside <- function(x, formula = NULL) {
  samples <- sample_values(x)
  design <- pData(x)[samples$images, , drop = FALSE]
  modelled <- all.vars(formula)
  if (is.null(formula)) modelled <- c("condition", subject_column(x))
  outside <- setdiff(names(design), c(design_columns, modelled, "guess"))
  outside <- Filter(function(name) is_covariate(design[[name]]), outside)
  if (length(outside) == 0) {
    return(check_skipped(NA))
  }
  tested <- tested_factors(formula %||% ~condition, design)
  known <- do.call(cbind, c(
    list(technical_terms(design)), lapply(design[modelled], column_terms)
  ))
  gaps <- standardized_gaps(samples$values)
  check_ran(do.call(rbind, lapply(outside, function(name) {
    coincidence_finding(design, name, tested) %||%
      variation_finding(name, explained_share(gaps, known, design[[name]]))
  })))
}

# Neither a constant nor a name for each image, and mostly filled in.
is_covariate <- function(column) {
  if (!is.atomic(column) || !is.null(dim(column))) {
    return(FALSE)
  }
  known <- column[!is.na(column)]
  length(unique(known)) > 1 && length(known) > length(column) / 2 &&
    (is_measure(column) || anyDuplicated(known) > 0)
}

# Numbers that mostly repeat are labels.
is_measure <- function(column) {
  is.numeric(column) && length(unique(column)) > length(column) / 2
}

column_terms <- function(column) {
  if (!is_measure(column)) {
    return(dummies(as.character(column)))
  }
  known <- is.finite(column)
  replace(column, !known, mean(column[known]))
}

# The groups that a formula compares, without its random effects and subjects.
tested_factors <- function(formula, design) {
  terms <- attr(stats::terms(formula), "term.labels")
  fixed <- lapply(terms[!grepl("|", terms, fixed = TRUE)], str2lang)
  names <- unique(unlist(lapply(fixed, all.vars)))
  if ("condition" %in% names) {
    return("condition")
  }
  Filter(function(name) {
    !is_measure(design[[name]]) &&
      !named_like(name, c(subject_words, batch_words))
  }, names)
}

coincidence_finding <- function(design, name, tested) {
  for (factor in tested) {
    rows <- unique(stats::na.omit(design[c("sample", factor, name)]))
    groups <- as.character(rows[[factor]])
    if (describes_groups(name, rows[[name]], groups) ||
          !coincides(rows[[name]], groups)) {
      next
    }
    finer <- !is_measure(rows[[name]]) &&
      length(unique(rows[[name]])) > length(unique(groups))
    return(finding(
      "warning", "confounded_column", "The design's ", dQuote(name, FALSE),
      " coincides with ", factor, ", so whatever it does to a spot is counted ",
      "as a change. ", if (finer) {
        paste0("Add `(1 | ", as_term(name), ")` to the formula.")
      } else {
        paste(
          "No analysis can tell the two apart: that takes samples in which",
          "they are mixed. If it only describes the groups, delete the column."
        )
      }
    ))
  }
}

as_term <- function(name) deparse1(as.name(name), backtick = TRUE)

# As "wt" and "ko" do for "wt_drug" and "ko_drug".
describes_groups <- function(name, column, groups) {
  spelled <- mapply(
    grepl, fold_name(as_text(column)), fold_name(groups), fixed = TRUE
  )
  named_like(name, condition_words) ||
    (all(spelled) && !named_like(name, batch_words))
}

# Whether one of the two is nested in the other, or a measure all but is.
coincides <- function(column, groups) {
  count <- function(labels) NROW(unique(labels))
  if (count(groups) < 2 || count(column) < 2 || !anyDuplicated(groups)) {
    return(FALSE)
  }
  if (is_measure(column)) {
    left <- sum((column - stats::ave(column, groups))^2) /
      sum((column - mean(column))^2)
    df <- c(length(column) - count(groups), count(groups) - 1)
    return(isTRUE(left < min(0.25, stats::qbeta(0.002, df[1] / 2, df[2] / 2))))
  }
  pairs <- count(data.frame(column, groups))
  pairs == count(groups) ||
    (pairs == count(column) && pairs <= length(column) / 2)
}

# Mean squared gaps in which every spot has the same say; NULL with too few.
standardized_gaps <- function(values) {
  values <- values - rowMeans(values, na.rm = TRUE)
  values <- centre_columns(values)
  gaps <- mean_squared_gaps(values / sqrt(rowMeans(values^2, na.rm = TRUE)))
  if (nrow(values) >= 30) replace(gaps, is.na(gaps), mean(gaps, na.rm = TRUE))
}

# The share of the variance left by the `known` terms that `column` explains,
# beyond what any column would; NA if it cannot be told from chance.
explained_share <- function(gaps, known, column) {
  fits <- list(qr(known), qr(cbind(known, column_terms(column))))
  df <- nrow(known) - vapply(fits, `[[`, 0L, "rank")
  if (is.null(gaps) || anyNA(gaps) || df[2] < 3) {
    return(NA)
  }
  # With a constant among the terms, -gaps / 2 serves for the inner products.
  squares <- vapply(fits, function(fit) -sum(diag(qr.resid(fit, gaps))), 0)
  # Spots that move together count as fewer. The more unequal the eigenvalues of
  # what the known terms leave, the fewer they are.
  left <- qr.resid(fits[[1]], t(qr.resid(fits[[1]], gaps)))
  unequal <- max(df[1] * sum(left^2) / squares[1]^2 - 1, 1e-6)
  spots <- (df[1] + 1) / unequal
  f <- ((squares[1] - squares[2]) / (df[1] - df[2])) / (squares[2] / df[2])
  real <- df[1] > df[2] &&
    isTRUE(f > stats::qf(0.998, spots * (df[1] - df[2]), spots * df[2]))
  if (real) 1 - (squares[2] / df[2]) / (squares[1] / df[1]) else NA
}

variation_finding <- function(name, share) {
  if (isTRUE(share >= much_variation)) {
    finding(
      "warning", "influential_column", "The design's ", dQuote(name, FALSE),
      " explains ", round(100 * share), "% of the variation between ",
      "replicates, but the model leaves it out. That hides changes, and makes ",
      "false ones where it is out of balance. Add `+ ", as_term(name),
      "` to the formula, which by default is `~ condition`."
    )
  }
}

find_guesses <- function(x) {
  if (guess_mark %in% pData(x)[["guess"]]) {
    finding(
      "note", "guessed_conditions", "The design marks its conditions as ",
      "guessed from the images' names. Check them, and delete its column ",
      "\"guess\"."
    )
  }
}
