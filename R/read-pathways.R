# Sets of genes or accessions, as sets of the identified proteins.

is_gene_heading <- function(headings) {
  pattern <- "^(official|hgnc)?(gene|symbol|entrez)(?!ontolog|ral)|^(gn|hgnc)$"
  grepl(pattern, heading_key(headings), perl = TRUE)
}

# A named list of accessions, as the spot table has them.
protein_sets <- function(sets, x, encoding = NULL) {
  known <- protein_aliases(x)
  sets <- read_sets(sets, known$alias, encoding, "accessions or genes")
  listed <- unique(unlist(sets, use.names = FALSE))
  named <- split(known$protein, alias_key(known$alias))
  hits <- match(alias_key(listed), names(named))
  if (all(is.na(hits))) {
    dige_abort(c(
      "No member of the sets is an identified protein or its gene.",
      i = "The sets list {.val {first_few(listed, 3)}}; the proteins are
           {.val {first_few(unique(known$protein), 3)}}.",
      i = "To match genes, give the identifications a column {.field gene} with
           the kind of name that the sets use. Sets of spots are for
           {.fn dige_permute}."
    ), "sets")
  }
  of_set <- factor(rep(names(sets), lengths(sets)), names(sets))
  hits <- split(hits[match(unlist(sets, use.names = FALSE), listed)], of_set)
  lapply(hits, function(own) unique(as.character(unlist(named[own]))))
}

# Equal for the spellings of one accession or gene. Only an accession has a
# version: NKX2.1 and NKX2.5 are two genes.
alias_key <- function(names) {
  urls <- accession_url(toupper(names))
  urls[is.na(urls)] <- accession_url(names[is.na(urls)])
  ifelse(is.na(urls), toupper(names), sub("[.][0-9]+$", "", urls))
}

# As spot_proteins(), with each protein under the first of its spellings.
distinct_proteins <- function(x) {
  members <- spot_proteins(x)
  keys <- alias_key(members$protein)
  members$protein <- members$protein[match(keys, keys)]
  members <- members[!duplicated(members[c("spot", "protein")]), ]
  members$shared <- members$spot %in% members$spot[duplicated(members$spot)]
  members
}

# A row for each `alias` of each `protein`: its accession, name and genes.
protein_aliases <- function(x) {
  members <- spot_proteins(x)
  tagged <- grepl("\\bGN=\\S", members$name)
  genes <- lapply(fData(x)[is_gene_heading(names(fData(x)))], function(cells) {
    genes <- lapply(as_text(cells), split_list)
    genes <- genes[match(members$spot, rownames(x))]
    # A spot's genes are in step with its proteins if there are as many. If not,
    # they all count for a protein that no other spot tells about.
    place <- data.table::rowid(members$spot)
    count <- stats::ave(place, members$spot, FUN = length)
    in_step <- lengths(genes) == count
    genes[in_step] <- Map(`[`, genes[in_step], place[in_step])
    sure <- in_step | (count == 1 & lengths(genes) > 0)
    genes[!sure & members$protein %in% members$protein[sure]] <- list(NULL)
    genes <- lapply(genes, \(own) setdiff(split_list(own, "[,| ]"), "-"))
    list(rep(members$protein, lengths(genes)), as.character(unlist(genes)))
  })
  unique(as.data.frame(data.table::rbindlist(use.names = FALSE, c(list(
    list(protein = members$protein, alias = members$protein),
    list(members$protein, members$name),
    list(
      members$protein[tagged],
      sub(".*\\bGN=([^ ,]+).*", "\\1", members$name[tagged])
    )
  ), genes))))
}
