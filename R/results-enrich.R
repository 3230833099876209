#' Test pathways and other sets of proteins
#'
#' Asks whether the proteins of a set change more than the other identified
#' proteins do. [dige_depps()] asks only whether a set's spots change at all,
#' which every set does once most spots change.
#'
#' Each protein counts once, with the mean of its spots' z-scores. The proteins
#' are ranked, and a t-test compares the normal scores of the set's ranks with
#' those of the rest, so one extreme protein cannot carry a set. Proteins that
#' rise and fall together from sample to sample, or share a spot, are not
#' independent evidence. So, as in Wu and Smyth (2012), the variance is inflated
#' by the correlation of their residuals, and the test has no more degrees of
#' freedom than those have.
#'
#' The test is of any change, even after `beyond` or `within`.
#'
#' @section The background:
#' A set is compared with the other *identified* proteins, and not with the
#' genome. Usually it is the changed spots that were identified. Then the
#' background has changed too, and a set stands out only by going further, or
#' more in one direction: a large `p` does not show that a pathway is untouched.
#' A message says when that is so.
#'
#' @section Members:
#' Members are accessions or genes, in upper or lower case. `P02768` matches
#' `sp|P02768|ALBU_HUMAN`, and versions and isoform numbers are ignored. Genes
#' come from columns headed like `Gene`, `Symbol` or `Entrez`, or from `GN=` in
#' the protein's name. They are never matched to the ids of spots.
#'
#' @inheritParams dige_isoforms
#' @param sets A GMT file, a named list of accessions or genes, or a table or
#'   file with the set in one column and the member in the other. The default
#'   is those that [dige_analyze()] was given.
#' @param encoding The file's encoding, as for [read_dige()].
#' @return A data frame with a row per set and question, the strongest evidence
#'   first within each question:
#'   * `set`, and `contrast`, which names the contrast or term;
#'   * `proteins`, the number of its proteins that were tested. With fewer than
#'     two in the set or outside it, the tests are NA;
#'   * `direction`: `"up"` or `"down"`, compared with the other proteins;
#'   * `p`, and `fdr` among the sets; and `significant`, which allows for all
#'     these questions together, as in [dige_results()];
#'   * `p_mixed` and `fdr_mixed`, for whether the set's changes are larger
#'     whichever way each goes. An F-test has no direction, so these are its `p`
#'     and `fdr`;
#'   * `inflation`, of the variance by correlation, and the `members` tested.
#' @eval references_to("wu")
#' @examples
#' x <- dige_normalize(simulate_dige(n_spots = 200, design = "dye_swap"))
#' found <- data.frame(
#'   spot = featureNames(x), protein = paste0("P", fData(x)$train)
#' )
#' sets <- list(first = paste0("P", 1:20), second = paste0("P", 21:50))
#' dige_enrich(dige_annotate(dige_fit(x), found), sets)[1:6]
#' @export
dige_enrich <- function(x, sets, contrasts = NULL, fdr = NULL,
                        encoding = NULL) {
  parts <- parts_of(x, "fit")
  fit <- parts$fit
  need_proteins(fit$data)
  rule <- rule_of(parts, fdr)
  questions <- chosen_questions(fit, contrasts)
  if (missing(sets)) {
    sets <- parts[["pathways"]] %||%
      refuse_argument("sets", "a GMT file or a named list", NULL)
  }
  sets <- protein_sets(sets, fit$data, encoding)
  members <- distinct_proteins(fit$data)
  spots <- match(members$spot, rownames(fit$data))
  noise <- answer_residuals(fit, questions, spots)
  tables <- lapply(seq_len(nrow(questions)), function(k) {
    tests <- whole_tests(fit, questions[k, ])[spots, ]
    tested <- !is.na(tests$p)
    protein <- in_order(members$protein[tested])
    over_spots <- function(values) {
      rowsum(cbind(values)[tested, , drop = FALSE], protein) / c(table(protein))
    }
    z <- stats::qnorm(tests$p / 2, lower.tail = FALSE)
    together <- row_correlations(unit_rows(over_spots(noise[[k]]$residuals)))
    inside <- lapply(sets, function(set) which(levels(protein) %in% set))
    compare <- function(scores, together) {
      rank_tests(c(over_spots(scores)), together, inside, noise[[k]]$df)
    }
    mixed <- compare(z, abs(together))
    p_mixed <- stats::pt(mixed$t, mixed$df, lower.tail = FALSE)
    signed <- has_sign(questions[k, ])
    test <- if (signed) compare(z * sign(tests$log2_fc), together) else mixed
    p <- if (signed) 2 * stats::pt(-abs(test$t), test$df) else p_mixed
    data.frame(
      set = names(sets), contrast = questions$id[k], proteins = lengths(inside),
      direction = replace(c("down", "up")[1 + (test$t > 0)], !signed, NA), p,
      fdr = stats::p.adjust(p, "BH"), significant = FALSE, p_mixed,
      fdr_mixed = stats::p.adjust(p_mixed, "BH"), inflation = test$inflation,
      members = vapply(inside, function(own) {
        paste(levels(protein)[own], collapse = "; ")
      }, "")
    )
  })
  table <- with_verdicts(tables, rule)
  if (all(is.na(table$p))) {
    dige_warn(
      "No set has two tested proteins, and two more outside it.", "sets"
    )
  }
  remark <- background_sentence(fit)
  if (!is.null(remark)) inform_verbatim(remark, "background")
  table
}

# Two-sample t-tests of the normal scores of `values`, between each set of
# places `inside` and the rest. `together` holds the values' correlations.
rank_tests <- function(values, together, inside, df) {
  n <- length(values)
  scores <- stats::qnorm(rank(values) / (n + 1))
  # What all proteins share moves the set and the rest alike, and so cancels.
  shared <- rowMeans(together)
  together <- together - outer(shared, shared, `+`) + mean(shared)
  own <- sum(diag(together)) / (n - 1)
  tests <- vapply(inside, function(set) {
    size <- length(set)
    if (min(size, n - size) < 2 || df < 1) {
      return(c(NA_real_, NA_real_))
    }
    weight <- size * (n - size) / n
    gap <- mean(scores[set]) - mean(scores[-set])
    variance <- (sum((scores - mean(scores))^2) - weight * gap^2) / (n - 2)
    inflation <- max(1, sum(together[set, set]) / (weight * own))
    c(gap * sqrt(weight / (variance * inflation)), inflation)
  }, c(0, 0), USE.NAMES = FALSE)
  list(t = tests[1, ], inflation = tests[2, ], df = max(min(df, n - 2), 1))
}

# NULL unless most of the identified spots changed. Labs often pick by p alone.
background_sentence <- function(fit) {
  questions <- chosen_questions(fit)
  p <- do.call(cbind, lapply(seq_len(nrow(questions)), function(k) {
    whole_tests(fit, questions[k, ])$p
  }))
  tested <- rowSums(!is.na(p)) > 0
  changed <- rowSums(p * rowSums(!is.na(p)) < 0.05, na.rm = TRUE) > 0
  named <- rownames(fit$data) %in% spot_proteins(fit$data)$spot
  share <- function(spots) round(mean(changed[tested & spots]), 2)
  if (isTRUE(share(named) > 0.5)) {
    paste0(
      "Of the identified spots, ", percent(share(named)),
      " changed at p < 0.05",
      if (any(tested & !named)) {
        paste0(", against ", percent(share(!named)), " of the others")
      },
      ". So the background is itself mostly changed proteins: a set stands ",
      "out only by going further than they do, and a large p does not show ",
      "that it is untouched."
    )
  }
}
