# Writes the example in inst/extdata. It is simulated: no gel was run. Run it
# from the package's root, with dige installed.
#
# simulated-spots.csv.gz  spot, gel, dye, volume, x, y; a row per measured value
# simulated-design.csv    gel, dye, sample, condition; a row per image
# simulated-sets.csv      set, spot; the trains of spots, one protein each

library(dige)

set.seed(2006)
x <- simulate_dige(
  n_spots = 600, design = "kultima", effect = c(0.5, 1.2), in_trains = TRUE
)

volumes <- round(assayDataElement(x, "raw"))
cells <- which(volumes > 0, arr.ind = TRUE)
spots <- data.frame(
  spot = rownames(volumes)[cells[, 1]],
  gel = x$gel[cells[, 2]], dye = x$dye[cells[, 2]], volume = volumes[cells],
  x = round(fData(x)$x[cells[, 1]]), y = round(fData(x)$y[cells[, 1]])
)

trains <- split(rownames(volumes), fData(x)$train)
trains <- trains[lengths(trains) >= 3]
sets <- data.frame(
  set = rep(sprintf("train_%02d", seq_along(trains)), lengths(trains)),
  spot = unlist(trains, use.names = FALSE)
)

save_csv <- function(table, name, open = file) {
  connection <- open(file.path("inst", "extdata", name), "wb")
  on.exit(close(connection))
  utils::write.csv(table, connection, row.names = FALSE, quote = FALSE)
}
options(scipen = 10)
save_csv(spots, "simulated-spots.csv.gz", gzfile)
design <- pData(x)[c("gel", "dye", "sample", "condition")]
save_csv(design, "simulated-design.csv")
save_csv(sets, "simulated-sets.csv")
