# The folder that holds this script, wherever it has been moved.
here <- local({
  sourced <- unlist(lapply(sys.frames(), function(frame) frame[["ofile"]]))
  run <- commandArgs()[startsWith(commandArgs(), "--file=")]
  run <- sub("^--file=", "", run, useBytes = TRUE)
  run <- gsub("~+~", " ", run, fixed = TRUE, useBytes = TRUE)
  if (length(run) > 0) Encoding(run) <- "unknown"
  script <- c(rev(sourced), run)[1]
  is_this <- grepl("rerun[^/\\]*$", script, useBytes = TRUE)
  if (is_this && file.exists(script)) normalizePath(dirname(script)) else folder
})

# Paths count from that folder. Joining them to it would fail if a name is not
# text in this locale.
in_here <- function(code) withr::with_dir(here, code)

# Each input is looked for where it was, then by its path from this folder, and
# then in this folder. It must have the checksum that it had.
paths <- in_here(vapply(inputs, function(input) {
  places <- c(input[["path"]], input[["from_here"]], basename(input[["path"]]))
  places <- places[file.exists(places)]
  if (length(places) == 0) {
    stop(
      "Cannot find the input ", input[["path"]], ". Put it in ", here,
      ", or correct its path in this script.", call. = FALSE
    )
  }
  unchanged <- places[tools::md5sum(places) %in% input[["md5"]]]
  if (length(unchanged) == 0) {
    stop(
      "The input ", places[1], " has changed since the analysis: its checksum ",
      "is no longer ", input[["md5"]], ".", call. = FALSE
    )
  }
  unchanged[1]
}, ""))
