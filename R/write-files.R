# Writing files whole or not at all.

# `inputs` are full paths that not even `overwrite` gives up.
check_replaceable <- function(paths, overwrite, inputs = NULL) {
  check_flag(overwrite)
  folders <- paths[dir.exists(paths)]
  if (length(folders) > 0) unwritable(folders[1], "It is a folder.")
  existing <- paths[file.exists(paths)]
  read <- existing[normalizePath(existing) %in% inputs]
  if (length(read) > 0) {
    dige_abort(c(
      "{.file {read}} {?is an input/are inputs}, which no output may replace.",
      i = "Write somewhere else, or move the input."
    ), c("input", "exists"), file = read)
  }
  if (length(existing) > 0 && !overwrite) {
    dige_abort(c(
      "{.file {first_few(existing, 3)}} already exist{?s/}.",
      i = "Choose another name, or set {.code overwrite = TRUE}."
    ), "exists", file = existing)
  }
}

unwritable <- function(file, reason) {
  dige_abort(
    c("Cannot write {.file {file}}.", x = "{reason}"), "write", file = file
  )
}

check_folder <- function(folder, file = folder) {
  if (!dir.exists(folder)) {
    unwritable(file, paste0("There is no folder ", folder, "."))
  }
  # Only trying tells: network drives misreport their permissions.
  trial <- tempfile(".dige-", folder)
  on.exit(unlink(trial))
  if (!file.create(trial, showWarnings = FALSE)) {
    unwritable(file, "Permission is denied, or the disk is full.")
  }
}

# `write(path)` writes a draft beside `file`, which takes its place only once it
# is complete. Gives `file`, invisibly.
write_whole <- function(file, write, overwrite = FALSE, inputs = NULL) {
  check_string(file)
  check_replaceable(file, overwrite, inputs)
  check_folder(dirname(file), file)
  ending <- sub("^.*?([.][[:alnum:]]+)?$", "\\1", basename(file), perl = TRUE)
  draft <- tempfile(".dige-", dirname(file), ending)
  on.exit(unlink(draft))
  with_decimal_point(write(draft))
  move_file(draft, file)
  invisible(file)
}

move_file <- function(from, to) {
  if (!suppressWarnings(file.rename(from, to))) {
    unwritable(to, "It may be open in another program.")
  }
}

# `write(draft)` fills a draft folder, whose files then replace all of `owned`
# in `folder` together. Other files there are left alone.
write_folder <- function(folder, owned, write, overwrite = FALSE) {
  check_output_folder(folder, owned, overwrite)
  is_new <- !dir.exists(folder)
  home <- if (is_new) dirname(folder) else folder
  dir.create(home, showWarnings = FALSE, recursive = TRUE)
  draft <- tempfile(".dige-", home)
  on.exit(unlink(draft, recursive = TRUE))
  if (!dir.create(draft, showWarnings = FALSE)) {
    unwritable(folder, "The folder cannot be made.")
  }
  write(draft)
  # Another run may have finished in the meantime.
  check_replaceable(file.path(folder, owned), overwrite)
  suspendInterrupts(
    if (is_new) move_file(draft, folder) else swap_files(draft, folder, owned)
  )
  invisible(folder)
}

# Worth calling before long work too, so that it is not done in vain.
check_output_folder <- function(folder, owned, overwrite, inputs = NULL) {
  if (!validEnc(folder)) {
    unwritable(
      as_utf8(folder),
      "Its name is not valid text in this locale. Choose another name."
    )
  }
  check_replaceable(file.path(folder, owned), overwrite, inputs)
  nearest <- folder
  while (!file.exists(nearest) && dirname(nearest) != nearest) {
    nearest <- dirname(nearest)
  }
  check_folder(nearest, folder)
}

# The old files are set aside first, and put back if any move fails.
swap_files <- function(draft, folder, owned) {
  aside <- tempfile(".dige-previous-", folder)
  dir.create(aside)
  old <- owned[file.exists(file.path(folder, owned))]
  new <- dir(draft)
  from <- c(file.path(folder, old), file.path(draft, new))
  to <- c(file.path(aside, old), file.path(folder, new))
  for (i in seq_along(from)) {
    if (!suppressWarnings(file.rename(from[i], to[i]))) {
      done <- rev(seq_len(i - 1))
      if (all(file.rename(to[done], from[done]))) unlink(aside, TRUE)
      unwritable(
        file.path(folder, basename(to[i])), "It may be open in another program."
      )
    }
  }
  unlink(aside, recursive = TRUE)
}

# A data frame as CSV in UTF-8. Excel needs the byte-order mark to see that, but
# read.csv() trips on it, so only a file that is not ASCII gets one.
write_csv <- function(table, path) {
  columns <- lapply(table, function(column) {
    if (!is.numeric(column) && !is.logical(column)) {
      return(in_quotes(column))
    }
    # fwrite() gets numbers below 2.2e-308 wrong, and Excel takes them for zero.
    replace(column, which(abs(column) < .Machine$double.xmin), FALSE)
  })
  plain <- grepl("^[A-Za-z][A-Za-z0-9_.]*$", names(table), useBytes = TRUE)
  names(columns) <- ifelse(plain, names(table), in_quotes(names(table)))
  text <- unlist(Filter(is.character, columns), use.names = FALSE)
  text <- unique(c(names(columns), text))
  tryCatch(
    data.table::fwrite(
      columns, path, bom = any(grepl("[^ -~\t\r\n]", text, useBytes = TRUE)),
      quote = FALSE, scipen = 6, nThread = 1, showProgress = FALSE
    ),
    error = function(error) unwritable(path, conditionMessage(error))
  )
}

# In quotes, text stays in one cell whatever separator a spreadsheet expects.
in_quotes <- function(text) {
  text <- as.character(text)
  distinct <- unique(text[!is.na(text)])
  escaped <- gsub("\"", "\"\"", guard(distinct), fixed = TRUE)
  paste0("\"", escaped, "\"")[match(text, distinct)]
}

# A spreadsheet takes text that starts with = + - or @ for a formula, unless an
# apostrophe comes first.
guard <- function(text) {
  sub("^(?=\\s*[-=+@])", "'", as_utf8(text), perl = TRUE)
}
