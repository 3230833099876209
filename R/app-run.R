# The app's last two steps: the run, and its results.

results_folder <- "dige-results"

serve_run <- function(input, output, session, home, inputs, design) {
  request <- shiny::reactive({
    if (is.null(inputs())) {
      dige_abort("First give files that can be read, in step 1.", "argument")
    }
    list(files = inputs()$files, design = design()$table, settings = c(
      inputs()$settings, design()$settings, run_settings(input)
    ))
  })
  notes <- shiny::reactiveVal()
  finished <- shiny::reactiveVal()
  shiny::observeEvent(input$run, {
    tell <- function(text) session$sendCustomMessage("stage", text)
    folder <- tempfile("run", home)
    run <- attempt(run_request(request(), folder), tell = tell)
    succeeded <- !is.null(run$value)
    # A run that fails leaves the results of the last one.
    unlink(if (succeeded) finished()$folder else folder, recursive = TRUE)
    if (succeeded) finished(list(request = request(), folder = folder))
    notes(if (succeeded) {
      finished_notes(dige_quality(read_analysis(run$value)))
    } else {
      run$notes[names(run$notes) != "note"]
    })
    session$sendCustomMessage("finished", TRUE)
  })
  output$run_notes <- shiny::renderUI(note_tags(notes()))
  # The picture is first read by the run, but is given in step 1.
  output$picture_notes <- shiny::renderUI({
    name <- basename(shiny::req(inputs()$files$picture))
    note_tags(notes()[grepl(name, notes(), fixed = TRUE)])
  })
  output$outdated <- shiny::renderUI({
    if (!identical(attempt(request())$value, shiny::req(finished())$request)) {
      note_tags(c(warning = "These results are from before your last change.
                             Run the analysis again to update them."))
    }
  })
  serve_results(shiny::reactive(finished()$folder), output, session)
}

# The findings that the report opens with. Green is for a run that has none, and
# in which every check had its say.
finished_notes <- function(quality) {
  grave <- quality$findings$message[quality$findings$severity != "note"]
  clear <- length(grave) == 0 && all(is.na(quality$checks$reason))
  stats::setNames(
    c(grave, "Finished. The results are below."),
    c(rep("warning", length(grave)), if (clear) "good" else "note")
  )
}

run_settings <- function(input) {
  without_empty(list(
    fdr = input$fdr, min_fold = input$min_fold, method = input$method,
    anchors = if (input$method == "anchored") typed_list(input$anchors)
  ))
}

# The inputs go inside the results' folder first, so that its rerun.R finds them
# wherever it is unpacked. Gives that folder.
run_request <- function(request, folder) {
  dir.create(file.path(folder, results_folder), recursive = TRUE)
  withr::local_dir(folder)
  files <- Map(function(paths, role) {
    inside <- file.path(results_folder, "inputs", role)
    dir.create(inside, recursive = TRUE)
    file.copy(paths, inside, copy.mode = FALSE)
    file.path(inside, basename(paths))
  }, request$files, sub("^file$", "spots", names(request$files)))
  design <- write_dige(request$design, file.path(results_folder, "design.csv"))
  do.call("dige_analyze", c(
    files, list(design = design, out = results_folder, seed = 1),
    request$settings
  ))
  file.path(folder, results_folder)
}

serve_results <- function(folder, output, session) {
  serve_flag(output, "has_results", function() !is.null(folder()))
  output$report <- shiny::renderUI({
    file <- file.path(shiny::req(folder()), results_folder, "report.html")
    address <- session$registerDataObj("report", file, function(file, request) {
      shiny::httpResponse(content = readBin(file, "raw", file.size(file)))
    })
    shiny::tags$iframe(src = address, title = "The report")
  })
  output$download <- shiny::downloadHandler(
    paste0(results_folder, ".zip"),
    function(file) {
      zip::zip(file, results_folder, root = folder(), compression_level = 1)
    }
  )
}
