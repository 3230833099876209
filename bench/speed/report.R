# The report's time and size. It has no peer.

analysis <- dige_analyze(benchmark_set(), out = NULL, n = 1000) |>
  suppressMessages()
file <- tempfile(fileext = ".html")
seconds <- median_seconds(on_threads(2, function() {
  dige_report(analysis, file, overwrite = TRUE)
}))
size <- paste(signif(file.size(file) / 1e6, 2), "MB")
print_row(
  "`dige_report`", "", paste0(format_seconds(seconds), ", ", size), "", ""
)
