# What dige_analyze() does with the identifications, the markers, the sets and
# the picture.

# `raw` with its identifications, and its pI and mass, if there are any.
analysis_annotated <- function(raw, given) {
  encoding <- given$read$encoding
  identifications <- given$annotate$identifications
  if (!is.null(identifications)) {
    raw <- dige_annotate(raw, identifications, encoding = encoding)
  }
  markers <- given$calibrate$calibration
  if (is.null(markers) || isFALSE(markers)) {
    return(raw)
  }
  dige_calibrate(raw, if (!isTRUE(markers)) markers, encoding)
}

# The sets, as `spots` for DEPPS or else as `pathways`; NULL if there are none.
analysis_sets <- function(raw, given) {
  if (is.null(given$permute$sets)) {
    return(NULL)
  }
  aliases <- protein_aliases(raw)$alias
  sets <- read_sets(
    column_sets(given$permute$sets, raw), c(rownames(raw), aliases),
    given$read$encoding
  )
  # Entrez numbers look like the numbers of spots.
  listed <- unique(unlist(sets, use.names = FALSE))
  of_genes <- sum(listed %in% aliases) > sum(listed %in% rownames(raw))
  if (!of_genes && !mostly_unknown(sets, rownames(raw))) {
    need_permutations(given)
    return(list(spots = sets))
  }
  # These refuse sets that match nothing, before the long work.
  if (!has_proteins(raw)) set_members(sets, rownames(raw))
  protein_sets(sets, raw)
  if (length(given$depps) > 0) {
    dige_abort(
      "{.arg cutoff} applies to sets of spots, but these are of proteins.",
      "argument"
    )
  }
  list(pathways = sets)
}

# Spots that the filter removed are no strangers to the data.
without_filtered <- function(sets, raw, data) {
  gone <- intersect(setdiff(rownames(raw), rownames(data)), unlist(sets))
  if (length(gone) == 0) {
    return(sets)
  }
  dige_inform("The filter removed {length(gone)} spot{?s} of the sets.", "sets")
  lapply(sets, setdiff, gone)
}

# As read_picture() gives it, with the `gel` that it shows if one was named;
# NULL if there is none.
analysis_picture <- function(raw, given) {
  picture <- chosen_picture(given$picture$picture, given$picture$pixel)
  if (!is.null(picture)) {
    need_positions(raw, "`picture`", "the report without it")
    picture$gel <- given$pick_list$gel
    check_picture_fit(picture, spot_positions(raw, picture$gel))
  }
}

# Every analysis gets a pick list, though few are cut from. So doubts about its
# positions are a message here, and a warning to whoever asks for the list.
analysis_picks <- function(analysis, settings) {
  withCallingHandlers(
    run_step("dige_pick_list", analysis, settings),
    dige_warning_positions = function(warning) {
      inform_verbatim(conditionMessage(warning), "positions")
      invokeRestart("muffleWarning")
    },
    # The results have said this already.
    dige_message_min_fold = function(message) invokeRestart("muffleMessage")
  )
}
