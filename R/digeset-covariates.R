# The design's other columns: what a formula may use besides `condition`.

covariate_names <- function(design) setdiff(names(design), design_columns)

# What is recorded of a sample, but is seldom the point of the experiment.
nuisance_words <- c(
  "batch", "run", "replicate", "rep", "block", "date", "operator", "sex",
  "gender", "age", "weight", "bmi", "litter", "cage", "id", "note", "comment"
)

# A sample or a group must not fall in two by how it was typed.
unify_labels <- function(design) {
  for (name in c("sample", covariate_names(design))) {
    labels <- design[[name]]
    if (!is.character(labels) || !is.null(dim(labels))) next
    own <- !is.na(labels) & !marks_standard(as_text(labels))
    if (!case_matters(design[own, , drop = FALSE], name)) {
      design[[name]] <- unify_spelling(labels, name)
    }
  }
  design
}

# Case tells apart images, genotypes such as AA, Aa and aa, the samples of
# different conditions, and the only two levels of a factor.
case_matters <- function(design, name) {
  labels <- as_text(design[[name]])
  merged <- fold_name(labels)
  if (name == "sample") {
    conditions <- fold_name(as_text(design[["condition"]] %||% merged))
    shared <- \(by) sum(duplicated(unique(data.frame(by, conditions))$by))
    return(identical(labels, design$image) || shared(merged) > shared(labels))
  }
  alleles <- grepl("(?i)^(([a-z]+)[ /]?\\2 ?)+$", unique(labels), perl = TRUE)
  identical(labels, design$image) || sum(alleles) > 1 ||
    named_like(name, c("genotype", "geno", "allele")) ||
    (length(unique(merged)) == 1 && !named_like(name, nuisance_words))
}

# Plots and checks tell the samples apart by `condition`. In a design with none,
# a column that puts them in groups stands in for it.
with_stand_in <- function(design) {
  standard <- unlabelled_standards(design)
  name <- stand_in_column(design[!standard, , drop = FALSE])
  if (is.null(name)) {
    design$condition <- ifelse(standard, "pool", NA_character_)
    return(design)
  }
  assume(
    "The design has no condition, so \"", name, "\" stands in for it in ",
    "plots, checks and the default formula. A formula may use any column."
  )
  column <- design[[name]]
  labels <- replace(as_text(column), standard, "pool")
  if (is.factor(column) || is.numeric(column)) {
    labels <- factor(labels, union(as_text(sort(column[!standard])), labels))
  }
  design$condition <- labels
  design
}

# With no condition to say so, the standard is an image that shares its gel, and
# is called so in another column, or is in Cy2 with nothing else said of it.
unlabelled_standards <- function(design) {
  columns <- design[c(intersect("sample", names(design)),
                      covariate_names(design))]
  none <- logical(nrow(design))
  called <- Reduce(`|`, lapply(columns, function(column) {
    marks_standard(column) & !anyDuplicated(design$gel[marks_standard(column)])
  }), none)
  blank <- Reduce(`&`, lapply(columns, is.na), !none) & length(columns) > 0
  shares_gel(design$gel) & (called | (blank & design$dye %in% "Cy2"))
}

# The first column that the experiment may be about. Groups come before amounts.
stand_in_column <- function(samples) {
  names <- Filter(function(name) {
    column <- samples[[name]]
    is.atomic(column) && is.null(dim(column)) && !anyNA(column) &&
      length(unique(column)) > 1
  }, covariate_names(samples))
  if (length(names) == 0) {
    return(NULL)
  }
  columns <- samples[names]
  names[order(
    vapply(columns, anyDuplicated, 0L) == 0,
    named_like(names, c(subject_words, nuisance_words)),
    vapply(columns, is.numeric, NA)
  )[1]]
}

# A column of numbers is text if one cell is. That is harmless in the standard's
# rows, which a model does not read, and a fault anywhere else.
settle_covariates <- function(design) {
  samples <- !is_standard(design)
  names <- covariate_names(design)
  for (name in names[vapply(design[names], is.character, NA)]) {
    text <- as_text(design[[name]])
    numbers <- fill_gaps(
      parse_numbers(text, ".", codes = FALSE),
      parse_numbers(text, ",", codes = FALSE)
    )
    word <- is.na(numbers) & !text %in% c(NA, "", "NA", "-")
    if (any(word & samples)) {
      warn_of_stray_words(design, name, word & samples, !is.na(numbers))
    } else if (any(word) && !all(is.na(numbers[samples]))) {
      design[[name]] <- replace(numbers, !samples, NA)
    }
  }
  design
}

warn_of_stray_words <- function(design, name, word, number) {
  labels <- named_like(name, c(subject_words, "batch", "id", "run")) ||
    identical(design[[name]], as.character(design$condition))
  if (labels || sum(number) < 3 * sum(word)) {
    return(invisible())
  }
  cells <- paste0(
    dQuote(design[[name]][word], FALSE), " for ", design$image[word]
  )
  dige_warn(c(
    "The design's {.field {name}} holds numbers, but for {first_few(cells)}.",
    i = "A formula would take each value as a group of its own. If it is an
         amount, correct {cli::qty(sum(word))}the cell{?s}."
  ), "stray_word", column = name, image = design$image[word], cells = cells)
}
