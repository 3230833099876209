# The app's second step: the design, and the model. The table itself, with all
# that is typed in it, lives in the browser: see inst/app/design.js.

# Fills the table from each DigeSet that `read` gives. Edits stay on top of it,
# unless the user lets a new design file take their place.
serve_template <- function(read, files, output, session, home) {
  template <- shiny::reactiveVal()
  filled_from <- shiny::reactiveVal()
  shiny::observeEvent(read(), {
    # The page must live on even if no guess can be made.
    guessed <- attempt(with_guesses(read(), home))$value
    template(design_texts(guessed %||% pData(read())))
    design <- template()[names(template()) != "guess"]
    session$sendCustomMessage("design", list(
      columns = as.list(names(design)),
      cells = unname(lapply(design, as.list)),
      new_file = length(setdiff(files$design, filled_from())) > 0
    ))
    filled_from(files$design)
  })
  serve_flag(output, "has_design", function() !is.null(template()))
  output$guessed <- shiny::renderUI(if ("guess" %in% names(template())) {
    note_tags(c(warning = "The conditions are guesses from the images' names.
                           Check each one."))
  })
}

# The design, with the guesses of write_design() if it has no condition.
with_guesses <- function(x, home) {
  if (!all(is.na(x$condition))) {
    return(pData(x))
  }
  file <- write_design(x, tempfile("template", home, ".csv"))
  pData(DigeSet(exprs(x), file, scale = "log2"))
}

# The design as text. The reader keeps the conditions under their own heading
# too, but in the table an edit would leave that copy behind.
design_texts <- function(design) {
  cells <- lapply(design, function(column) {
    replace(as.character(column), is.na(column), "")
  })
  copies <- Filter(function(name) {
    identical(cells[[name]], cells$condition)
  }, further_columns(design))
  list2DF(cells[setdiff(names(cells), copies)])
}

# Gives a reactive list of the edited `table`, and the `settings` that go with
# it.
serve_design <- function(input, output, session) {
  table <- shiny::reactive(edited_design(shiny::req(input$grid_state)))
  left_out <- shiny::reactive(as.logical(input$grid_state$left_out))
  kept <- shiny::reactive(table()[!left_out(), , drop = FALSE]) |>
    shiny::debounce(typing_pause_ms)
  serve_lists(kept, input, session)
  formula <- function(design) {
    chosen_formula(input$covariates, input$crossed, input$subject, design)
  }
  output$faults <- shiny::renderUI({
    design <- shiny::req(kept())
    checked <- attempt(design_notes(design, formula(design)))
    note_tags(c(checked$value, checked$notes))
  })
  shiny::reactive({
    images <- table()$image[left_out()]
    list(table = table(), settings = without_empty(list(
      exclude = stats::setNames(images, rep("image", length(images))),
      formula = formula(table()), reference = input$reference
    )))
  })
}

edited_design <- function(state) {
  columns <- lapply(state$cells, function(cells) {
    cells <- trimws(as.character(cells))
    replace(cells, !nzchar(cells), NA)
  })
  list2DF(stats::setNames(columns, as.character(state$columns)))
}

further_columns <- function(design) {
  filled <- names(Filter(function(column) !all(is.na(column)), design))
  setdiff(filled, c("image", "gel", "dye", "sample", "condition"))
}

# No column has this name, as the table trims those that are typed or read.
no_subjects <- " none"

# Keeps the lists in step with the table. A choice stays while it is on offer.
serve_lists <- function(design, input, session) {
  conditions <- shiny::reactiveVal()
  columns <- shiny::reactiveVal()
  shiny::observeEvent(design(), {
    named <- setdiff(design()$condition, NA)
    conditions(named[tolower(named) != "pool"])
    columns(further_columns(design()))
  })
  offer <- function(id, first, names) {
    choices <- c(first, stats::setNames(names, names))
    shiny::updateSelectInput(
      session, id, choices = choices,
      selected = c(intersect(input[[id]], choices), "")[1]
    )
  }
  shiny::observeEvent(conditions(), {
    offer("reference", c("None: compare every pair" = ""), conditions())
  })
  shiny::observeEvent(columns(), {
    offer("crossed", c("Let dige decide" = ""), columns())
    offer("subject", c("Let dige decide" = "", "All different" = no_subjects),
          columns())
    shiny::updateCheckboxGroupInput(
      session, "covariates", choices = columns(), selected = input$covariates
    )
  })
}

# NULL leaves the formula to dige_fit(). Names go in as symbols, never as code.
chosen_formula <- function(covariates, crossed, subject, design) {
  crossed <- setdiff(crossed, "")
  subject <- setdiff(subject, "")
  if (length(c(covariates, crossed, subject)) == 0) {
    return(NULL)
  }
  # dige_fit() looks for subjects only when it is given no formula.
  unused <- setdiff(further_columns(design), c(covariates, crossed))
  if (length(subject) == 0 && length(unused) > 0) {
    dige_abort(
      "Under Subjects in step 2, choose the column that says who gave each
       sample, or \"All different\".", "formula"
    )
  }
  sum <- quote(condition)
  for (name in crossed) {
    numbers <- is.numeric(utils::type.convert(design[[name]], as.is = TRUE))
    term <- if (numbers) call("factor", as.name(name)) else as.name(name)
    sum <- call("*", sum, term)
  }
  for (name in covariates) sum <- call("+", sum, as.name(name))
  for (name in setdiff(subject, no_subjects)) {
    sum <- bquote(.(sum) + (1 | .(as.name(name))))
  }
  stats::as.formula(call("~", sum), baseenv())
}

design_notes <- function(design, formula) {
  if (nrow(design) == 0) {
    return(c(error = "Every image is left out."))
  }
  findings <- dige_check_design(design)
  unused <- setdiff(further_columns(design), all.vars(formula))
  c(
    stats::setNames(findings$message, findings$severity),
    good = if (nrow(findings) == 0) "The design has no faults.",
    note = if (!is.null(formula)) {
      paste0(
        "The model is `", deparse1(formula), "`",
        if (length(unused) > 0) {
          paste0("\nIt does not use ", in_words(unused), ".")
        }
      )
    }
  )
}
