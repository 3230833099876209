# The report's opening: the answer, and whether it can be trusted. The workbook
# opens with the same words.

summary_section <- function(parts, quality, rule) {
  answer <- parts$opening
  list(
    element(
      "h1", answer$headline %||% "Quality checks only: no spot was tested"
    ),
    hint(paste(c(size_sentence(parts$data), answer$rule), collapse = " ")),
    elements("p", answer$remarks),
    verdict_card(verdict_of(quality, parts$fit, identity)),
    if (!is.null(answer)) comparison_cards(answer$counts, rule),
    if (!is.null(answer)) files_hint(parts),
    element("noscript", hint("The figures and the table need JavaScript."))
  )
}

files_hint <- function(parts) {
  file <- function(name) element("code", name)
  hint(
    id = "files", "The pick list, ", file("pick-list.csv"),
    ", has the spots to cut",
    if (has_positions(parts$data)) " and their positions",
    ". The workbook, ", file("results.xlsx"), ", has every test. ",
    if (is.null(parts$settings)) {
      "dige_analyze() writes both to its results folder."
    } else {
      "Both come with the results folder, or the app's download."
    }
  )
}

missing_share <- function(x) {
  percent(signif(1 - sum(count_known(exprs(x))) / length(exprs(x)), 2))
}

size_sentence <- function(x) {
  unfiltered <- spots_before(x@steps, x)
  paste0(
    count_of(nrow(x), "spot"),
    if (unfiltered > nrow(x)) {
      paste0(" (", with_commas(unfiltered), " before filtering)")
    },
    " on ", images_in_words(x), ", ", missing_share(x), " of values missing."
  )
}

# The `headline`, the `rule` behind it, the `counts` of each question that was
# asked, and `remarks` on its spots.
answer_of <- function(parts, rule) {
  questions <- parts$questions[parts$questions$role == "asked", ]
  answers <- asked_answers(parts)
  counts <- answer_counts(answers)
  found <- unique(answers$spot[answers$significant])
  list(
    headline = paste0(
      headline(length(found), questions, rule), unasked_clause(parts, found),
      if (is_equivalence(rule) && nrow(questions) > 1 && length(found) > 0) {
        always <- table(answers$spot[answers$significant]) == nrow(questions)
        paste0(", and ", with_commas(sum(always)), " in all")
      }
    ),
    rule = paste0(
      rule_sentence(parts, rule),
      if (anyNA(questions$up[questions$directed])) {
        " In B - A, up means more in B."
      }
    ),
    counts = data.frame(counts, questions[c("label", "directed")],
                        up_means = questions$up),
    remarks = c(
      equivalence_sentences(counts, questions, rule),
      pattern_sentences(parts$fit, answers),
      emptied_sentences(parts$fit, answers, questions, rule),
      protein_remarks(parts), independence_sentence(parts$data)
    )
  )
}

# No check can tell this from the values, and a gel program's export omits it.
independence_sentence <- function(x) {
  if (are_unrelated(x) && all((x$sample == x$image)[!is_standard(x)])) {
    paste(
      "Each image was counted as another individual. If a sample was run",
      "twice, or an individual gave several, say so in the design: otherwise",
      "the p-values can be too small."
    )
  }
}

rule_sentence <- function(parts, rule) {
  paste0(
    "Spots are called ", verdict_word(rule), " ", rule_in_words(rule),
    if (sum(parts$questions$role == "asked") > 1) {
      ", both over the whole experiment and within the comparison"
    }, "."
  )
}

# The contrasts that a user chose can miss what an interaction finds.
unasked_clause <- function(parts, found) {
  questions <- parts$questions
  crossed <- questions$role == "aside" & grepl(":", questions$name)
  answers <- parts$answers
  others <- answers$spot[answers$significant & crossed[answers$contrast]]
  others <- setdiff(others, found)
  if (length(others) > 0) {
    paste0(
      if (length(found) == 0) " between the groups compared",
      "; further F-tests find ", count_of(length(others), "spot"),
      if (length(found) > 0) " more"
    )
  }
}

headline <- function(found, questions, rule) {
  none <- found == 0
  verbs <- if (is_equivalence(rule)) {
    c("be alike", if (found == 1) "is alike" else "are alike")
  } else {
    c("change", "changed")
  }
  paste(c(
    if (none) c("No spot was shown to", verbs[1]),
    if (!none) c(count_of(found, "spot"), verbs[2]), threshold_in_words(rule),
    if (nrow(questions) > 1) {
      c("in", if (none) "any" else "at least one", "of", nrow(questions),
        "comparisons")
    }
  ), collapse = " ")
}

comparison_cards <- function(counts, rule) {
  cards <- lapply(seq_len(nrow(counts)), function(k) {
    own <- as.list(counts[k, ])
    element(
      "a", class = "card", href = "#results", "data-comparison" = k - 1,
      element("h3", own$label), element("strong", with_commas(own$significant)),
      " of ", with_commas(own$tested), " ", verdict_word(rule),
      if (own$directed) {
        element(
          "p", element("span", class = "up", "\u25b2 ", own$up, " up"),
          " \u2003",
          element("span", class = "down", "\u25bc ", own$down, " down")
        )
      },
      if (own$directed && !is.na(own$up_means)) hint("Up: ", own$up_means),
      if (own$absent > 0) hint(own$absent, " of them found on one side only")
    )
  })
  element("div", class = "comparisons", cards)
}

# The `problems` to look into, a `headline` for them, and lesser `remarks`, of
# which the first say what went `unchecked`. `wording` is applied to each text.
verdict_of <- function(quality, fit, wording = without_code_marks) {
  findings <- quality$findings
  grave <- findings$severity != "note"
  problems <- findings$message[grave]
  mishaps <- mishap_phrases(fit)
  unchecked <- unchecked(quality)
  list(
    headline = if (length(problems) > 0) {
      paste(count_of(length(problems), "problem"), "to look into")
    } else if (length(unchecked) > 0) {
      "No problem was found, but not everything could be checked"
    } else {
      "No problem was found with the experiment"
    },
    problems = wording(problems), unchecked = wording(unchecked),
    remarks = wording(c(
      unchecked, findings$message[!grave],
      if (length(mishaps) > 0) {
        paste0("The model allowed for ", in_words(mishaps, FALSE), ".")
      }
    ))
  )
}

looked_for_sentence <- function(quality) {
  paste0("The checks looked for ", toString(looked_for(quality)), ".")
}

# Green is for a run in which nothing warned, and every check had its say.
verdict_card <- function(verdict) {
  listed <- function(texts, ...) {
    items <- lapply(texts, with_code_tags, function(code) element("code", code))
    if (length(texts) > 0) element("ul", ..., elements("li", items))
  }
  state <- if (length(verdict$problems) > 0) {
    "trouble"
  } else if (length(verdict$unchecked) > 0) {
    "unsure"
  }
  element(
    "div", class = paste("card verdict", state), id = "verdict",
    element("h3", verdict$headline), listed(verdict$problems),
    listed(verdict$unchecked, class = "unchecked"),
    listed(setdiff(verdict$remarks, verdict$unchecked), class = "hint")
  )
}
