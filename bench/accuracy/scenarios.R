# A scenario has a `part`, a `design`, a `variant` in words, the share
# `changed`, and `make()`, which draws one experiment with its truth in fData().

designs <- c(
  "kultima", "dye_swap", "no_standard", "two_dye", "single_stain",
  "loaded_twice"
)

scenario <- function(part, design, variant, changed, make) {
  list(
    part = part, design = design, variant = variant, changed = changed,
    make = make
  )
}

simulated <- function(part, design, variant, settings) {
  settings <- utils::modifyList(
    list(n_spots = 1000, design = design, changed = 0.1), settings
  )
  scenario(part, design, variant, settings$changed, function() {
    do.call(simulate_dige, settings)
  })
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

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.
other_scenarios <- function() {
  lapply(designs, function(design) {
    layout <- pData(simulate_dige(1, design))
    scenario("varied", design, "second simulator", 0.1, function() {
      simulate_otherwise(layout)
    })
  })
}

# Real noise: shuffling the labels leaves no change but those that are planted.
real_scenarios <- function() {
  sets <- list(
    prostate = list(
      file = "prostate.txt", scale = "log2", effect = c(0.2, 0.5)
    ),
    pecten = list(file = "volumes.csv", scale = "volume", effect = c(1, 2.5))
  )
  sets <- sets[dir.exists(data_file(names(sets)))]
  unlist(recursive = FALSE, Map(function(name, set) {
    x <- suppressMessages(read_dige(
      data_file(name, set$file), data_file(name, "design.csv"),
      scale = set$scale
    ))
    variants <- c("shuffled labels" = 0, "shuffled labels; 10% planted" = 0.1)
    Map(function(variant, changed) {
      scenario("real", name, variant, changed, function() {
        shuffle_and_plant(x, changed, set$effect)
      })
    }, names(variants), variants)
  }, names(sets), sets))
}

shuffle_and_plant <- function(x, changed, effect) {
  n <- nrow(x)
  design <- pData(x)
  design$condition <- sample(rep_len(c("a", "b"), ncol(x)))
  change <- (stats::runif(n) < changed) * sample(c(-1, 1), n, replace = TRUE) *
    stats::runif(n, effect[1], effect[2])
  DigeSet(
    exprs(x) + outer(change, design$condition == "b"), design,
    x = fData(x)[["x"]], y = fData(x)[["y"]], scale = "log2",
    spots = data.frame(effect_a = 0, effect_b = change)
  )
}
# nolint end
