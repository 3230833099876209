# The study's summaries, as Markdown.

print_table <- function(title, rows) {
  line <- function(cells) paste("|", paste(cells, collapse = " | "), "|")
  writeLines(c(
    "", title, "", line(names(rows)), line(rep("---", ncol(rows))),
    apply(rows, 1, line)
  ))
}

with_error <- function(rows, figure, digits = 1) {
  error <- rows[[paste0(figure, "_error")]]
  text <- sprintf("%.*f ± %.*f", digits, rows[[figure]], digits, error)
  replace(text, is.na(rows[[figure]]), "")
}

figures <- function(rows, labels) {
  data.frame(
    rows[labels],
    FDP = with_error(rows, "fdp"), power = with_error(rows, "power"),
    size = with_error(rows, "size"), tail = with_error(rows, "tail", 2),
    coverage = with_error(rows, "coverage")
  )
}

# The least and greatest figure over each group's scenarios.
ranges <- function(rows, by) {
  span <- function(values) sprintf("%.1f to %.1f", min(values), max(values))
  groups <- split(rows, factor(rows[[by]], unique(rows[[by]])))
  do.call(rbind, lapply(groups, function(group) {
    changes <- group[group$changed > 0, ]
    data.frame(
      group[1, by, drop = FALSE], scenarios = nrow(group),
      "mean FDP" = sprintf("%.1f", mean(changes$fdp)), FDP = span(changes$fdp),
      power = span(changes$power), size = span(group$size[group$changed == 0]),
      coverage = span(changes$coverage), check.names = FALSE
    )
  }))
}

# The default's figures that lie outside their target, and by how many errors.
misses <- function(rows) {
  targets <- list(fdp = c(0, 6), coverage = c(93, 97), size = c(4, 6))
  do.call(rbind, unname(Map(function(figure, limits) {
    judged <- rows[(rows$changed == 0) == (figure == "size"), ]
    beyond <- pmax(limits[1] - judged[[figure]], judged[[figure]] - limits[2])
    data.frame(
      judged[c("design", "variant")], figure,
      measured = with_error(judged, figure),
      "errors beyond" = round(beyond / judged[[paste0(figure, "_error")]], 1),
      check.names = FALSE
    )[beyond > 0, ]
  }, names(targets), targets)))
}

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.
print_tables <- function(study) {
  default <- study[study$pipeline == "default", ]
  crossed <- study[study$part == "crossed", ]
  print_table("The reference scenario", figures(
    crossed[crossed$variant == reference_variant, ], c("design", "pipeline")
  ))
  print_table(
    "The default, by design",
    ranges(default[default$part == "crossed", ], "design")
  )
  for (part in c("varied", "real")) {
    print_table(
      paste("The default:", part),
      figures(default[default$part == part, ], c("design", "variant"))
    )
  }
  print_table("Missed targets", misses(default))
  if (all(table(crossed$pipeline) > length(designs))) {
    print_table("Every pipeline, over all designs", ranges(crossed, "pipeline"))
  }
}
# nolint end
