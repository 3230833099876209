#' Write the report
#'
#' Writes one HTML file that opens in any current browser, with no network.
#' [dige_analyze()] calls it. The report has five parts:
#'
#' 1. The answer: how many spots answer each question, whatever
#'    [dige_quality()] finds wrong with the experiment or could not check, and
#'    every warning of [dige_analyze()].
#' 2. The results, for whichever contrast or term is chosen in the menu.
#'    The table, the gel map, the volcano plot, the clusters and
#'    the heat map are linked: choosing a spot in one shows it in the others,
#'    with its value in each sample. The map can be zoomed, and is drawn on the
#'    analysis's `picture` if it has one. Identified proteins can be searched
#'    for, and link to UniProt or NCBI. Their table shows shifts between forms,
#'    and another any pathways that the analysis was given.
#' 3. The quality figures, before and after normalisation. Those that show no
#'    finding are folded away.
#' 4. The design.
#' 5. A methods paragraph with references, and the settings and seed.
#'
#' FDR* is shown only if the labels have 100 arrangements or more, and 20 or
#' more were tried.
#'
#' A figure that the data cannot give, such as a gel map without positions, is
#' left out. Each chart can be saved as SVG; the `plot_*()` functions give the
#' same figures as ggplots.
#'
#' @param analysis The result of [dige_analyze()], [dige_permute()] or
#'   [dige_fit()]; or a [DigeSet], for the quality checks alone.
#' @param file The file to write. It is written whole or not at all.
#' @inheritParams plot_volcano
#' @param title The report's title.
#' @param overwrite Whether an existing file may be replaced.
#' @return `file`, invisibly.
#' @seealso [dige_pick_list()]
#' @examples
#' x <- dige_normalize(simulate_dige(300, "dye_swap"))
#' file <- dige_report(dige_fit(x), tempfile(fileext = ".html"))
#' if (interactive()) browseURL(file)
#' @export
dige_report <- function(analysis, file, fdr = NULL, min_fold = NULL,
                        title = "2D-DIGE report", overwrite = FALSE) {
  parts <- parts_of(analysis)
  check_digeset(parts$data, "analysis")
  check_string(title)
  rule <- rule_of(parts, fdr, min_fold)
  inputs <- inputs_of(parts$data)
  write_whole(file, overwrite = overwrite, inputs = inputs, function(path) {
    page <- htmltools::doRenderTags(
      report_page(with_summaries(parts, rule), rule, title)
    )
    writeLines(c("<!DOCTYPE html>", page), path, useBytes = TRUE)
  })
}

# `parts` with all that several outputs show: the `questions` of the menu, their
# `answers`, and the tables of `results`, and of `proteins`, `isoforms`,
# `enrichment` and `terms` where it can have them. What it has is kept.
with_summaries <- function(parts, rule) {
  if (is.null(parts$fit) || !is.null(parts$answers)) {
    return(parts)
  }
  parts$fit <- with_term_tests(parts$fit)
  parts$results <- results_of(parts)
  parts$questions <- menu_questions(parts$fit)
  parts$answers <- answers_of(parts$fit, rule, parts$questions)
  analysis <- as_analysis(parts)
  if (has_proteins(parts$data)) {
    asked <- chosen_questions(parts$fit)
    isoforms <- isoform_table(parts$fit, asked, rule)
    parts$proteins <- proteins_of(parts$fit, asked, rule, isoforms)
    parts$isoforms <- if (nrow(isoforms) > 0) isoforms
  }
  if (!is.null(parts[["pathways"]])) {
    # Later identifications may no longer match them.
    parts$enrichment <- catch_refusal(
      dige_enrich(analysis, fdr = rule$fdr), function(error) {
        warn_verbatim(conditionMessage(error), "sets")
        NULL
      }
    )
  }
  if (has_terms(parts$fit)) {
    parts$terms <- dige_terms(analysis, rule$fdr, rule$min_fold)
  }
  parts
}

# The questions that were asked, and then the other terms: but none that is one
# contrast again, and none beside a threshold, which terms do not test.
menu_questions <- function(fit) {
  questions <- chosen_questions(fit, roles = c("asked", "repeats", "aside"))
  others <- lengths(questions$covers) != 1 & is.null(fit$threshold)
  asked <- questions$role == "asked"
  questions[c(which(asked), which(!asked & others)), ]
}

# The answers to the questions that were asked, out of those of the menu.
asked_answers <- function(parts) {
  asked <- parts$questions$id[parts$questions$role == "asked"]
  answers <- parts$answers[parts$answers$contrast %in% asked, ]
  replace(answers, "contrast", list(factor(answers$contrast, asked)))
}

report_page <- function(parts, rule, title) {
  quality <- quality_of(parts)
  # The summary has the findings, so the notes need not repeat them.
  found <- gsub("\\s+", " ", quality$findings$message)
  parts$notes <- without_code_marks(setdiff(parts$notes, found))
  data <- report_data(parts, quality, rule)
  sections <- list(
    Summary = summary_section(parts, quality, rule),
    Results = if (!is.null(parts$fit)) results_section(parts, rule, data),
    Quality = quality_section(parts, quality, data),
    Design = design_section(parts$data),
    Methods = methods_section(parts, rule)
  )
  sections <- sections[lengths(sections) > 0]
  menu <- lapply(names(sections), function(name) {
    element("a", href = paste0("#", tolower(name)), name)
  })
  sections <- Map(element, "section", sections, id = tolower(names(sections)))
  scripts <- report_files(
    "chart.js", "quality.js", "spots.js", "gel.js", "profiles.js", "table.js"
  )
  element("html", lang = "en-GB", report_head(title), element(
    "body",
    element("nav", element("div", element("span", title), menu)),
    element("main", sections),
    element("div", id = "tip", hidden = ""),
    data_script(data),
    element("script", htmltools::HTML("\"use strict\";\n"), scripts)
  ))
}

report_head <- function(title) {
  element(
    "head", element("meta", charset = "utf-8"),
    element(
      "meta", name = "viewport", content = "width=device-width, initial-scale=1"
    ),
    element(
      "meta", "http-equiv" = "Content-Security-Policy",
      content = paste(
        "default-src 'none'; img-src data:; style-src 'unsafe-inline';",
        "script-src 'unsafe-inline'"
      )
    ),
    element("title", title), element("style", report_files("report.css"))
  )
}

report_files <- function(...) {
  paths <- system.file("report", c(...), package = "dige", mustWork = TRUE)
  htmltools::HTML(paste(unlist(lapply(paths, readLines)), collapse = "\n"))
}
