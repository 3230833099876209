# What dige_analyze() does with the identifications and the picture.

# `raw` with its identifications, if there are any.
analysis_annotated <- function(raw, given) {
  identifications <- given$annotate$identifications
  if (is.null(identifications)) {
    return(raw)
  }
  dige_annotate(raw, identifications, encoding = given$read$encoding)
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
