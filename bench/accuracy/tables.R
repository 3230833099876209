# The study's summaries, as Markdown.

print_table <- function(title, rows) {
  line <- function(cells) paste("|", paste(cells, collapse = " | "), "|")
  writeLines(c(
    "", title, "", line(names(rows)), line(rep("---", ncol(rows))),
    apply(rows, 1, line)
  ))
}

# A row for each scenario and a column for each pipeline. A cell has the
# `figures`, with slashes between.
by_pipeline <- function(rows, pipelines, figures = c("fdp", "power")) {
  cells <- do.call(paste, c(lapply(rows[figures], function(figure) {
    ifelse(is.na(figure), "-", sprintf("%.1f", figure))
  }), sep = " / "))
  scenario <- paste(rows$design, rows$variant)
  table <- rows[!duplicated(scenario), c("design", "variant")]
  for (name in pipelines) {
    at <- match(paste(unique(scenario), name), paste(scenario, rows$pipeline))
    table[[name]] <- ifelse(is.na(at), "", cells[at])
  }
  table
}

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.
print_tables <- function(study) {
  part <- split(study, study$part)
  mishap <- match(part$mishaps$variant, names(mishaps))
  print_table("Mishaps", by_pipeline(
    part$mishaps[order(match(part$mishaps$design, designs), mishap), ],
    c(names(own_pipelines), names(usual_pipelines))
  ))
  print_table("Real noise", by_pipeline(
    part$real, c("default", "limma"),
    c("fdp", "power", "bad_lists", "told_bad", "told_good")
  ))
  print_table("Designs", by_pipeline(
    part$designs, c("default", "components", "limma", "blocked", "merged")
  ))
  print_table("The published pipelines", by_pipeline(
    part$crossed[part$crossed$variant == reference_variant, ],
    c("default", names(published_pipelines))
  ))
  print_table(
    "Other assumptions", by_pipeline(part$varied, names(own_pipelines))
  )
}
# nolint end
