# A scenario has a `part`, a `design`, a `variant` in words, the share
# `changed`, `make()`, which draws one experiment with its truth in fData(), and
# the `pipelines` to compare on it.

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.

designs <- c(
  "kultima", "dye_swap", "no_standard", "two_dye", "single_stain",
  "loaded_twice"
)

scenario <- function(part, design, variant, changed, make,
                     pipelines = c(own_pipelines, published_pipelines)) {
  list(
    part = part, design = design, variant = variant, changed = changed,
    make = make, pipelines = pipelines
  )
}

simulated <- function(part, design, variant, settings, ...) {
  settings <- utils::modifyList(
    list(n_spots = 1000, design = design, changed = 0.1), settings
  )
  scenario(part, design, variant, settings$changed, function() {
    do.call(simulate_dige, settings)
  }, ...)
}

# Every design under every combination of these.
conditions <- list(
  changes = list(
    "10% changed" = list(), "10% changed in trains" = list(in_trains = TRUE),
    "no changes" = list(changed = 0)
  ),
  missing = list("35% missing" = list(), "none missing" = list(missing = 0)),
  biology = list(
    "small biological variance" = list(),
    "large biological variance" = list(biological_sd = 0.3)
  ),
  noise = list("normal noise" = list(), "heavy tails" = list(tail_df = 4))
)

reference_variant <- paste(
  vapply(conditions, function(levels) names(levels)[1], ""), collapse = "; "
)

crossed_scenarios <- function() {
  grid <- expand.grid(
    c(list(design = designs), lapply(conditions, names)),
    stringsAsFactors = FALSE
  )
  lapply(split(grid, seq_len(nrow(grid))), function(row) {
    levels <- unlist(row[names(conditions)])
    settings <- do.call(c, unname(Map(`[[`, conditions, levels)))
    simulated("crossed", row$design, paste(levels, collapse = "; "), settings)
  })
}

# One assumption at a time, away from the simulator's defaults.
departures <- list(
  "values missing one by one, when low" = list(missing_by = "image"),
  "all changes upwards" = list(up = 1),
  "30% changed, all upwards" = list(changed = 0.3, up = 1),
  "2% changed" = list(changed = 0.02, effect = c(0.7, 1.5)),
  "strong dye effects" = list(dye_sd = 0.25),
  "no biological variance" = list(biological_sd = 0),
  "very unequal biological variance" = list(biological_spread = 1),
  "very unequal technical variance" = list(technical_spread = 0.6),
  "noisy weak spots" = list(offset = 15000, additive_sd = 6000),
  "no gel, dye or spatial effects" = list(
    gel_sd = 0, dye_sd = 0, gel_spatial_sd = 0, dye_spatial_sd = 0
  ),
  "200 spots" = list(n_spots = 200),
  "54 spots" = list(n_spots = 54)
)

varied_scenarios <- function() {
  unlist(recursive = FALSE, lapply(designs[1:2], function(design) {
    Map(simulated, "varied", design, names(departures), departures)
  }))
}

other_scenarios <- function() {
  second <- lapply(designs, function(design) {
    layout <- pData(simulate_dige(1, design))
    scenario("varied", design, "second simulator", 0.1, function() {
      simulate_otherwise(layout)
    })
  })
  two_gels <- pData(simulate_dige(1, "dye_swap"))[1:6, ]
  c(second, list(scenario("varied", "dye_swap", "two gels", 0.1, function() {
    simulate_dige(1000, two_gels, effect = c(0.7, 2))
  }, own_pipelines)))
}

mishaps <- list(
  "clean" = list(), "specks" = list(specks = 0.02),
  "two noisy images" = list(noisy_images = 2),
  "hidden factors" = list(hidden_factors = 2),
  "one more variable condition" = list(condition_sd = 0.25),
  "all together" = list(
    specks = 0.02, noisy_images = 2, hidden_factors = 2, wrong_matches = 0.05
  )
)

mishap_scenarios <- function() {
  with_peers <- function(...) {
    simulated("mishaps", ..., pipelines = c(own_pipelines, usual_pipelines))
  }
  c(
    unlist(recursive = FALSE, lapply(designs[1:2], function(design) {
      Map(with_peers, design, names(mishaps), mishaps)
    })),
    list(with_peers("single_stain", "3% vanish", list(vanished = 0.03)))
  )
}
# nolint end
