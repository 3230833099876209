# The proteins of the spots. They live in the spot table, as the columns
# `protein` (the accession) and `protein_name`, so they follow every subset. A
# spot with several proteins lists them in the same order in both: "P1; P2".

# The members of one list such as "a; b"; none for NA.
split_list <- function(text, separator = ";") {
  members <- trimws(unlist(strsplit(as_utf8(as.character(text)), separator)))
  members[!is.na(members) & nzchar(members)]
}

has_proteins <- function(x) length(split_list(fData(x)[["protein"]])) > 0

need_proteins <- function(x) {
  if (!has_proteins(x)) {
    dige_abort(c(
      "No spot of these data has a protein.",
      i = "Add the identifications with {.fn dige_annotate}."
    ), "identifications")
  }
}

# Biobase's description of a column, by which the next dige_annotate() knows
# what to replace.
identification_label <- "From the identifications"

is_from_identifications <- function(x) {
  Biobase::fvarMetadata(x)$labelDescription %in% identification_label
}

# A row for each protein in each spot: `spot`, `protein`, `name`, and whether
# the spot is `shared` with another protein.
spot_proteins <- function(x) {
  proteins <- lapply(fData(x)[["protein"]], split_list)
  names <- lapply(fData(x)[["protein_name"]] %||% proteins, split_list)
  unnamed <- lengths(names) != lengths(proteins)
  names[unnamed] <- proteins[unnamed]
  data.frame(
    spot = rep(rownames(x)[seq_along(proteins)], lengths(proteins)),
    protein = as.character(unlist(proteins)),
    name = as.character(unlist(names)),
    shared = rep(lengths(proteins) > 1, lengths(proteins))
  )
}

# Proteins' names, less the organism that databases append.
short_names <- function(names) {
  sub("(?<=.) +(OS=.*|\\[[A-Z][a-z]+ [a-z][^][]*\\]?)$", "", names, perl = TRUE)
}

# What to call each spot in a figure: its protein's name, or else its id.
spot_captions <- function(x) {
  proteins <- spot_proteins(x)
  names <- split(short_names(proteins$name), factor(proteins$spot, rownames(x)))
  captions <- vapply(lapply(names, unique), paste, "", collapse = "; ")
  unname(ifelse(nzchar(captions), captions, rownames(x)))
}

is_spot_column <- function(name, x) {
  rlang::is_string(name) && name %in% names(fData(x))
}

# If `sets` names a column of the spot table, the spots under each of its
# values. Any other `sets` is handed back.
column_sets <- function(sets, x) {
  if (!is_spot_column(sets, x)) {
    if (rlang::is_string(sets) && !grepl("[./]", sets) && !file.exists(sets)) {
      dige_abort(c(
        "{.val {sets}} is neither a file nor a column of the spot table.",
        i = "Columns such as {.field protein} come from {.fn dige_annotate}.",
        i = if (ncol(fData(x)) > 0) "It has {.field {names(fData(x))}}."
      ), "file", file = sets)
    }
    return(sets)
  }
  members <- lapply(as_text(fData(x)[[sets]]), split_list)
  if (sum(lengths(members)) == 0) {
    dige_abort("The column {.field {sets}} is empty for these spots.", "sets")
  }
  split(rep(rownames(x), lengths(members)), in_order(unlist(members)))
}

# The forms of accession that each database resolves; the first that fits
# counts. The first group of each pattern goes into the address, and can hold
# nothing but letters, digits, "_", "-" and ".".
accession_forms <- local({
  uniprot <- "https://www.uniprot.org/"
  ncbi <- "https://www.ncbi.nlm.nih.gov/"
  form <- function(pattern, site, page) {
    data.frame(
      # Mascot puts the number of the database first, and FASTA a ">".
      pattern = paste0("^>?(?:[0-9]+::)?", pattern, "(?:[|].*)?$"),
      address = paste0(site, page)
    )
  }
  entry <- paste0(
    "([OPQ][0-9][A-Z0-9]{3}[0-9]|[A-NR-Z][0-9](?:[A-Z][A-Z0-9]{2}[0-9]){1,2})",
    "(?:[-.][0-9]+)?"
  )
  # RefSeq's or GenBank's. Genes named after cDNA clones look like the latter.
  protein <- paste0(
    "(?!(?:FLJ|MGC)[0-9]{5}$)",
    "((?:[A-Z]P_[0-9]{5,9}|[A-Z]{3}[0-9]{5}(?:[0-9]{2})?)(?:[.][0-9]+)?)"
  )
  rbind(
    form(paste0("(?:(?:sp|tr)[|])?", entry), uniprot, "uniprotkb/"),
    form("(?:IPI:)?(IPI[0-9]{8})(?:[.][0-9]+)?", uniprot, "uniparc?query="),
    form("LOC([0-9]+)", ncbi, "gene/"),
    form(paste0("(?:[a-z]+[|])?", protein), ncbi, "protein/"),
    form("(?i:gi)[|: ]*([0-9]+)", ncbi, "protein/"),
    form("([A-Z0-9]{1,10}_[A-Z9][A-Z0-9]{2,4})", uniprot, "uniprotkb?query=")
  )
})

# The page of each accession at UniProt or NCBI; NA if it has neither's form.
accession_url <- function(accessions) {
  urls <- rep(NA_character_, length(accessions))
  for (i in seq_len(nrow(accession_forms))) {
    form <- accession_forms[i, ]
    fits <- is.na(urls) & grepl(form$pattern, accessions, perl = TRUE)
    urls[fits] <- paste0(
      form$address, sub(form$pattern, "\\1", accessions[fits], perl = TRUE)
    )
  }
  urls
}
