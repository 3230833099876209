if (in_here(tools::md5sum("rerun/results.csv")) == results_md5) {
  message("The new results.csv is identical to the first.")
} else {
  warning(
    "The new results.csv differs from the first. That came from dige ",
    dige_version, ", and this is dige ", utils::packageVersion("dige"),
    ". On another kind of computer the last digits may differ.", call. = FALSE
  )
}
