# read_dige() on a simulated long table with volumes and positions. The peer
# only reshapes it to matrices, and checks nothing.

write_long_table <- function(spots, gels, measures = 3) {
  rows <- spots * gels * 3
  file <- tempfile(fileext = ".csv")
  utils::write.csv(data.frame(
    spot = sprintf("s%05d", seq_len(spots)),
    gel = rep(sprintf("g%03d", seq_len(gels)), each = 3 * spots),
    dye = rep(c("Cy2", "Cy3", "Cy5"), each = spots),
    volume = as.integer(2^stats::rnorm(rows, 17, 2)),
    x = sample(2000, rows, TRUE), y = sample(1500, rows, TRUE)
  )[seq_len(3 + measures)], file, quote = FALSE, row.names = FALSE)
  file
}

file <- write_long_table(spots = 8000, gels = 40)
race(
  "`read_dige`, long table, 8,000 spots x 120 images",
  function() {
    data.table::setDTthreads(2)
    data.table::fread(file) |>
      data.table::dcast(spot ~ gel + dye, value.var = c("volume", "x", "y"))
  },
  function() suppressMessages(dige::read_dige(file)),
  needs = "data.table"
)
unlink(file)

# The memory of a fresh process, after rehearsals on a small table.
small <- write_long_table(spots = 100, gels = 3)
for (measures in c(3, 1)) {
  file <- write_long_table(spots = 8000, gels = 40, measures)
  rise <- as.double(in_new_process(bquote({
    source("bench/harness.R")
    options(dige.threads = 2)
    read <- function(file) rise_in_mb(suppressMessages(dige::read_dige(file)))
    invisible(lapply(rep(.(small), 3), read))
    cat(read(.(file)))
  })))
  numbers <- 8000 * 120 * measures * 8 / 2^20
  print_row(
    paste0("the same, memory", if (measures == 1) ", without positions"), "",
    sprintf("%.0f MB, %.1f times the numbers", rise, rise / numbers), "", ""
  )
  unlink(file)
}
unlink(small)
