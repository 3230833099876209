# Classed conditions. `message` is a cli template: it must be a literal, with
# the user's text brought in by `{name}`, which is never evaluated again.

dige_abort <- function(message, class, ..., env = parent.frame()) {
  cli::cli_abort(
    message,
    class = c(paste0("dige_error_", class), "dige_error"),
    ..., call = entry_call(), .envir = env
  )
}

dige_warn <- function(message, class, ..., env = parent.frame()) {
  cli::cli_warn(
    message,
    class = c(paste0("dige_warning_", class), "dige_warning"),
    ..., .envir = env
  )
}

dige_inform <- function(message, class, ..., env = parent.frame()) {
  cli::cli_inform(
    message,
    class = c(paste0("dige_message_", class), "dige_message"),
    ..., .envir = env
  )
}

# The value of `code`, or of `handler(error)` if dige refuses it. A panic in
# Rust is a bug and no refusal, so it goes on to the user.
catch_refusal <- function(code, handler) {
  tryCatch(code, dige_error = function(error) {
    if (inherits(error, "dige_error_panic")) stop(error)
    handler(error)
  })
}

# The user's own call into the package, so that errors never name a helper.
entry_call <- function() {
  package <- topenv(environment())
  for (frame in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(frame)), package)) {
      return(sys.call(frame))
    }
  }
}

# Shortens a list of offenders for a message.
first_few <- function(x, n = 5) {
  x <- as.character(x)
  if (length(x) <= n) {
    return(x)
  }
  shown <- c(x[seq_len(n)], paste(length(x) - n, "more"))
  structure(shown, class = c("dige_first_few", "character"))
}

# In `{.val }`, the count of the rest is not one of the values to quote.
#' @exportS3Method cli::cli_format
cli_format.dige_first_few <- function(x, ...) { # nolint: object_name_linter.
  x <- unclass(x)
  c(cli::cli_format(x[-length(x)], ...), x[length(x)])
}

# Tells the user of a choice that the file left open.
assume <- function(...) {
  note <- paste0(...)
  inform_verbatim(note, "assumed", note = note)
}

# dige_inform() for finished text. cli would take longer to lay it out than a
# small file takes to read.
inform_verbatim <- function(lines, class, ...) {
  rlang::inform(lines, c(paste0("dige_message_", class), "dige_message"), ...)
}

# The same for dige_warn().
warn_verbatim <- function(lines, class, ...) {
  rlang::warn(lines, c(paste0("dige_warning_", class), "dige_warning"), ...)
}

# The value of `code`, and the notes that it would have shown by assume().
with_assumptions <- function(code) {
  heard <- new.env()
  value <- withCallingHandlers(code, dige_message_assumed = function(message) {
    heard$notes <- union(heard$notes, message$note)
    invokeRestart("muffleMessage")
  })
  list(value = value, notes = as.character(heard$notes))
}

# The `value` of `code`, and what was `heard` on the way, all of which still
# reaches the user: the `severity`, `kind` and `message` of each distinct
# warning, and of each of dige's messages.
listen <- function(code) {
  said <- new.env()
  keep <- function(condition) {
    said$conditions <- c(said$conditions, list(condition))
  }
  value <- withCallingHandlers(code, warning = keep, dige_message = keep)
  each <- function(f) vapply(said$conditions, f, "")
  list(value = value, heard = unique(data.frame(
    severity = each(function(one) {
      if (inherits(one, "warning")) "warning" else "note"
    }),
    kind = each(function(one) {
      own <- grep("^dige_(warning|message)_", class(one), value = TRUE)
      c(sub("^dige_[a-z]+_", "", own), "other")[1]
    }),
    message = each(function(one) paste(condition_lines(one), collapse = " "))
  )))
}

# The header and each bullet, without the console's colours, symbols and breaks.
condition_lines <- function(condition) {
  text <- cli::ansi_strip(as_utf8(conditionMessage(condition)))
  lines <- strsplit(text, "\n[ix!*\u2139\u2716\u2022] ")[[1]]
  trimws(gsub("\\s+", " ", lines))
}

# Messages put code between backticks, as the console does. Those in a quoted
# name are the user's, and those around a name within code are part of the code.
code_pattern <- paste0(
  '"[^"]*"(*SKIP)(*FAIL)|',
  '(?<![^\\s(])`((?:"[^"]*"|(?<=[ (~:])`[^`]+`|[^`])+?)`(?![^\\s.,;:?)])'
)

without_code_marks <- function(messages) {
  gsub(code_pattern, "\\1", messages, perl = TRUE)
}

# A message as a list of its prose and, made by `tag()`, its code.
with_code_tags <- function(message, tag) {
  found <- gregexpr(code_pattern, message, perl = TRUE)
  pieces <- as.list(regmatches(message, found, invert = NA)[[1]])
  code <- seq_along(pieces) %% 2 == 0
  replace(pieces, code, lapply(without_code_marks(pieces[code]), tag))
}
