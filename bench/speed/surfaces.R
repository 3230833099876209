# Loess surfaces: "sc2d", one ma2D(), and the spatial test.

robust_loess <- function(x, y, z, span, iterations = 4) {
  stats::fitted(stats::loess(
    z ~ x + y,
    span = span, degree = 1, family = "symmetric", na.action = stats::na.exclude,
    control = stats::loess.control("direct", iterations = iterations)
  ))
}

if (requireNamespace("marray", quietly = TRUE)) {
  peer <- "marray's ma2D"
  surface <- function(x, y, z, span) marray::ma2D(x, y, z, TRUE, span = span)
} else {
  peer <- "stats::loess, for want of marray"
  surface <- function(x, y, z, span) robust_loess(x, y, z, span, iterations = 5)
}

gels <- benchmark_set()
positions <- lapply(c(x = "x", y = "y"), assayDataElement, object = gels)

# An image's detected spots, with its difference from the gel's mean.
surface_input <- function(image) {
  values <- exprs(gels)
  z <- values[, image] - rowMeans(values[, gels$gel == gels$gel[image]])
  seen <- !is.na(z)
  list(
    x = positions$x[seen, image], y = positions$y[seen, image], z = z[seen],
    span = 100 / sum(seen)
  )
}
inputs <- lapply(seq_len(ncol(gels)), surface_input)

race(
  paste("`\"sc2d\"`, 14 gels, against", peer, "(one image a gel, times 3)"),
  function() lapply(inputs[gels$dye == "Cy5"], do.call, what = surface),
  function() dige_normalize(gels, "sc2d"),
  floor = 100, goal = 300, peer_parts = 3
)

one <- inputs[[1]]
race(
  paste("one `ma2D`, against", peer),
  function() do.call(surface, one),
  function() dige::ma2D(one$x, one$y, one$z, TRUE, span = one$span),
  floor = 50, goal = 100
)

# Complete gels, as in Engelen's paper, whose Table 1 fits two samples a gel.
design <- data.frame(
  gel = rep(1:2, each = 2), dye = c("Cy3", "Cy5"), condition = c("A", "B")
)
pair <- simulate_dige(2000, design, missing = 0)
residuals <- c(exprs(pair)[, 1:2] - exprs(pair)[, 3:4]) / 2
shuffles <- 2000
race(
  "spatial test, 2,000 spots, 2 gels of 2,000 shuffles, against stats::loess",
  function() {
    spots <- fData(pair)[rep(sample(2000), 2), ]
    stats::sd(robust_loess(spots$x, spots$y, residuals, 0.1))
  },
  function() dige_spatial_test(pair, shuffles),
  floor = 500, goal = 2000, peer_parts = 2 * shuffles
)
