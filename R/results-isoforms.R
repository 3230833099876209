#' Find proteins that shift between forms
#'
#' Tests, for each protein with several spots, whether they change differently.
#' A phosphorylation moves a protein along its train, and a cleavage moves it
#' down the gel, while its total may stay the same.
#'
#' On each image, each spot is set against the mean of the protein's other spots
#' there, so the protein's own level cancels. These log ratios are fitted as the
#' spots were: with the same model, design, gels and subjects, and nothing
#' imputed. (After `"channels"`, whose p-values are too small, the model is
#' `"components"`.) Each ratio has its own variance, as some forms are noisier
#' than others.
#'
#' `f` is the mean of the ratios' squared t, or for a term their F. Its p-value
#' allows for the correlations of their residuals: each test is put on the scale
#' of chi-squared, and their sum is referred to a sum of chi-squares weighted by
#' the eigenvalues of those correlations.
#'
#' A spot that is absent from one side has no ratio. It shows a shift if its
#' absence is significant, and its least change also exceeds the change in the
#' other spots. That test joins the first by Bonferroni's rule.
#'
#' The test is of any difference, even after `beyond` or `within`. A difference
#' need not be a modification: a `shared` spot may change through its other
#' protein, and background or saturation can shrink the change of a very weak or
#' strong spot. So look at [plot_isoforms()].
#'
#' @inheritParams dige_proteins
#' @param fdr The false discovery rate at which a row is `significant`. The
#'   default is the one that [dige_analyze()] was given, or else 0.05.
#' @return A data frame with a row per protein of several spots and question,
#'   the strongest evidence first within each question:
#'   * `protein`, `protein_name`, and `contrast`, the contrast or term;
#'   * `spots`, their number, and how many are `shared` with another protein;
#'   * `f`, `p`, and `fdr` among these proteins. They are NA if fewer than two
#'     spots can be compared;
#'   * `significant`, which allows for all these questions together, as in
#'     [dige_results()];
#'   * if the spots have a pI, from [dige_calibrate()] or the gel program,
#'     `shift`: the side that gains, `"acidic"` or `"basic"`, by the slope of
#'     the spots' changes on their pI. Like the sign of a fold change, it means
#'     little unless the row is significant. An F-test has none;
#'   * if they have a mass, `mass_shift`: likewise `"lighter"` or `"heavier"`,
#'     where the spots differ by a fifth in mass;
#'   * `spot_ids`.
#' @eval references_to("kuonen")
#' @examples
#' x <- dige_normalize(simulate_dige(n_spots = 200, design = "dye_swap"))
#' found <- data.frame(spot = featureNames(x), protein = fData(x)$train)
#' head(dige_isoforms(dige_annotate(dige_fit(x), found)), 3)
#' @export
dige_isoforms <- function(x, contrasts = NULL, fdr = NULL) {
  parts <- parts_of(x, "fit")
  need_proteins(parts$data)
  questions <- chosen_questions(parts$fit, contrasts)
  table <- isoform_table(parts$fit, questions, rule_of(parts, fdr))
  if (nrow(table) == 0) dige_inform("No protein has several spots.", "untested")
  table
}

isoform_table <- function(fit, questions, rule) {
  members <- spot_proteins(fit$data)
  members$row <- match(members$spot, rownames(fit$data))
  proteins <- split(members, in_order(members$protein))
  proteins <- unname(Filter(function(own) nrow(own) > 1, proteins))
  each <- function(type, value) vapply(proteins, value, type)
  trains <- lapply(proteins, `[[`, "row")
  # Proteins that were found in the same spots are one test.
  distinct <- unique(trains)
  fit <- with_term_tests(fit, questions$name[questions$kind == "term"])
  tests <- ratio_tests(fit, distinct, questions)
  places <- list(
    shift = gel_measure(fit$data, "pI"),
    mass_shift = gel_measure(fit$data, "MW")
  )
  tables <- lapply(seq_len(nrow(questions)), function(k) {
    spots <- whole_tests(fit, questions[k, ])
    test <- tests[[k]][match(trains, distinct), , drop = FALSE]
    p <- as.double(Map(with_absences, test[, "p"], lapply(trains, \(rows) {
      spots[rows, ]
    })))
    signed <- questions$kind[k] == "contrast" || questions$directed[k]
    sides <- Map(function(place, name) {
      side <- each("", function(own) {
        gaining_side(spots$log2_fc[own$row], place[own$row], name)
      })
      replace(side, is.na(p) | !signed, NA)
    }, Filter(length, places), names(Filter(length, places)))
    list2DF(c(list(
      protein = each("", \(own) own$protein[1]),
      protein_name = each("", \(own) own$name[1]),
      contrast = rep(questions$id[k], length(p)), spots = lengths(trains),
      shared = each(0L, \(own) sum(own$shared)), f = unname(test[, "f"]), p = p,
      fdr = stats::p.adjust(p, "BH"), significant = logical(length(p))
    ), sides, list(
      spot_ids = each("", \(own) paste(own$spot, collapse = "; "))
    )))
  })
  with_verdicts(tables, rule)
}

# One table from each question's, whose rows are in step. They get the verdict
# that spots get, and are put in order of evidence.
with_verdicts <- function(tables, rule) {
  p <- do.call(cbind, lapply(tables, `[[`, "p"))
  screened <- if (nrow(p) > 0) screen_rates(p) else numeric()
  as.data.frame(data.table::rbindlist(lapply(tables, function(table) {
    table$significant <- at_most(pmax(table$fdr, screened), rule$fdr)
    table[order(table$p), ]
  })))
}

# For each question, a matrix with the `f` and `p` of each of the `trains`,
# which are vectors of row numbers.
ratio_tests <- function(fit, trains, questions) {
  blank <- array(NA_real_, c(length(trains), 2), list(NULL, c("f", "p")))
  # Unless a question is about the level itself, as with `~ 1`.
  constant <- qr.coef(qr(fit$design), rep(1, nrow(fit$design)))
  levelled <- all(abs(colSums(constant * fit$contrasts, na.rm = TRUE)) < 1e-8)
  values <- kept_values(fit)
  ratios <- lapply(trains, function(rows) {
    within_protein(values[rows, , drop = FALSE], levelled)
  })
  train <- rep(seq_along(trains), vapply(ratios, NROW, 0L))
  refit <- if (length(train) > 0) fit_like(fit, do.call(rbind, ratios))
  if (is.null(refit)) {
    return(rep(list(blank), nrow(questions)))
  }
  noise <- answer_residuals(refit, questions)
  lapply(seq_len(nrow(questions)), function(k) {
    tests <- whole_tests(refit, questions[k, ])
    tested <- which(!is.na(tests$f))
    for (rows in split(tested, train[tested])) {
      df1 <- max(tests$df1[rows])
      squares <- stats::qchisq(tests$p[rows], df1, lower.tail = FALSE)
      together <- row_correlations(noise[[k]]$residuals[rows, , drop = FALSE])
      weights <- eigen(together, symmetric = TRUE, only.values = TRUE)$values
      blank[train[rows[1]], ] <- c(
        mean(tests$f[rows]), weighted_chisq_tail(sum(squares), weights, df1)
      )
    }
    blank
  })
}

# Each spot's log ratio to the protein's other spots on the same image. Two
# spots have one ratio between them. If `levelled`, the spots' own levels are
# taken out first, or a ratio would jump wherever a strong spot is missing.
within_protein <- function(values, levelled) {
  values[, colSums(!is.na(values)) < 2] <- NA
  values <- values[rowSums(!is.na(values)) > 0, , drop = FALSE]
  if (nrow(values) == 0) {
    return(NULL)
  }
  seen <- !is.na(values)
  present <- pmax(colSums(seen), 2)
  centred <- function(values) sweep(values, 2, colMeans(values, na.rm = TRUE))
  strength <- 0
  if (levelled) {
    # Least squares for spot + image. A spot's own mean would not do: it is too
    # high if the spot is missing wherever the protein is scarce.
    normal <- diag(rowSums(seen)) - seen %*% (t(seen) / present)
    levels <- qr.coef(qr(normal), rowSums(centred(values), na.rm = TRUE))
    # The prior expects weak spots to be noisy.
    strength <- rowMeans(values, na.rm = TRUE)
    if (nrow(values) == 2) strength <- mean(strength)
    values <- values - replace(levels, is.na(levels), 0)
  }
  ratios <- sweep(centred(values), 2, present / (present - 1), `*`)
  # So that a ratio is as noisy in a short train as in a long one.
  size <- c(seen %*% present) / rowSums(seen)
  ratios <- ratios * sqrt(1 - 1 / size) + strength
  ratios[if (nrow(ratios) == 2) 1 else TRUE, , drop = FALSE]
}

# The model of `fit`, learnt anew from other `values` on the same images; NULL
# if they are too few. The fit has said all there is to say of its design.
fit_like <- function(fit, values) {
  dimnames(values) <- list(seq_len(nrow(values)), colnames(fit$data))
  setup <- unclass(fit)[intersect(names(fit), c(
    "model", "formula", "design", "terms", "marginal", "means", "random",
    "contrasts", "slopes", "questions", "term_plans", "min_df", "dye",
    "every_contrast", "within_gels"
  ))]
  setup$data <- new_digeset(
    list(exprs = values, raw = values), pData(fit$data),
    data.frame(row.names = rownames(values)), "log2"
  )
  if (isTRUE(model_of(fit)$overconfident)) setup$model <- "components"
  tryCatch(
    finish_fit(utils::modifyList(setup, model_of(setup)$fit(setup))),
    dige_error_untestable = function(error) NULL,
    dige_error_replicates = function(error) NULL
  ) |>
    suppressMessages("dige_message") |>
    suppressWarnings("dige_warning")
}

# The chance that a sum of chi-squares, each on `df` degrees of freedom and with
# these `weights`, exceeds `q`. The saddlepoint (Kuonen 1999) holds far into the
# tail, where a chi-square of the same variance would be too light.
weighted_chisq_tail <- function(q, weights, df) {
  weights <- weights[weights > 1e-8]
  spread <- sum(weights^2) / sum(weights)
  matched <- stats::pchisq(
    q / spread, df * sum(weights) / spread, lower.tail = FALSE
  )
  # The saddlepoint is singular at the mean.
  if (length(weights) == 1 || matched > 0.2) {
    return(matched)
  }
  slope <- function(s) df * sum(weights / (1 - 2 * s * weights)) - q
  ends <- c(0, (1 - 1e-12) / (2 * max(weights)))
  s <- stats::uniroot(slope, ends, tol = 1e-12)$root
  w <- sqrt(2 * s * q + df * sum(log1p(-2 * s * weights)))
  v <- s * sqrt(2 * df * sum((weights / (1 - 2 * s * weights))^2))
  stats::pnorm(w + log(v / w) / w, lower.tail = FALSE)
}

# The protein's `p`, joined with the tests of those of its `spots` that are
# absent from one side. The others' mean error holds for any correlation.
with_absences <- function(p, spots) {
  others <- spots[!is.na(spots$f), ]
  absent <- spots[which(spots$bound), ]
  if (nrow(absent) == 0 || nrow(others) == 0) {
    return(p)
  }
  excess <- abs(absent$log2_fc) - sign(absent$log2_fc) * mean(others$log2_fc)
  beyond <- stats::pt(-excess / mean(others$se), mean(others$df2))
  min(stats::p.adjust(c(p, pmax(absent$p, beyond)), "bonferroni"), na.rm = TRUE)
}

# Spots whose masses differ by less than this factor lie in one train.
distinct_mass <- 1.2

gaining_side <- function(changes, places, kind) {
  known <- !is.na(changes + places)
  least <- if (kind == "shift") 1 else distinct_mass
  if (!any(known) || max(places[known]) <= least * min(places[known])) {
    return(NA_character_)
  }
  sides <- switch(kind,
    shift = c("acidic", "basic"), mass_shift = c("lighter", "heavier")
  )
  sides[1 + (stats::cov(changes[known], places[known]) > 0)]
}
