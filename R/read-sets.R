# Sets of spots, from a list, a table of two columns or a GMT file.

set_headings <- c(
  "set", "sets", "setname", "setid", "proteinset", "geneset", "pathway", "term",
  "category", "group", "class", "train", "protein", "name"
)

# A named list of spot ids, each a character vector without repeats. `spots`,
# the experiment's ids, tells which is which in a table that does not say.
read_sets <- function(sets, spots = NULL, encoding = NULL,
                      members = "spot ids") {
  if (rlang::is_string(sets)) {
    sets <- read_sets_file(sets, spots, encoding)
  } else if (is.data.frame(sets)) {
    sets <- table_sets(with_header(frame_table(sets, "sets"), 1L), spots)
  }
  valid <- is.list(sets) && length(sets) > 0 &&
    all(vapply(sets, function(set) {
      is.null(set) || is.character(set) || is.numeric(set) || is.factor(set)
    }, NA))
  if (!valid || !rlang::is_named(sets)) {
    wanted <- paste0("a named list of ", members, ", a table, or a file")
    refuse_argument("sets", wanted, sets)
  }
  names(sets) <- as_text(names(sets))
  check_names(names(sets), "set")
  lapply(sets, function(set) setdiff(as_text(set), c("", NA)))
}

is_gmt_name <- function(file) {
  grepl("[.]gmt([.]gz|[.]txt)?$", tolower(as_utf8(file)))
}

is_sets_header <- function(headings) {
  "spot" %in% role_of(headings) && sum(nzchar(headings)) <= 3 &&
    any(heading_key(headings) %in% set_headings)
}

read_sets_file <- function(file, spots, encoding) {
  tables <- read_tables(file, encoding)
  if (is_gmt_name(file)) {
    return(gmt_sets(tables[[1]]))
  }
  for (table in tables) {
    top <- utils::head(table$cells, 50)
    header <- Position(function(row) {
      sum(nzchar(top[row, ])) > 1 && "spot" %in% role_of(top[row, ])
    }, seq_len(nrow(top)))
    if (is.na(header)) next
    if (length(tables) == 1 || is_sets_header(top[header, ])) {
      return(table_sets(with_header(table, header), spots))
    }
  }
  headless_sets(tables[[1]], spots)
}

# With no heading for the spots, two columns are a table and more are GMT.
headless_sets <- function(table, spots) {
  filled <- filled_cells(table$cells)
  if (max(filled) > 2) {
    return(gmt_sets(table))
  }
  first <- match(2, filled)
  if (is.na(first)) {
    table_abort(table, "Sets need two columns: the set and the spot.", "sets")
  }
  if (any(heading_key(table$cells[first, ]) %in% set_headings) &&
        !any(table$cells[first, ] %in% spots)) {
    return(table_sets(with_header(table, first), spots))
  }
  table$header <- character(ncol(table$cells))
  table$rows <- which(filled > 0 & seq_along(filled) >= first)
  table_sets(table, spots)
}

table_sets <- function(table, spots) {
  used <- which(colSums(table$cells[table$rows, , drop = FALSE] != "") > 0)
  keys <- heading_key(table$header)
  spot <- match(intersect(role_headings$spot, keys)[1], keys)
  set <- match(intersect(set_headings, keys)[1], keys)
  rest <- setdiff(used, c(set, spot))
  if (is.na(spot) && is.na(set) && length(rest) == 2) {
    known <- vapply(rest, function(j) sum(column_text(table, j) %in% spots), 0L)
    spot <- rest[if (known[1] > known[2]) 1 else 2]
    rest <- setdiff(rest, spot)
  }
  if (length(rest) == 1 && is.na(spot) != is.na(set)) {
    if (is.na(spot)) spot <- rest else set <- rest
  }
  if (is.na(spot) || is.na(set)) {
    table_abort(table, c(
      "Cannot tell which columns hold the sets and the spots.",
      i = "Head them {.field set} and {.field spot}."
    ), "sets", table$header_row)
  }
  # A spot with no set beside it belongs to none.
  names <- unify_spelling(design_labels(table, set), "set")
  split(column_text(table, spot, "spot"), in_order(names))
}

# Each row is a set's name, its description, and then its spots.
gmt_sets <- function(table) {
  filled <- filled_cells(table$cells)
  table$rows <- which(filled > 0)
  members <- filled_cells(table$cells[, -(1:2), drop = FALSE])
  table <- without_rows(table, which(filled > 0 & members == 0), "no spots")
  if (length(table$rows) == 0) {
    table_abort(table, c(
      "There are no sets.",
      i = "Each row of a GMT file has a name, a description and then spots."
    ), "sets")
  }
  sets <- lapply(table$rows, function(row) cell_names(table$cells[row, -(1:2)]))
  stats::setNames(sets, column_text(table, 1L, "set"))
}

# Whether most of the members of `sets` are not among the `spots`. Those that
# are may then be so by chance, as Entrez numbers are among numbered spots.
mostly_unknown <- function(sets, spots) {
  !isTRUE(mean(unique(unlist(sets, use.names = FALSE)) %in% spots) >= 0.5)
}

# The row numbers of each set's spots.
set_members <- function(sets, spots) {
  if (is.null(sets)) {
    return(list())
  }
  sets <- read_sets(sets, spots)
  listed <- unique(unlist(sets, use.names = FALSE))
  unknown <- setdiff(listed, spots)
  if (mostly_unknown(sets, spots)) {
    dige_abort(c(
      if (length(unknown) == length(listed)) {
        "No member of the sets is a spot of these data."
      } else {
        "Of the sets' {length(listed)} members, {length(unknown)} are not spots
         of these data. The rest may match by chance."
      },
      i = "The sets list {.val {first_few(unknown, 3)}}; the spots are
           {.val {first_few(spots, 3)}}.",
      i = "Sets of genes or accessions are for {.fn dige_enrich}, and need
           identifications. If these are spots that were filtered out, take them
           out of the sets."
    ), "sets")
  }
  if (length(unknown) > 0) {
    dige_warn(
      "{length(unknown)} member{?s} of the sets {?is/are} not in the data:
       {.val {first_few(unknown)}}.", "sets"
    )
  }
  lapply(sets, function(members) which(spots %in% members))
}
