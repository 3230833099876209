# What only a fresh R process can show. Times include R's own start.

race(
  "starting R with `library(dige)`, against limma, marray and vsn",
  function() {
    in_new_process(quote(c(library(limma), library(marray), library(vsn))))
  },
  function() in_new_process(quote(library(dige))),
  needs = c("marray", "vsn")
)

# Prints the peak resident memory where Linux reports it.
main_job <- bquote({
  options(dige.threads = 2)
  library(dige)
  dige_analyze(
    .(data_file("simulated", "spots.csv")),
    .(data_file("simulated", "design.csv")),
    tempfile()
  )
  if (file.exists("/proc/self/status")) {
    writeLines(readLines("/proc/self/status"))
  }
})
peak <- grep("^VmHWM", in_new_process(main_job), value = TRUE)
megabytes <- round(as.numeric(gsub("[^0-9]", "", peak))[1] * 1024 / 1e6)
seconds <- median_seconds(function() in_new_process(main_job))
print_row(
  "`dige_analyze`, the whole process", "",
  paste0(format_seconds(seconds), ", ", megabytes, " MB at the peak"), "", ""
)
