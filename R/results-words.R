# Questions, thresholds and answers, in words.

# A question's label, with what "up" means.
question_titles <- function(questions, separator = " ") {
  told <- questions$directed & !is.na(questions$up)
  up <- paste0(separator, "(up: ", questions$up, ")")
  paste0(questions$label, ifelse(told, up, ""))
}

# What a spot that answers is called.
verdict_word <- function(rule) {
  if (is_equivalence(rule)) "alike" else "changed"
}

# "by more than 1.5-fold", or NULL.
threshold_in_words <- function(rule) {
  if (!is.null(rule$threshold)) {
    paste0(
      if (is_equivalence(rule)) "within " else "by more than ",
      as_text(rule$threshold$fold), "-fold",
      if (length(rule$threshold$per) > 0) {
        paste(" for each unit of", in_words(rule$threshold$per, FALSE))
      }
    )
  }
}

rule_in_words <- function(rule) {
  paste(c(
    threshold_in_words(rule),
    paste0("at a false discovery rate of ", as_text(100 * rule$fdr), "%"),
    if (rule$min_fold > 1) paste0("and by at least ", rule$min_fold, "-fold")
  ), collapse = " ")
}

# For each question of equivalence, the three shares. `counts` are those of
# answer_counts().
equivalence_sentences <- function(counts, questions, rule) {
  if (!is_equivalence(rule)) {
    return(NULL)
  }
  share <- function(name) paste0(round(100 * counts[[name]]), "%")
  paste0(
    "In ", questions$label, ", ", share("alike"), " of the tested spots are ",
    "shown to be alike ", threshold_in_words(rule), ", ", share("differ"),
    " to differ by more, and ", share("undecided"), " are undecided."
  )[counts$tested > 0]
}

# A sentence for each slope whose list `min_fold` has emptied.
emptied_sentences <- function(fit, answers, questions, rule) {
  count <- function(rows) as.vector(table(answers$contrast[rows]))
  filtered <- count(answers$filtered)
  slopes <- fit[["slopes"]][questions$number] %||% NA
  emptied <- !is.na(slopes) & filtered > 0 & count(answers$significant) == 0
  if (any(emptied)) {
    paste0(
      "In ", questions$name, ", ", count_of(filtered, "spot"), " passed the ",
      "false discovery rate, but none reaches min_fold, which is ",
      rule$min_fold, "-fold for each unit of ", slopes, ". Leave min_fold ",
      "out, and see fold_change_range for the change over the observed range."
    )[emptied]
  }
}

inform_if_emptied <- function(...) {
  for (sentence in emptied_sentences(...)) inform_verbatim(sentence, "min_fold")
}
