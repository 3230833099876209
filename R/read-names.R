# The words that tables use for things, and names as people type them.

# For each role, the headings that announce it, best first, as heading_key()
# writes them.
role_headings <- lapply(list(
  spot = "masterno masternumber masterspot masterspotno masterid matchid spot
    spotid spotno spotnr spotnum spotnumber spotname spots ssp sspnumber # id
    no nr number",
  image = "image imagename imageid images gelimage scan file filename",
  gel = "gel gelid gelno gelnr gelnum gelnumber gelname gels",
  dye = "dye cydye dyename dyes channel fluor fluorophore",
  sample = "sample sampleid samplename samples",
  condition = "condition conditions group treatment class",
  volume = "volume vol spotvolume spotvol rawvolume rawvol volumes quantity qty
    value intensity abundance log2volume logvolume ratio log2ratio logratio",
  normalized = "normalizedvolume normalisedvolume normvolume normvol
    normalizedvol normalisedvol normquantity normqty",
  x = "x xpos posx xposition positionx xcoord coordx xcoordinate centerx
    centrex xcenter xcentre spotx masterx",
  y = "y ypos posy yposition positiony ycoord coordy ycoordinate centery
    centrey ycenter ycentre spoty mastery",
  slope = "slope maxslope",
  area = "area spotarea",
  height = "height peakheight maxpeakheight peak peakval peakvalue"
), function(words) strsplit(words, "\\s+")[[1]])

# Columns of a wide table that describe the spot, though they hold numbers.
annotation_headings <- c(
  "anova", "ttest", "p", "pvalue", "q", "qvalue", "fdr", "power", "fold",
  "foldchange", "maxfoldchange", "avratio", "averageratio", "pi", "mw", "mr",
  "mass", "score", "peptides", "coverage", "rank", "index", "quality", "cv",
  "maxcv", "sd", "mean", "average", "total", "appearance", "accession",
  "protein", "gene", "name", "description", "comment", "comments", "note",
  "notes", "tags", "molwt", "molweight", "molecularweight", "molecularmass",
  "kda", "mwkda", "isoelectricpoint", "mascotscore", "sequencecoverage"
)

# "Center X (mm)" and "center_x" are both "centerx".
heading_key <- function(heading) {
  key <- gsub("(?<=.)[([][^])0-9]*[])]", "", tolower(heading), perl = TRUE)
  replace(gsub("[\\h\r\n._:#-]", "", key, perl = TRUE), heading == "#", "#")
}

role_of <- function(heading) {
  roles <- rep(names(role_headings), lengths(role_headings))
  roles[match(heading_key(heading), unlist(role_headings))]
}

# Trimmed UTF-8, in any locale. Numbers are written in full: 100000, not 1e+05.
as_text <- function(x) {
  if (is.double(x) && !is.object(x)) {
    return(replace(sprintf("%.15g", x), is.na(x), NA))
  }
  text <- compose_text(as_utf8(as.character(x)))
  gsub("^[\\h\\v]+|[\\h\\v]+$", "", text, perl = TRUE)
}

# Names that look alike must be equal, though one has a no-break space, or its
# accents as characters of their own, as macOS writes them.
compose_text <- function(text) {
  marked <- which(Encoding(text) == "UTF-8")
  if (length(marked) > 0) {
    text[marked] <- gsub("\u00a0", " ", utf8::utf8_normalize(text[marked]))
  }
  text
}

# In the C locale, R leaves what was typed in UTF-8 unmarked.
as_utf8 <- function(text) {
  if (!l10n_info()$`Latin-1` && length(text) > 0) {
    unmarked <- Encoding(text) == "unknown" & validUTF8(text)
    if (any(unmarked)) Encoding(text[unmarked]) <- "UTF-8"
  }
  text <- enc2utf8(text)
  broken <- !validUTF8(text)
  replace(text, broken, iconv(text[broken], "UTF-8", "UTF-8", sub = "byte"))
}

# Cells as names, without what keeps a spreadsheet from reading them as formulas
# or numbers: the apostrophe of '-1, and the wrapping of ="007".
cell_names <- function(text) {
  guarded <- which(startsWith(text, "'") | startsWith(text, "=\""))
  text[guarded] <- sub("^'([-=+@].*)|^=\"(.*)\"$", "\\1\\2", text[guarded])
  compose_text(text)
}

fold_name <- function(name) gsub("[\\h\\v]+", " ", tolower(name), perl = TRUE)

# Names that differ only in case or spacing take their commonest spelling.
unify_spelling <- function(names, what) {
  spellings <- unique(names)
  folded <- fold_name(spellings)
  if (!anyDuplicated(folded)) {
    return(names)
  }
  used <- match(names, spellings)
  common <- order(-tabulate(used))
  chosen <- spellings[common][match(folded, folded[common])]
  changed <- which(chosen != spellings)
  assume("Took the ", what, " ", toString(first_few(
    paste0("\"", spellings[changed], "\" as \"", chosen[changed], "\"")
  )), ".")
  chosen[used]
}

dye_pattern <- "(?i)(?<![a-z])cy[ _-]?([235])(?![0-9])"

# "cy 3" is "Cy3". Other dyes keep their names.
tidy_dyes <- function(dyes) {
  spellings <- unique(dyes)
  tidy <- sub(paste0("^", dye_pattern, "$"), "Cy\\1", spellings, perl = TRUE)
  unify_spelling(tidy[match(dyes, spellings)], "dye")
}

# Gel programs often name an image by its scan's file.
without_ending <- function(names) {
  sub("(?i)(?<=.)[.](gel|tiff?|img|mel)$", "", names, perl = TRUE)
}

# The gel and the dye in names such as "Gel 1 (Cy3)" or "cy5_g2.tif"; both NA
# unless the name has exactly one dye.
split_image_names <- function(names) {
  names <- without_ending(names)
  pieces <- regmatches(names, gregexpr(dye_pattern, names, perl = TRUE))
  one <- lengths(pieces) == 1
  dye <- gel <- rep(NA_character_, length(names))
  dye[one] <- tidy_dyes(as.character(unlist(pieces[one])))
  around <- paste0("[\\h._:([-]*", dye_pattern, "[])]*")
  gel[one] <- gsub(around, "", names[one], perl = TRUE) |>
    sub(pattern = "^[ ._:-]+", replacement = "")
  list(gel = gel, dye = dye)
}

# Equal for names of one image that differ in case, spacing, the place of the
# dye or the way the gel is numbered: "g01_Cy3", "Cy3 Gel 1" and "1_cy3".
image_key <- function(names) {
  parts <- split_image_names(names)
  gel <- fold_name(ifelse(is.na(parts$dye), without_ending(names), parts$gel))
  paste(sub("^(gel|g)?[ _#-]*0*(?=[0-9]+$)", "", gel, perl = TRUE), parts$dye)
}
