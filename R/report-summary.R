# The report's opening: the answer, and whether it can be trusted. The workbook
# opens with the same words.

summary_section <- function(parts, quality, rule) {
  answer <- if (!is.null(parts$fit)) answer_of(parts, rule)
  list(
    element(
      "h1", answer$headline %||% "Quality checks only: no spot was tested"
    ),
    hint(paste(c(size_sentence(parts$data), answer$rule), collapse = " ")),
    elements("p", answer$patterns),
    verdict_card(verdict_of(quality, parts$fit)),
    if (!is.null(answer)) comparison_cards(answer$counts),
    element("noscript", hint("The figures and the table need JavaScript."))
  )
}

size_sentence <- function(x) {
  paste0(
    count_of(nrow(x), "spot"), " on ", count_of(nlevels(gels_of(x)), "gel"),
    ", ", count_of(ncol(x), "image"), ", ",
    sprintf("%.0f%%", 100 * mean(is.na(exprs(x)))), " of values missing."
  )
}

# The `headline`, the `rule` behind it, the `counts` of each contrast, and the
# `patterns` among the changed spots.
answer_of <- function(parts, rule) {
  results <- chosen_results(parts$results, NULL)
  calls <- change_calls(results, rule)
  names <- levels(results$contrast)
  count <- function(rows) tabulate(results$contrast[rows], length(names))
  counts <- data.frame(
    contrast = names, tested = count(!is.na(results$p)),
    changed = count(calls != 0), up = count(calls > 0), down = count(calls < 0),
    on_one_side_only = count(calls != 0 & is_bound(results))
  )
  changed <- unique(results$spot[calls != 0])
  list(
    headline = paste0(
      headline(length(changed), length(names)),
      beyond_comparisons(parts$terms, rule, changed)
    ),
    rule = c(
      paste0(
        "Spots are called changed ", rule_in_words(rule),
        if (length(names) > 1) {
          ", both over the whole experiment and within the comparison"
        },
        "."
      ),
      if (all(grepl(" - ", names, fixed = TRUE))) {
        "Up means more in the condition named first."
      },
      terms_sentence(parts$terms, rule)
    ),
    counts = counts, patterns = pattern_sentences(parts$fit, results, calls)
  )
}

# Each term has its share of the rate, so that together they hold it.
beyond_comparisons <- function(terms, rule, changed) {
  count <- length(unique(terms$term))
  others <- setdiff(terms$spot[which(terms$fdr <= rule$fdr / count)], changed)
  if (count > 1 && length(others) > 0) {
    paste0(
      if (length(changed) == 0) " between the groups compared",
      "; the F-tests find ", count_of(length(others), "spot"),
      if (length(changed) > 0) " more"
    )
  }
}

# A comparison can miss what an interaction finds, so the answer names both.
terms_sentence <- function(terms, rule) {
  if (length(unique(terms$term)) < 2) {
    return(NULL)
  }
  counts <- c(table(in_order(terms$term)[which(terms$fdr <= rule$fdr)]))
  paste0(
    "At that rate, F-tests find ",
    toString(paste(count_of(counts, "spot"), "for", names(counts))), "."
  )
}

# Results that an earlier version stored have no such column.
is_bound <- function(results) {
  (results[["bound"]] %||% logical(nrow(results))) %in% TRUE
}

headline <- function(changed, comparisons) {
  none <- changed == 0
  paste0(
    if (none) "No spot was shown to change" else count_of(changed, "spot"),
    if (!none) " changed",
    if (comparisons > 1) {
      paste(
        " in", if (none) "any" else "at least one", "of", comparisons,
        "comparisons"
      )
    }
  )
}

comparison_cards <- function(counts) {
  cards <- lapply(seq_len(nrow(counts)), function(k) {
    own <- as.list(counts[k, ])
    element(
      "a", class = "card", href = "#results", "data-comparison" = k - 1,
      element("h3", own$contrast), element("strong", with_commas(own$changed)),
      " of ", with_commas(own$tested), " changed",
      element(
        "p", element("span", class = "up", "\u25b2 ", own$up, " up"), " \u2003",
        element("span", class = "down", "\u25bc ", own$down, " down")
      ),
      if (own$on_one_side_only > 0) {
        hint(own$on_one_side_only, " of them found on one side only")
      }
    )
  })
  element("div", class = "comparisons", cards)
}

# The `problems` to look into, a `headline` for them, and lesser `remarks`.
verdict_of <- function(quality, fit) {
  findings <- quality$findings
  grave <- findings$severity != "note"
  caution <- !is.null(fit) && isTRUE(model_of(fit)$overconfident)
  problems <- c(findings$message[grave], if (caution) {
    paste0(
      "The p-values of the \"", fit$model, "\" model tend to be too small, so ",
      "more of these spots may be false than the stated rate. Use them as a ",
      "ranking."
    )
  }, former_model_advice(fit), if (isFALSE(fit[["converged"]])) {
    "The model did not converge, so its p-values are approximate."
  })
  mishaps <- mishap_phrases(fit)
  list(
    headline = if (length(problems) == 0) {
      "No problem was found with the experiment"
    } else {
      paste(count_of(length(problems), "problem"), "to look into")
    },
    problems = problems,
    remarks = c(
      findings$message[!grave], unchecked(quality),
      if (length(mishaps) > 0) {
        paste0("The model allowed for ", in_words(mishaps, FALSE), ".")
      }
    )
  )
}

looked_for_sentence <- function(quality) {
  paste0("The checks looked for ", toString(looked_for(quality)), ".")
}

verdict_card <- function(verdict) {
  listed <- function(texts, ...) {
    if (length(texts) > 0) element("ul", ..., elements("li", texts))
  }
  trouble <- if (length(verdict$problems) > 0) "trouble"
  element(
    "div", class = paste("card verdict", trouble), id = "verdict",
    element("h3", verdict$headline), listed(verdict$problems),
    listed(verdict$remarks, class = "hint")
  )
}
