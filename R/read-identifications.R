# The table that comes back from mass spectrometry.

# Patterns for heading_key(), best first.
accession_headings <- c(
  "accession|^(prot|protein|spot|hit)?acc(no|nr|num|number)?$",
  "uniprot|swissprot|ncbi|refseq|genbank",
  "^(majority)?proteinids?$|^entry$|^gi(no|number)?$"
)
protein_name_headings <- c(
  "^prot(ein)?names?$", "description|^protdesc$|annotation",
  "^(identified)?proteins?$|^identi(ty|fication)$|^name$",
  "^(prot|protein|hit|spot|seq)?(title|descr?|annot)$",
  "^definition$|^fastaheaders?$|^product$",
  "^gene(names?|symbols?)?$"
)

# Where spots are numbered, counts and scores look like spot ids too.
measure_headings <- paste0(
  "score|peptide|mass|weight|coverage|^rank|^hits?$|match(es|ed)|count|length|",
  "psm|quer(y|ies)|^((cal|theo|exp|obs)[a-z]*)?(mw|mr|pi)(k?da)?$|^[xy]$"
)
counter_headings <- c("", "#", "no", "nr", "number", "index", "row", "id")

unidentified_marks <- paste0(
  "(?i)^([-?.\u2013\u2014]*|0|#?n[./]? ?[adi][.]?|none|null|unknown|",
  "(un|not |non-?)identified|not found|no (significant )?(id|hit|match)(e?s)?)$"
)

# A data frame with a row for each protein in each of `spots` that the table
# lists: `spot`, `protein`, `protein_name`, and the table's other columns.
# `protein` is NA for a spot that was not identified.
read_identifications <- function(identifications, spots, spot = NULL,
                                 encoding = NULL) {
  table <- identifications_table(identifications, encoding)
  named <- protein_columns(table)
  ids <- if (is.null(spot)) {
    find_id_column(table, spots, named)
  } else {
    match_names(check_string(spot), table$header, "spot")
  }
  listed <- listed_spots(column_text(table, ids, "spot"), spots)
  report_strangers(listed, table, ids, spots)
  listed <- listed[!is.na(listed$spot), ]
  proteins <- merge(listed[c("row", "spot")], listed_proteins(table, named))
  others <- detail_columns(table, c(ids, named))
  rows <- c(
    proteins[c("spot", "protein", "protein_name")],
    lapply(others, `[`, proteins$row)
  )
  list2DF(stats::setNames(rows, make.unique(names(rows))))
}

identifications_table <- function(identifications, encoding) {
  if (is.data.frame(identifications)) {
    return(with_header(frame_table(identifications, "identifications"), 1L))
  }
  if (!rlang::is_string(identifications)) {
    refuse_argument(
      "identifications", "a file or a data frame", identifications
    )
  }
  tables <- read_tables(identifications, encoding)
  headings <- c(accession_headings, protein_name_headings)
  find_table(tables, function(row) {
    # A protein's own name may hold a word such as "annotation".
    !is.na(best_heading(row, headings)) && all(is.na(accession_url(row)))
  }) %||% find_table(tables, function(row) all(is.na(accession_url(row)))) %||%
    refuse_file(identifications, "It has no row of headings.")
}

best_heading <- function(header, patterns) {
  c(unlist(lapply(patterns, grep, heading_key(header))), NA_integer_)[1]
}

# The column numbers of the `accession` and of the `name`; one may be NA.
protein_columns <- function(table) {
  accession <- best_heading(table$header, accession_headings)
  if (is.na(accession)) {
    accession <- Position(function(column) {
      text <- split_list(identification_text(table, column), "[;,]")
      isTRUE(mean(!is.na(accession_url(text))) > 0.5)
    }, seq_along(table$header))
  }
  rest <- replace(table$header, stats::na.omit(accession), "")
  name <- best_heading(rest, protein_name_headings)
  if (is.na(accession)) {
    rest[stats::na.omit(name)] <- ""
    accession <- best_heading(rest, "^proteins?$")
  }
  if (is.na(accession) && is.na(name)) {
    table_abort(table, c(
      "No column names the proteins.",
      i = "Head one {.field accession} or {.field protein}."
    ), "identifications", table$header_row)
  }
  if (is.na(name)) {
    assume("No column of ", table_name(table), " is headed \"Protein name\" ",
           "or the like, so the proteins go by their accessions.")
  }
  c(accession = accession, name = name)
}

identification_text <- function(table, column) {
  if (is.na(column)) {
    return(rep(NA_character_, length(table$rows)))
  }
  text <- as_text(gsub("\\s+", " ", column_text(table, column)))
  replace(text, grepl(unidentified_marks, text, perl = TRUE), NA)
}

# The column whose values are ids of `spots`. Its heading is no guide: "Spot" is
# often the mass spectrometrist's own numbering.
find_id_column <- function(table, spots, named) {
  keys <- heading_key(table$header)
  found <- vapply(seq_along(keys), function(column) {
    listed <- listed_spots(column_text(table, column), spots)
    length(unique(stats::na.omit(listed$spot)))
  }, 0L)
  numbers <- grepl(measure_headings, keys) | grepl("entrez|geneid", keys)
  found[numbers & !grepl("spot", keys)] <- 0L
  if (any(found[-stats::na.omit(named)] > 0)) found[stats::na.omit(named)] <- 0L
  likely <- which(found > 0 & found >= max(found) / 2)
  if (length(likely) == 0) {
    table_abort(table, c(
      "No column holds ids of these spots.",
      i = "Their ids are {.val {first_few(spots, 3)}}."
    ), "identifications")
  }
  for (preferred in list(!keys %in% counter_headings, grepl("^master", keys))) {
    if (any(preferred[likely])) likely <- likely[preferred[likely]]
  }
  likely <- likely[!duplicated(lapply(likely, column_text, table = table))]
  if (length(likely) > 1) {
    table_abort(table, c(
      "{.field {table$header[likely]}} could each hold the ids of the spots.",
      i = "Name one as {.arg spot} in {.fn dige_annotate}, or delete the rest."
    ), "identifications")
  }
  likely
}

# A row for each `id` in `cells`, with its `row` there and the `spot` that it
# names, or NA. A cell may list several: "12, 13".
listed_spots <- function(cells, spots) {
  ids <- as.list(cells)
  several <- is.na(match_spots(cells, spots)) & grepl("\\w *[,;] *\\w", cells)
  ids[several] <- strsplit(cells[several], " *[,;] *")
  id <- unlist(ids)
  data.frame(
    row = rep(seq_along(ids), lengths(ids)), id, spot = match_spots(id, spots)
  )
}

# Ids are retyped on their way: "Spot 007" may come back as 7, and "SSP 12" as
# "ssp12". Such a likeness counts only if it singles out one spot.
match_spots <- function(ids, spots) {
  key <- function(id) {
    gsub("^(spot)?[#_-]*0*(?=[0-9])|[.]0$", "",
         gsub(" ", "", fold_name(id)), perl = TRUE)
  }
  keys <- key(spots)
  keys[keys %in% keys[duplicated(keys)]] <- NA
  ifelse(ids %in% spots, ids, spots[match(key(ids), keys)])
}

report_strangers <- function(listed, table, column, spots) {
  strangers <- unique(listed$id[is.na(listed$spot)])
  if (all(is.na(listed$spot))) {
    table_abort(table, c(
      "This column holds no id of these spots.",
      i = "Their ids are {.val {first_few(spots, 3)}}."
    ), "identifications", column = column)
  }
  if (!identical(table$header[column], "spot")) {
    assume("Took the spots' ids from column ", column, " (\"",
           table$header[column], "\") of ", table_name(table), ".")
  }
  if (length(strangers) > 0) {
    most <- length(strangers) > length(unique(listed$id)) / 2
    (if (most) dige_warn else dige_inform)(c(
      "Left out {length(strangers)} spot{?s} of {table_name(table)} that the
       data do not have: {.val {first_few(strangers, 3)}}.",
      i = if (most) "That is most of them. Is the table from these gels?"
    ), "identifications")
  }
}

# A row for each protein in each `row` of the table. A protein with no accession
# goes by its name, and one with no name by its accession.
listed_proteins <- function(table, named) {
  accessions <- identification_text(table, named[["accession"]])
  names <- identification_text(table, named[["name"]])
  rows <- Map(function(row, accession, name) {
    protein <- split_list(accession, "[;,]")
    if (length(protein) == 0) protein <- split_list(name)
    if (length(protein) == 0) protein <- NA_character_
    own <- split_list(name)
    # A semicolon parts proteins, so none may stay inside a name.
    if (length(own) != length(protein)) own <- gsub(";", ",", name)
    list(row = row, protein = protein, protein_name = own)
  }, seq_along(names), accessions, names)
  rows <- as.data.frame(data.table::rbindlist(rows))
  # Another row may have the name that this one lacks.
  known <- rows[!is.na(rows$protein_name), ]
  first <- known$protein_name[match(rows$protein, known$protein)]
  rows$protein_name <- data.table::fcoalesce(
    rows$protein_name, first, rows$protein
  )
  rows
}

detail_columns <- function(table, used, wanted = seq_along(table$header)) {
  filled <- colSums(table$cells[table$rows, , drop = FALSE] != "") > 0
  others <- setdiff(which(filled), used)
  marks <- vapply(others, function(column) {
    as.character(demanded_mark(marked_cells(table, column)))
  }, "")
  # A mass of 58.041 reads either way, unless it is in kDa. A pI of 5,3 beside
  # it settles that, though programs write 1.2e-05 in any country.
  in_kda <- grepl("(?i)kda", table$header[others], perl = TRUE)
  commas <- others[marks %in% ","]
  wanted <- intersect(others, wanted)
  columns <- lapply(wanted, function(column) {
    k <- match(column, others)
    text <- identification_text(table, column)
    evidence <- if (length(commas) > 0) commas else others
    if (!is.na(marks[k]) || in_kda[k]) evidence <- column
    values <- catch_refusal(
      column_values(table, column, find_decimal(table, evidence, in_kda[k])),
      function(error) text
    )
    if (is.numeric(values)) values else text
  })
  headings <- table$header[wanted]
  stats::setNames(
    columns, ifelse(nzchar(headings), headings, paste0("column_", wanted))
  )
}
