# Usage: Rscript tools/packages.R list|install [purpose ...]
#
# Lists or installs the R packages in DESCRIPTION that this machine lacks.
# A purpose adds its Config/Needs/ field, and "check" the suggested packages.

arguments <- commandArgs(trailingOnly = TRUE)
purposes <- arguments[-1]
fields <- c(
  "Depends", "Imports", sprintf("Config/Needs/%s", purposes),
  if ("check" %in% purposes) "Suggests"
)
entries <- stats::na.omit(drop(read.dcf("DESCRIPTION", fields)))
entries <- trimws(unlist(strsplit(entries, ",")))
wanted <- ifelse(grepl(">=", entries), gsub(".*>=|[ )]", "", entries), "0.0")
names(wanted) <- sub("[ (].*", "", entries)

if (getRversion() < wanted[["R"]]) {
  stop("dige needs R ", wanted[["R"]], " or later.", call. = FALSE)
}
# dige stands in for marray and vsn, so nothing requires them.
wanted <- wanted[!names(wanted) %in% c("R", "marray", "vsn")]

lacking <- function() {
  Filter(function(name) {
    !nzchar(system.file(package = name)) ||
      utils::packageVersion(name) < wanted[[name]]
  }, unique(names(wanted)))
}

if (arguments[1] == "list") {
  writeLines(lacking())
} else if (length(lacking()) > 0) {
  if ("@CRAN@" %in% getOption("repos")) {
    options(repos = c(CRAN = "https://cloud.r-project.org"))
  }
  if (!requireNamespace("BiocManager", quietly = TRUE)) {
    utils::install.packages("BiocManager")
  }
  try(BiocManager::install(lacking(), update = FALSE, ask = FALSE))
  if (length(lacking()) > 0) {
    stop("Could not install ", toString(lacking()), ".", call. = FALSE)
  }
}
