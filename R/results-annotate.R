#' Name the proteins in the spots
#'
#' Adds the table that comes back from mass spectrometry to the data, or to a
#' finished fit or analysis. Nothing is fitted again. The names then appear in
#' [dige_results()], the pick list, the plots and the report, and
#' [dige_proteins()] sums up each protein's spots.
#'
#' @section The table:
#' It is read as saved, like a spot table, and its rows may be in any order.
#' * The spots' ids are in whichever column holds ids of these spots, whatever
#'   its heading. If two columns could, `spot` must say which.
#' * Accessions are under a heading such as `Accession` or `UniProt`, or are
#'   known by their form. Names are under one such as `Protein name`,
#'   `Description`, `Annotation` or Mascot's `Title`. Either is enough; a
#'   message says if there are no names.
#' * A number that reads either way, such as `58.041`, takes the decimal mark of
#'   the other columns: beside a pI of `5,3` it is 58041.
#' * An empty cell, `-`, `n.d.` or `no hit` marks a spot that was not
#'   identified.
#' * A spot with several proteins has a row for each, or lists them with
#'   semicolons.
#' * Spots that the data do not have are left out, and a message counts them.
#'
#' The spot table, `fData(x)`, gains `protein` (the accession), `protein_name`
#' and the table's other columns. A second call replaces what the first added.
#' To test proteins or a column of categories as sets, give the column's name to
#' [dige_permute()]: `sets = "protein"`.
#'
#' @param x A [DigeSet], or the result of [dige_fit()], [dige_permute()] or
#'   [dige_analyze()].
#' @param identifications A text or Excel file, or a data frame.
#' @param spot The heading of the column that holds the spots' ids.
#' @param encoding The file's encoding, as for [read_dige()].
#' @return `x`, with the names.
#' @examples
#' x <- dige_normalize(simulate_dige(n_spots = 200, design = "dye_swap"))
#' found <- data.frame(
#'   Spot = featureNames(x)[1:3], Accession = c("P02768", "P02768", "-"),
#'   Description = c("Albumin", "Albumin", "-")
#' )
#' fit <- dige_annotate(dige_fit(x), found)
#' dige_results(fit)[1:3, c("spot", "fold_change", "protein", "protein_name")]
#' @export
dige_annotate <- function(x, identifications, spot = NULL, encoding = NULL) {
  parts <- parts_of(x)
  spots <- rownames(parts[["raw"]] %||% parts$data)
  found <- read_identifications(identifications, spots, spot, encoding)
  named <- lapply(found[!is.na(found$protein), c("protein", "spot")], unique)
  counts <- count_of(lengths(named), names(named))
  inform_verbatim(paste0("Named ", counts[1], " in ", counts[2], "."), "named")
  found <- one_row_per_spot(found)
  with_each_set(x, function(set) {
    with_gel_measures(with_spot_columns(set, found)) |>
      record_inputs(files_among(list(identifications)))
  })
}

# Where a spot's rows differ, their values are listed: "a; b".
one_row_per_spot <- function(found) {
  spots <- in_order(found$spot)
  listed <- function(values, spots) {
    values <- split(values[!is.na(values)], spots[!is.na(values)])
    if (all(lengths(values) <= 1)) {
      return(unname(unlist(lapply(values, `[`, 1))))
    }
    text <- vapply(lapply(values, as_text), paste, "", collapse = "; ")
    unname(replace(text, !nzchar(text), NA))
  }
  columns <- lapply(stats::setNames(nm = names(found)), function(name) {
    # Two proteins of one name keep it twice, in step with their accessions.
    key <- found[[if (name == "protein_name") "protein" else name]]
    values <- found[[name]]
    if (is_gene_heading(name)) {
      # So do genes, with a dash for a protein that has none.
      gap <- is.na(values) & spots %in% spots[!is.na(values)] &
        !is.na(found$protein)
      if (any(gap)) values <- replace(as_text(values), gap, "-")
      key <- ifelse(grepl(";", values), values, found$protein)
    }
    first <- !duplicated(data.frame(spots, key))
    listed(values[first], spots[first])
  })
  list2DF(columns)
}

# `x` with a `change` to the spot table of every DigeSet that it holds, and of
# its table of results.
with_each_set <- function(x, change) {
  if (inherits(x, "DigeSet")) {
    return(change(x))
  }
  earlier <- length(fData(parts_of(x)$data))
  for (part in intersect(c("raw", "data", "fit", "permutation"), names(x))) {
    if (is.null(x[[part]])) next
    x[[part]] <- with_each_set(x[[part]], change)
  }
  if (inherits(x, "dige_analysis")) {
    statistics <- x$results[seq_len(length(x$results) - earlier)]
    x$results <- beside_spot_columns(statistics, x$data)
  }
  x
}

with_spot_columns <- function(x, found) {
  labels <- Biobase::fvarMetadata(x)$labelDescription
  kept <- !is_from_identifications(x)
  own <- fData(x)[kept]
  added <- found[match(rownames(x), found$spot), -1]
  # No column is lost to a namesake, and none is mistaken for a position.
  taken <- c("protein", "protein_name")
  names(own) <- names_beside(names(own), taken)
  names(added) <- utils::tail(
    make.unique(c(union(c("x", "y"), names(own)), names(added))), length(added)
  )
  own[names(added)] <- added
  x@featureData <- annotated(x@featureData, own)
  x@featureData@varMetadata$labelDescription <- c(
    labels[kept], rep(identification_label, length(added))
  )
  x
}
