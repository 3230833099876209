# The words that tables use for things, and names as people type them.

# For each role, the headings that announce it, best first, as heading_key()
# writes them.
role_headings <- lapply(list(
  spot = "masterno masternr masternumber masterspot masterspotno masterid
    matchid spot spotid spotno spotnr spotnum spotnumber spotname spots ssp
    sspnumber # id no nr number",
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
  key <- sub("^master *#$", "masterno", key, perl = TRUE)
  replace(gsub("[\\h\r\n._:#-]", "", key, perl = TRUE), heading == "#", "#")
}

role_of <- function(heading) {
  roles <- rep(names(role_headings), lengths(role_headings))
  roles[match(heading_key(heading), unlist(role_headings))]
}

# Whether a heading is of something that is said of a sample. CAT is catalase.
describes_images <- function(heading) {
  factors <- c(
    "time", "timepoint", "day", "week", "hour", "dose", "genotype", "strain",
    "diet", "tissue", "stage", "status", "label", "type"
  )
  role_of(heading) %in% design_columns |
    !grepl("[0-9]", heading) & named_like(heading, setdiff(
      c(factors, subject_words, nuisance_words), c("cat", "id")
    ))
}

is_listed <- function(names, listed) {
  if (length(listed) == 0) {
    return(logical(length(names)))
  }
  image_key(names) %in% image_key(listed)
}

# Cells as names, without what keeps a spreadsheet from reading them as formulas
# or numbers: the apostrophe of '-1, and the wrapping of ="007".
cell_names <- function(text) {
  guarded <- which(startsWith(text, "'") | startsWith(text, "=\""))
  text[guarded] <- sub("^'([-=+@].*)|^=\"(.*)\"$", "\\1\\2", text[guarded])
  compose_text(text)
}
