# From a file's name to its text, in UTF-8.

# What dige will read. Each is checked before the memory for it is taken.
size_limits <- c(bytes = 1e9, cells = 2e8, values = 5e7)

size_limit <- function(what) {
  name <- paste0("dige.max_", what)
  check_number(
    getOption(name, size_limits[[what]]), 1, .Machine$integer.max,
    name = paste0("options(", name, ")")
  )
}

check_size <- function(size, what, file = NULL) {
  limit <- size_limit(what)
  if (size > limit) {
    unit <- c(
      bytes = "bytes, once unpacked", cells = "cells (rows by columns)",
      values = "values (spots by images)"
    )[[what]]
    dige_abort(c(
      "{if (is.null(file)) 'The experiment' else toString(file)} has more than
       {count_of(limit, unit, unit)}.",
      i = if (what == "values") "Check that spots are matched across gels.",
      i = "With memory to spare, raise {.code options(dige.max_{what} = )}."
    ), "limit", file = file, limit = limit, unit = unit)
  }
}

check_file <- function(file) {
  if (!file.exists(file) || dir.exists(file)) {
    dige_abort(c(
      "There is no file {.file {file}}.",
      i = if (dir.exists(file)) {
        "It is a folder. Name the files in it."
      } else {
        "The working directory is {.file {getwd()}}."
      }
    ), "file", file = file)
  }
  check_size(file.size(file), "bytes", file)
  # An absolute path is never taken for a URL, "stdin" or "clipboard".
  path <- normalizePath(file, mustWork = FALSE)
  # Only trying tells: permissions on a network drive are often misreported.
  opened <- tryCatch(suppressWarnings(read_raw(path, 1)), error = identity)
  if (!is.raw(opened)) {
    refuse_file(file, "Permission is denied, or another program has locked it.")
  }
  path
}

refuse_file <- function(file, reason) {
  dige_abort(
    c("Cannot read {.file {file}}.", x = "{reason}"), "file", file = file
  )
}

signatures <- list(
  gzip = c(0x1f, 0x8b), xlsx = c(0x50, 0x4b, 3, 4),
  xls = c(0xd0, 0xcf, 0x11, 0xe0)
)

byte_order_marks <- list(
  "UTF-8" = c(0xef, 0xbb, 0xbf), "UTF-32LE" = c(0xff, 0xfe, 0, 0),
  "UTF-16LE" = c(0xff, 0xfe), "UTF-16BE" = c(0xfe, 0xff)
)

# The name of the first of `marks` that `bytes` begin with, or "none".
leading_mark <- function(bytes, marks) {
  found <- vapply(marks, function(mark) {
    identical(utils::head(bytes, length(mark)), as.raw(mark))
  }, NA)
  c(names(marks)[found], "none")[1]
}

# Files are known by their content: a ".xls" is often tab-separated text.
file_kind <- function(path) leading_mark(read_raw(path, 4), signatures)

read_raw <- function(path, n, skip = 0) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  if (skip > 0) seek(connection, skip)
  readBin(connection, "raw", n)
}

# The `source` of the text, as the kernels take it, and its `start`. A file in
# UTF-8 stays where it is.
open_text <- function(path, file, encoding) {
  glance <- 2^15
  on_disk <- list(charToRaw(path), file.size(path))
  if (rs_is_plain(on_disk)) {
    return(list(source = on_disk, start = read_raw(path, glance)))
  }
  bytes <- decode_bytes(read_bytes(path, file), file, encoding)
  list(source = in_memory(bytes), start = utils::head(bytes, glance))
}

in_memory <- function(bytes) list(bytes, NULL)

read_bytes <- function(path, file) {
  if (file_kind(path) != "gzip") {
    return(read_raw(path, file.size(path)))
  }
  size <- unpacked_size(path, file)
  connection <- gzfile(path, "rb")
  on.exit(close(connection))
  readBin(connection, "raw", size)
}

# Counts without keeping. R reads a cut-off gzip file without complaint, so the
# count is also held against the size that gzip writes in its last four bytes.
unpacked_size <- function(path, file) {
  damaged <- function(...) {
    refuse_file(file, "The compressed file is damaged or cut off.")
  }
  connection <- gzfile(path, "rb")
  on.exit(close(connection))
  size <- 0
  repeat {
    chunk <- tryCatch(readBin(connection, "raw", 2^20), condition = identity)
    if (!is.raw(chunk)) damaged()
    if (length(chunk) == 0) break
    size <- size + length(chunk)
    check_size(size, "bytes", file)
  }
  stated <- read_raw(path, 4, skip = file.size(path) - 4)
  if (length(stated) < 4 || sum(as.integer(stated) * 256^(0:3)) > size) {
    damaged()
  }
  size
}

# `encoding` is for a file that neither declares its own nor is valid UTF-8.
decode_bytes <- function(bytes, file, encoding = NULL) {
  from <- leading_mark(bytes, byte_order_marks)
  if (from == "none") from <- unmarked_encoding(bytes)
  if (from == "UTF-8") {
    check_text(bytes, file)
    if (rs_is_plain(in_memory(bytes))) {
      return(bytes)
    }
    if (is.null(encoding)) check_unmixed(bytes, file)
    from <- encoding %||% "CP1252"
    if (is.null(encoding)) {
      assume(basename(file), " is not UTF-8, and was read as Windows-1252. ",
             "If names look wrong, set `encoding`.")
    }
  }
  text <- tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(e) NA)
  if (is.na(text) || !validUTF8(text)) {
    dige_abort(c(
      "{.file {file}} is not text in the encoding {.val {from}}.",
      i = "Set {.arg encoding}, or save the file as UTF-8."
    ), "encoding", file = file)
  }
  charToRaw(text)
}

# In UTF-16, every other byte of digits and separators is zero.
unmarked_encoding <- function(bytes) {
  zero <- utils::head(bytes, 2000) == 0
  share <- function(which) sum(zero & seq_along(zero) %% 2 == which) * 2
  if (share(0) > length(zero) / 2) {
    "UTF-16LE"
  } else if (share(1) > length(zero) / 2) {
    "UTF-16BE"
  } else {
    "UTF-8"
  }
}

check_text <- function(bytes, file) {
  if (length(grepRaw(as.raw(0), bytes, fixed = TRUE)) > 0) {
    refuse_file(file, "It is neither delimited text nor an Excel workbook.")
  }
}

# Read as Windows-1252, the rows that are in UTF-8 would be garbled.
check_unmixed <- function(bytes, file) {
  rows <- strsplit(rawToChar(bytes), "\r\n?|\n", useBytes = TRUE)[[1]]
  valid <- validUTF8(rows)
  if (any(grepl("[^\001-\177]", rows[valid], useBytes = TRUE))) {
    row <- which(!valid)[1]
    dige_abort(c(
      "{.file {file}} is partly in UTF-8, but row {row} is not.",
      i = "Set {.arg encoding}, or retype that row and save the file as UTF-8."
    ), "encoding", file = file, row = row)
  }
}

check_encoding <- function(encoding) {
  if (is.null(encoding)) {
    return(NULL)
  }
  check_string(encoding)
  known <- tryCatch(iconv("", encoding, "UTF-8"), error = function(e) NULL)
  if (is.null(known)) {
    refuse_argument("encoding", "an encoding that iconv() knows", encoding)
  }
  encoding
}
