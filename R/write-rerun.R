# The script that repeats an analysis. Its fixed parts are in inst/rerun.

# The arguments of dige_analyze() that may name files.
file_arguments <- c(
  "file", "design", "identifications", "calibration", "picture", "sets"
)

# Writes rerun.R into the `draft` of the folder `out`, beside the results.csv
# that `arguments` gave. Those that cannot be written as code go in rerun.rds.
write_rerun <- function(analysis, arguments, draft, out) {
  arguments <- arguments[!vapply(arguments, is.null, NA)]
  arguments[["BPPARAM"]] <- NULL
  arguments[["seed"]] <- analysis$seed
  home <- full_path(out)
  files <- named_files(arguments, analysis$raw)
  code <- vapply(arguments, code_for, "")
  code[names(files)] <- vapply(names(files), function(name) {
    files_code(name, files[[name]])
  }, "")
  paths <- unlist(lapply(files, unname))
  inputs <- lapply(paths, function(path) input_record(path, path, home))
  stored <- names(code)[is.na(code)]
  if (length(stored) > 0) {
    store <- file.path(draft, "rerun.rds")
    saveRDS(arguments[stored], store, compress = FALSE)
    inputs$stored <- input_record(store, paste0(home, "/rerun.rds"), home)
    code[stored] <- paste0("stored$", stored)
  }
  writeLines(c(
    rerun_heading(analysis, inputs, draft, home), "", rerun_part("check.R"),
    if (length(stored) > 0) "stored <- in_here(readRDS(paths[[\"stored\"]]))",
    "",
    deparse1(as.call(c(quote(RNGkind), as.list(RNGkind())))),
    call_lines(
      "analysis <- in_here(dige::dige_analyze",
      c(code, out = "\"rerun\"", overwrite = "TRUE"), end = "))"
    ),
    "", rerun_part("compare.R")
  ), file.path(draft, "rerun.R"), useBytes = TRUE)
}

rerun_heading <- function(analysis, inputs, draft, home) {
  results <- unname(tools::md5sum(file.path(draft, "results.csv")))
  records <- vapply(inputs, function(input) {
    paste(call_lines("c", vapply(input, deparse1, "")), collapse = "\n  ")
  }, "")
  c(
    "# Repeats the analysis in this folder from its inputs, and writes to the",
    "# folder \"rerun\" inside it. Run it with Rscript or with source().", "",
    paste("dige_version <-", deparse1(analysis$package_version)),
    paste("results_md5 <-", deparse1(results)),
    paste("folder <-", deparse1(home)), call_lines("inputs <- list", records)
  )
}

rerun_part <- function(name) {
  readLines(system.file("rerun", name, package = "dige", mustWork = TRUE))
}

# A call with a line for each of its named arguments, which are code.
call_lines <- function(start, code, end = ")") {
  commas <- ifelse(seq_along(code) < length(code), ",", "")
  c(paste0(start, "("), paste0("  ", names(code), " = ", code, commas), end)
}

# The arguments that name files. A column of the spot table comes before a file
# of its name.
named_files <- function(arguments, x) {
  if (is_spot_column(arguments[["sets"]], x)) arguments[["sets"]] <- NULL
  Filter(function(value) {
    is.character(value) && length(files_among(list(value))) > 0
  }, arguments[names(arguments) %in% file_arguments])
}

# The script's `paths` are named as unlist() names them: file, or file1, file2.
files_code <- function(name, files) {
  keys <- if (length(files) == 1) name else paste0(name, seq_along(files))
  code <- sprintf("unname(paths[%s])", deparse1(keys))
  if (is.null(names(files))) {
    return(if (length(files) == 1) sprintf("paths[[\"%s\"]]", name) else code)
  }
  sprintf("stats::setNames(%s, %s)", code, deparse1(names(files)))
}

# The `file` that is read now will be found at `path`.
input_record <- function(file, path, home) {
  path <- full_path(path)
  c(
    path = path, from_here = relative_path(path, home),
    md5 = unname(tools::md5sum(path.expand(file)))
  )
}

# The last name stays as it is, even if it is a link or does not exist yet: a
# file's name can say what it holds.
full_path <- function(path) {
  if (dir.exists(path) || dirname(path) == path) {
    return(normalizePath(path, "/", mustWork = FALSE))
  }
  folder <- full_path(dirname(path))
  paste0(folder, if (!endsWith(folder, "/")) "/", basename(path))
}

# A file's name is bytes, which need not be text: strsplit() would refuse them.
path_steps <- function(path) {
  folder <- dirname(path)
  if (folder == path) path else c(path_steps(folder), basename(path))
}

relative_path <- function(path, folder) {
  steps <- lapply(c(path, folder), path_steps)
  both <- seq_len(min(lengths(steps)))
  shared <- sum(cumprod(steps[[1]][both] == steps[[2]][both]))
  up <- rep("..", length(steps[[2]]) - shared)
  paste(c(up, steps[[1]][seq_along(steps[[1]]) > shared]), collapse = "/")
}

# Code that gives exactly `value`, or NA if there is none that is short.
code_for <- function(value) {
  most_bytes <- 20000
  if (inherits(value, "formula")) {
    return(deparse1(value))
  }
  if (isS4(value) || utils::object.size(value) > most_bytes) {
    return(NA_character_)
  }
  usual <- c("keepNA", "keepInteger", "niceNames", "showAttributes")
  for (control in list(usual, c(usual, "digits17"))) {
    code <- deparse1(value, control = control)
    if (identical(constant_in(code), value)) {
      return(code)
    }
  }
  NA_character_
}

# The value of `code`, with nothing to call but what builds a constant.
constant_in <- function(code) {
  builders <- mget(c("c", "list", "structure", "-", ":"), baseenv())
  tryCatch(
    eval(str2lang(code), builders, emptyenv()), error = function(error) NULL
  )
}
