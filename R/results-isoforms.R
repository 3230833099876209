#' Find proteins that shift between forms
#'
#' Tests, for each protein with several spots, whether they change differently.
#' A phosphorylation moves a protein along its train, and a cleavage moves it
#' down the gel, while its total may stay the same.
#'
#' Simes' rule joins up to three tests:
#' * **Within images.** Each spot is set against the mean of the protein's other
#'   spots on the same image, so the protein's own level cancels. These log
#'   ratios are fitted as the spots were: with the same model, gels and
#'   subjects, a variance each, and nothing imputed. Their tests are summed as
#'   chi-squares, and the sum's distribution allows for their correlations. This
#'   is the stronger test where the spots vary together, as is usual.
#' * **Between the spots' fold changes**, by their scatter about their weighted
#'   mean. This also uses the values that have no partner on their image, so it
#'   is the stronger one where many are missing. It is for contrasts alone.
#' * **An absence.** A spot that is absent from one side shows a shift if that
#'   is significant, and its least change exceeds the change in the other spots.
#'   So do two that are absent from opposite sides.
#'
#' After `"channels"`, whose p-values are too small, the `"components"` model
#' is used.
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
#'   * `f`, the F statistic of the stronger of the first two tests;
#'   * `p`, and `fdr` among these proteins. They are NA if fewer than two spots
#'     can be compared;
#'   * `significant`, which allows for all these questions together, as in
#'     [dige_results()];
#'   * if the spots have a pI, from [dige_calibrate()] or the gel program,
#'     `shift`: the side that gains, `"acidic"` or `"basic"`, by the slope of
#'     the spots' changes on their pI. Like the sign of a fold change, it means
#'     little unless the row is significant. An F-test has none;
#'   * if they have a mass, `mass_shift`: likewise `"lighter"` or `"heavier"`,
#'     where the spots differ by a fifth in mass;
#'   * `spot_ids`.
#' @eval references_to("kuonen", "simes")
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
  members <- distinct_proteins(fit$data)
  members$row <- match(members$spot, rownames(fit$data))
  proteins <- split(members, in_order(members$protein))
  proteins <- unname(Filter(function(own) nrow(own) > 1, proteins))
  each <- function(type, value) vapply(proteins, value, type)
  trains <- lapply(proteins, `[[`, "row")
  # Proteins that were found in the same spots are fitted once.
  distinct <- unique(trains)
  tests <- shift_tests(fit, distinct, questions)
  places <- Filter(length, list(
    shift = gel_measure(fit$data, "pI"),
    mass_shift = gel_measure(fit$data, "MW")
  ))
  tables <- lapply(seq_len(nrow(questions)), function(k) {
    test <- tests[[k]][match(trains, distinct), ]
    changes <- whole_tests(fit, questions[k, ])$log2_fc
    sides <- Map(function(place, name) {
      side <- each("", function(own) {
        gaining_side(changes[own$row], place[own$row], name)
      })
      replace(side, is.na(test$p) | !has_sign(questions[k, ]), NA)
    }, places, names(places))
    list2DF(c(list(
      protein = each("", \(own) own$protein[1]),
      protein_name = each("", \(own) own$name[1]),
      contrast = rep(questions$id[k], nrow(test)), spots = lengths(trains),
      shared = each(0L, \(own) sum(own$shared)), f = test$f, p = test$p,
      fdr = stats::p.adjust(test$p, "BH"), significant = logical(nrow(test))
    ), sides, list(
      spot_ids = each("", \(own) paste(own$spot, collapse = "; "))
    )))
  })
  with_verdicts(tables, rule)
}

# Spots whose masses differ by less than this factor lie in one train, and those
# whose pIs do lie one above the other: one charge moves a spot further.
distinct_places <- c(shift = 1.004, mass_shift = 1.2)

gaining_side <- function(changes, places, kind) {
  known <- !is.na(changes + places)
  least <- distinct_places[[kind]]
  if (!any(known) || max(places[known]) <= least * min(places[known])) {
    return(NA_character_)
  }
  sides <- switch(kind,
    shift = c("acidic", "basic"), mass_shift = c("lighter", "heavier")
  )
  sides[1 + (stats::cov(changes[known], places[known]) > 0)]
}
