# What dige says, caught and put on the app's page.

# The `value` of `code`, or NULL if it fails, and all that it said as `notes`:
# text, named by severity. The folders of `paths` mean nothing to the user, and
# are left out. `tell` hears each note as it comes.
attempt <- function(code, paths = NULL, tell = identity) {
  withr::local_options(cli.condition_width = Inf, cli.hyperlink = FALSE)
  heard <- new.env()
  keep <- function(condition, severity) {
    text <- paste(condition_lines(condition), collapse = "\n")
    for (folder in unique(dirname(as.character(paths)))) {
      text <- gsub(paste0(folder, "/"), "", text, fixed = TRUE)
    }
    heard$notes <- c(heard$notes, stats::setNames(text, severity))
    tell(without_code_marks(text))
    if (severity == "note") tryInvokeRestart("muffleMessage")
    if (severity == "warning") tryInvokeRestart("muffleWarning")
    NULL
  }
  value <- tryCatch(
    withCallingHandlers(
      code,
      dige_message_written = function(message) invokeRestart("muffleMessage"),
      dige_message = function(message) keep(message, "note"),
      warning = function(warning) keep(warning, "warning")
    ),
    error = function(error) keep(error, "error")
  )
  list(value = value, notes = heard$notes[!duplicated(heard$notes)])
}

note_tags <- function(notes) {
  unname(Map(function(text, severity) {
    lines <- strsplit(gsub("\n +", " ", text), "\n")[[1]]
    code <- function(text) shiny::code(text, .noWS = "outside")
    shiny::div(
      class = paste("said", severity), role = if (severity == "error") "alert",
      lapply(lines, function(line) shiny::p(with_code_tags(line, code)))
    )
  }, notes, names(notes)))
}
