# The report's results section. The scripts in inst/report draw its figures and
# its table of spots.

# Longer tables are left to the files.
most_listed <- 50

results_section <- function(parts, rule, data) {
  questions <- parts$questions
  ids <- questions$id
  options <- Map(element, "option", questions$label, value = seq_along(ids) - 1)
  asked <- questions$role == "asked"
  options <- list(options[asked], if (!all(asked)) {
    element("optgroup", label = "Further tests", options[!asked])
  })
  list(
    element(
      "div", class = "controls heading", element("h2", "Results"),
      element(
        "label", "Comparison ", element("select", id = "comparison", options)
      ),
      hint("Click a spot in the table or in a figure to see it in the others.")
    ),
    card_row(spot_table(parts, rule, data)),
    element(
      "div", class = paste("row", if (!is.null(data$picture)) "pictured"),
      if (has_positions(parts$data)) map_card(parts, rule, data),
      figure_card("volcano", "Volcano plot", "Higher means stronger evidence."),
      element(
        "figure", class = "card", element("h3", id = "profile-name"),
        hint(id = "profile-question"), hint(id = "profile-result"),
        hint(id = "profile-others"), element("div", id = "profile")
      )
    ),
    card_row(proteins_card(parts$proteins, ids)),
    card_row(pathways_card(parts$enrichment, parts$fit, ids)),
    card_row(if (any(questions$kind == "term")) terms_card(parts$terms)),
    card_row(clusters_card(data$clusters, rule)),
    card_row(
      figure_card(
        "heatmap", "The most significant spots",
        paste(
          "Spots and samples are clustered by likeness. These spots were",
          "chosen for differing, so they separate conditions even by chance."
        )
      ),
      element("div", figure_card(
        "p-values", "Can the p-values be trusted?",
        "The bars should be level, but for a peak near zero if spots changed."
      ), card_row(cutoffs_card(parts$permutation, ids)))
    ),
    card_row(sets_card(parts$permutation, ids))
  )
}

spot_table <- function(parts, rule, data) {
  wanted <- paste0("Find a spot", if (has_proteins(parts$data)) " or protein")
  element(
    "div", class = "card",
    element(
      "div", class = "controls",
      element(
        "input", id = "search", type = "search", placeholder = wanted,
        "aria-label" = wanted
      ),
      check_box(
        "changed-only", paste(tools::toTitleCase(verdict_word(rule)), "only")
      ),
      element(
        "div", class = "controls pager",
        element("span", id = "range", class = "hint", role = "status"),
        element("button", id = "previous", "Previous"),
        element("button", id = "next", "Next")
      )
    ),
    hint(id = "question"),
    element("div", class = "scroll", element("table", id = "spots")),
    hint(paste(table_key(parts, data), collapse = " "))
  )
}

table_key <- function(parts, data) {
  c(
    "A fold change of +2 is a doubling, and \u22122 a halving.",
    if (any(parts$answers$bound)) {
      "With \u2265 or \u2264, it is the least that the spot's absence implies."
    },
    "FDR is the share of false calls to expect among this spot and those with",
    "a smaller p.",
    if (sum(parts$questions$role == "asked") > 1) {
      "The overall FDR allows for all comparisons, and gives the verdict."
    },
    if (any(parts$questions$kind == "term" & !parts$questions$directed)) {
      "An F-test shows its largest difference, or difference of differences."
    },
    if (has_usable_fdr_star(parts$permutation)) {
      "FDR* estimates the FDR by shuffling the labels."
    },
    unusable_fdr_star(parts$permutation),
    if (any(lengths(lapply(data$comparisons, `[[`, "sides")) > 0)) {
      samples <- sample_values(parts$data)
      measure <- if (samples$standardized) samples$label else data$measure
      paste0("A group's mean is its mean ", measure, ", over n values.")
    }
  )
}

map_card <- function(parts, rule, data) {
  picture <- parts[["picture"]]
  off <- if (!is.null(data$picture)) {
    sum(off_picture(picture, spot_positions(parts$data, picture$gel)))
  }
  button <- function(id, text, label) {
    element("button", id = id, "aria-label" = label, text)
  }
  figure_card(
    "map", if (is.null(data$picture)) "Gel map" else "On the gel",
    paste(c(
      if (is_equivalence(rule)) {
        "Purple spots are alike."
      } else {
        "Orange spots went up, blue ones down."
      },
      if (!is_equivalence(rule) && !all(parts$questions$directed)) {
        "Those of an F-test are purple."
      },
      if (isTRUE(off > 0)) {
        paste0("Outside the picture: ", count_of(off, "spot"), ".")
      },
      if (!is.null(picture) && is.null(data$picture)) {
        "To show the picture, install the R package jpeg or png."
      }
    ), collapse = " "),
    element(
      "div", class = "controls zoom", button("zoom-in", "+", "Zoom in"),
      button("zoom-out", "\u2212", "Zoom out"),
      button("zoom-all", "All", "Show the whole gel"),
      check_box("name-spots", "Labels", checked = "")
    )
  )
}

terms_card <- function(terms) {
  terms <- terms[order(in_order(terms$term), terms$p), ]
  term <- in_order(terms$term)
  passed <- which(terms$significant)
  first <- lapply(split(terms$spot[passed], term[passed]), first_few, 8)
  element(
    "div", class = "card", id = "terms", element("h3", "Terms of the formula"),
    hint(
      "An F-test asks whether a spot differs among any of a term's levels. An ",
      "interaction, a:b, asks whether the effect of a depends on b. Choose ",
      "a test in the menu above to see its spots."
    ),
    html_table(stats::setNames(
      data.frame(
        levels(term), terms$question[!duplicated(term)],
        tabulate(term[passed], nlevels(term)),
        tabulate(term[!is.na(terms$p)], nlevels(term)),
        vapply(first, toString, "")
      ),
      c("Term", "Question", "Changed", "Tested", "Strongest")
    ))
  )
}

clusters_card <- function(clusters, rule) {
  if (!is.null(clusters)) {
    figure_card("clusters", "Patterns of change", paste0(
      "The ",
      count_of(length(clusters$spots), paste(verdict_word(rule), "spot")),
      if (clusters$cut_short) " with the smallest p-values",
      ", grouped by the shape of their profiles, with each group's mean in ",
      "black. Clusters describe; they test nothing."
    ))
  }
}

# One table per contrast, of which the scripts show the chosen one's. `ids` are
# the questions of the menu.
contrast_tables <- function(rows, ids, titles) {
  tables <- split(rows, in_order(rows$contrast))
  unname(Map(function(table, k) {
    shown <- stats::setNames(table[names(titles)], titles)
    element("div", "data-only" = k, html_table(shown, table[["url"]]))
  }, tables, match(names(tables), ids) - 1))
}

# Among few arrangements, those that nearly repeat or mirror the real labels
# weigh so much that FDR* says more about the design than about the spots.
fewest_arrangements <- 100
fewest_permutations <- 20

has_usable_fdr_star <- function(permutation) {
  !is.null(permutation) && permutation$arrangements >= fewest_arrangements &&
    permutation$n >= fewest_permutations && is.null(permutation$fit$threshold)
}

# Why there is an FDR* that should not be used; NULL if there is none such.
unusable_fdr_star <- function(permutation) {
  if (is.null(permutation) || has_usable_fdr_star(permutation)) {
    return(NULL)
  }
  if (!is.null(permutation$fit$threshold)) {
    return("Shuffled labels cannot test a threshold, so there is no FDR*.")
  }
  paste0(
    if (permutation$arrangements < fewest_arrangements) {
      paste(
        "The labels have only",
        count_of(permutation$arrangements, "arrangement")
      )
    } else {
      paste("The labels were shuffled only", count_of(permutation$n, "time"))
    },
    ", too few to estimate a false discovery rate by permutation (FDR*)."
  )
}

cutoffs_card <- function(permutation, ids) {
  if (!has_usable_fdr_star(permutation)) {
    return(NULL)
  }
  cuts <- dige_cutoffs(permutation, c(0.05, 0.1, 0.3, 0.5))
  cuts$fdr <- percent(cuts$fdr)
  element(
    "div", class = "card", element("h3", "What does shuffling the labels say?"),
    hint(
      "The spots that pass each level of FDR*, from ",
      count_of(permutation$n, "permutation"), ".",
      if (permutation$n < 100) " From so few, FDR* is only a rough guide."
    ),
    contrast_tables(
      cuts, ids,
      c(fdr = "FDR* at most", n_spots = "Spots", lods = "Lods cut-off")
    )
  )
}

sets_card <- function(permutation, ids) {
  if (length(permutation$sets) == 0) {
    return(NULL)
  }
  sets <- dige_depps(permutation)
  sets <- sets[order(in_order(sets$contrast), sets$p), ]
  place <- stats::ave(sets$size, sets$contrast, FUN = seq_along)
  element(
    "div", class = "card long", id = "sets", element("h3", "Protein sets"),
    hint(
      "DEPPS asks whether any spot of a set changed. The standardised p only ",
      "ranks the sets: some are low, and so selected, even if nothing changed.",
      if (permutation$n < 100) {
        paste0(
          " With ", count_of(permutation$n, "permutation"), ", p cannot be ",
          "below ", signif(1 / (permutation$n + 1), 2), "."
        )
      },
      if (max(place) > most_listed) {
        sprintf(" These are the first %d; dige_depps() gives all.", most_listed)
      }
    ),
    contrast_tables(sets[place <= most_listed, ], ids, c(
      set = "Set", size = "Spots tested", statistic = "Mean lods", p = "p",
      p_standardized = "Standardised p"
    ))
  )
}
