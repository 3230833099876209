# The last step of tools/release: adds vendor/ and its credits to the built
# package in dige/, and packs that under the name given.

# The strings that a key of a crate's [package] table holds.
manifest_field <- function(manifest, key) {
  pattern <- paste0("(?ms)^", key, " = (\\[.*?\\]$|\"[^\n]*\")")
  entry <- regmatches(manifest, regexpr(pattern, manifest, perl = TRUE))
  strings <- regmatches(entry, gregexpr("\"([^\"\\\\]|\\\\.)*\"", entry))
  gsub("\\\\?\"", "", unlist(strings))
}

credit <- function(folder) {
  lines <- readLines(file.path(folder, "Cargo.toml"), encoding = "UTF-8")
  table <- cumsum(startsWith(lines, "["))
  package <- lines[table == table[lines == "[package]"]]
  manifest <- paste(package, collapse = "\n")
  field <- function(key) toString(manifest_field(manifest, key))
  authors <- gsub(" *<[^>]*>", "", field("authors"))
  if (!nzchar(authors)) authors <- paste("the", field("name"), "developers")
  if (!nzchar(field("license"))) stop(folder, " states no licence.")
  c(
    "", paste(field("name"), field("version")),
    paste("  Authors:", authors),
    paste("  Licence:", field("license"))
  )
}

writeLines(c(
  "The source package carries these Rust crates in src/rust/vendor.tar.xz.",
  "Each is the copyright of its authors, and comes with its licence there.",
  unlist(lapply(dir("vendor", full.names = TRUE), credit))
), "dige/inst/AUTHORS", useBytes = TRUE)
cat(
  "Copyright: The authors of the bundled Rust crates are in inst/AUTHORS.\n",
  file = "dige/DESCRIPTION", append = TRUE
)

# R's own tar gives the same portable format everywhere.
pack <- function(archive, folder, compression) {
  utils::tar(archive, folder, compression, 9, tar = "internal")
}
pack("dige/src/rust/vendor.tar.xz", "vendor", "xz")
pack(commandArgs(trailingOnly = TRUE), "dige", "gzip")
