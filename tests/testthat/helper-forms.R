# Log2 values of `proteins` with `forms` spots each, in two groups of `size`. A
# protein's level varies by `level` between samples, and each spot by 0.1 more.
forms_set <- function(proteins = 40, forms = 3, size = 6, level = 0.5,
                      missing = 0.1) {
  protein <- rep(seq_len(proteins), each = forms)
  noise <- function(rows, sd) matrix(stats::rnorm(rows * 2 * size, 0, sd), rows)
  values <- 15 + stats::rnorm(length(protein)) + noise(length(protein), 0.1) +
    noise(proteins, level)[protein, ]
  values[stats::runif(length(values)) < missing] <- NA
  design <- data.frame(
    image = paste0("i", seq_len(2 * size)),
    condition = rep(c("a", "b"), each = size)
  )
  dimnames(values) <- list(paste0("s", seq_along(protein)), design$image)
  x <- DigeSet(
    values, design, scale = "log2", y = 10 * protein,
    x = 10 * (protein %% 7) + data.table::rowid(protein)
  )
  suppressMessages(dige_annotate(x, data.frame(
    spot = rownames(x), accession = sprintf("P%05d", protein),
    description = sprintf("Protein %d OS=Homo sapiens GN=G%d", protein, protein)
  )))
}

# `x` with `change` added to its first spots in the second group.
with_change <- function(x, change, spots = seq_along(change)) {
  second <- x$condition == "b"
  exprs(x)[spots, second] <- exprs(x)[spots, second] + change
  x
}

forms_markers <- data.frame(
  x = c(0, 70), pI = c(3, 10), y = c(0, 400), MW = c(200, 10)
)

hushed <- function(code) suppressMessages(code)
