# The names of images, gels and dyes, as people type them.

# Names that differ only in case, spacing, the width of their letters or a final
# full stop take their commonest spelling. A space between digits matters. Each
# of `names` counts so many `times`.
unify_spelling <- function(names, what, times = rep(1, length(names))) {
  spellings <- unique(names)
  folded <- utf8::utf8_normalize(as_text(spellings), map_compat = TRUE)
  folded <- gsub("(?<![0-9]) | (?![0-9])|(?<=[a-z])[.]$", "", fold_name(folded),
                 perl = TRUE)
  if (!anyDuplicated(folded)) {
    return(names)
  }
  used <- match(names, spellings)
  common <- order(-rowsum(times, used))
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
  first <- regexpr(dye_pattern, names, perl = TRUE)
  ends <- first + attr(first, "match.length") - 1
  without_dyes <- gsub(dye_pattern, "", names, perl = TRUE)
  one <- which(nchar(names) - nchar(without_dyes) == ends - first + 1)
  dye <- gel <- rep(NA_character_, length(names))
  dye[one] <- tidy_dyes(substr(names, first, ends)[one])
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
  gel <- sub("^([0-9]+)[.]0$", "\\1", gel)
  paste(sub("^(gel|g)?[ _#-]*0*(?=[0-9]+$)", "", gel, perl = TRUE), parts$dye)
}
