# The speed table: `Rscript bench/speed.R [topic ...]`, from the repository's
# root, with dige installed. Each topic is a file in bench/speed/.

suppressPackageStartupMessages(library(dige))
source("bench/harness.R")
options(cli.progress_show_after = Inf)

topics <- commandArgs(trailingOnly = TRUE)
if (length(topics) == 0) topics <- sub("[.]R$", "", dir("bench/speed"))

cat("| work | peer | dige | ratio | on one thread | floor | goal |\n")
cat("|---|--:|--:|--:|--:|--:|--:|\n")
for (topic in topics) {
  set.seed(1)
  source(file.path("bench/speed", paste0(topic, ".R")), local = new.env())
}
