# These tests read public data that are not part of the repository. They are
# looked for in DIGE_DATA, or else in ../shared/data beside the checkout.

source("../testthat/helper-expect.R", local = TRUE)

data_file <- function(...) {
  path <- file.path(Sys.getenv("DIGE_DATA", "../../../shared/data"), ...)
  testthat::skip_if_not(file.exists(path), paste("no data at", path))
  path
}
