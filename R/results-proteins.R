#' Sum up the spots of each protein
#'
#' A protein often runs as several spots, one for each modified or cleaved form.
#' If they all rise or fall, its amount changed. If some rise while others fall,
#' the protein moved between forms: that points to a modification, which gels
#' show and methods that measure peptides miss. [dige_isoforms()] tests that.
#'
#' A spot that holds several proteins counts for each, and its change may belong
#' to any of them; `shared` says how many such spots a protein has.
#'
#' A protein's `p` combines those of its spots by Simes' rule, and tests whether
#' any of them changed. If only spots that had changed were sent for
#' identification, `p` and `fdr` are too small, as they ignore that choice: go
#' by `up` and `down`, which rest on the FDR among all spots.
#'
#' @inheritParams plot_volcano
#' @param x The result of [dige_fit()], [dige_permute()] or [dige_analyze()],
#'   with names from [dige_annotate()].
#' @return A data frame with a row per protein and question, the strongest
#'   evidence first within each question:
#'   * `protein`, its accession, `protein_name`, and `contrast`, which names
#'     the contrast or term;
#'   * `n_spots`, and how many of them were `tested`, are `shared` with another
#'     protein, and went `up` and `down`;
#'   * `opposite`: whether some went up and others down;
#'   * `log2_fc`, the median over the tested spots, and its signed
#'     `fold_change`; the spots range from `log2_fc_min` to `log2_fc_max`;
#'   * `p`, and `fdr` among the proteins of the contrast;
#'   * `spots`, their ids, and `url`, the protein's page at UniProt or NCBI;
#'   * `n_significant`, the spots that answer the question. Those of an F-test
#'     go neither up nor down;
#'   * from [dige_isoforms()], `isoform_p` and `isoform_fdr`, which test whether
#'     the spots change differently; the verdict, `shifted`; and for a protein
#'     that is, any `shift` and `mass_shift`.
#' @eval references_to("simes")
#' @examples
#' x <- dige_normalize(simulate_dige(n_spots = 200, design = "dye_swap"))
#' found <- data.frame(spot = featureNames(x), protein = fData(x)$train)
#' head(dige_proteins(dige_annotate(dige_fit(x), found)), 3)
#' @export
dige_proteins <- function(x, contrasts = NULL, fdr = NULL, min_fold = NULL) {
  parts <- parts_of(x, "fit")
  rule <- rule_of(parts, fdr, min_fold)
  need_proteins(parts$data)
  questions <- chosen_questions(parts$fit, contrasts)
  proteins_of(parts$fit, questions, rule)
}

proteins_of <- function(fit, questions, rule,
                        isoforms = isoform_table(fit, questions, rule)) {
  members <- spot_proteins(fit$data)
  answers <- answers_of(fit, rule, questions)
  tables <- lapply(split(answers, answers$contrast), protein_table, members)
  table <- as.data.frame(data.table::rbindlist(tables))
  key <- function(rows) paste(rows$protein, rows$contrast, sep = "\r")
  forms <- isoforms[match(key(table), key(isoforms)), ]
  table$isoform_p <- forms$p
  table$isoform_fdr <- forms$fdr
  table$shifted <- forms$significant %in% TRUE
  for (side in intersect(c("shift", "mass_shift"), names(forms))) {
    table[[side]] <- replace(forms[[side]], !table$shifted, NA)
  }
  table
}

# The rows of dige_proteins() for the answers to one question.
protein_table <- function(answers, members) {
  spots <- answers[match(members$spot, answers$spot), ]
  protein <- in_order(members$protein)
  count <- function(counts) tabulate(protein[counts], nlevels(protein))
  over_tested <- function(values, summary) {
    tested <- !is.na(spots$p)
    as.double(tapply(values[tested], protein[tested], summary))
  }
  log2_fc <- over_tested(spots$log2_fc, stats::median)
  p <- over_tested(spots$p, function(p) min(stats::p.adjust(p, "BH")))
  up <- count(spots$call == 1)
  down <- count(spots$call == -1)
  data.frame(
    protein = levels(protein),
    protein_name = members$name[!duplicated(protein)],
    contrast = as.character(answers$contrast[1]),
    n_spots = count(TRUE), tested = count(!is.na(spots$p)),
    shared = count(members$shared), up, down, opposite = up > 0 & down > 0,
    log2_fc, fold_change = signed_ratio(log2_fc),
    log2_fc_min = over_tested(spots$log2_fc, min),
    log2_fc_max = over_tested(spots$log2_fc, max),
    p, fdr = stats::p.adjust(p, "BH"),
    spots = as.vector(tapply(members$spot, protein, paste, collapse = "; ")),
    url = accession_url(levels(protein)),
    n_significant = count(spots$significant)
  )[order(p), ]
}
