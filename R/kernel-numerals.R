# Numbers from text. src/rust/formats/src/numeral.rs says what counts as one.

# NA for text that is not a number with that decimal mark. Without `codes`, nor
# is one whose spelling would be lost, such as 007 or 1E5.
parse_numbers <- function(text, decimal, codes = TRUE) {
  rs_parse_numbers(enc2utf8(as.character(text)), decimal == ",", codes)
}

is_number <- function(text, decimal) !is.na(parse_numbers(text, decimal))

looks_numeric <- function(text) {
  is_number(text, ".") | is_number(text, ",") | text %in% c("Inf", "-Inf")
}
