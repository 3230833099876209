# Times dige beside a peer, in one process, through the R interface.

data_file <- function(...) {
  file.path(Sys.getenv("DIGE_DATA", "../shared/data"), ...)
}

# The benchmark set: 1,851 spots on 14 three-dye gels, about 36% missing.
benchmark_set <- function() {
  dige::read_dige(
    data_file("simulated", "spots.csv"), data_file("simulated", "design.csv")
  ) |> suppressMessages()
}

# The median time of `work()`, over at least three runs that fill `budget`
# seconds. One more run comes first, to warm the caches.
median_seconds <- function(work, budget = 0.5) {
  work()
  invisible(gc())
  times <- numeric()
  while (length(times) < 3 || sum(times) < budget) {
    start <- Sys.time()
    work()
    times <- c(times, as.double(Sys.time() - start, units = "secs"))
  }
  stats::median(times)
}

with_threads <- function(threads, code) {
  old <- options(dige.threads = threads)
  on.exit(options(old))
  code
}

# Prints one row of the speed table. `peer` and `dige` are functions of no
# arguments. Where the peer would take an hour, `peer` does one part in
# `peer_parts` of the work. `needs` names packages that the peer needs.
race <- function(work, peer, dige, floor, goal, peer_parts = 1, needs = NULL) {
  absent <- needs[!vapply(needs, requireNamespace, NA, quietly = TRUE)]
  if (length(absent) > 0) {
    cat("|", work, "| skipped:", toString(absent), "is not installed |\n")
    return(invisible())
  }
  theirs <- median_seconds(peer) * peer_parts
  two <- with_threads(2, median_seconds(dige))
  one <- with_threads(1, median_seconds(dige))
  times <- function(ratio) {
    if (is.na(ratio)) "" else paste0(prettyNum(signif(ratio, 3), ","), "x")
  }
  cat("|", paste(
    work, format_seconds(theirs), format_seconds(two), times(theirs / two),
    times(theirs / one), times(floor), times(goal),
    sep = " | "
  ), "|\n")
}

format_seconds <- function(seconds) {
  if (seconds < 1) {
    paste(signif(1000 * seconds, 3), "ms")
  } else {
    paste(prettyNum(signif(seconds, 3), ","), "s")
  }
}
