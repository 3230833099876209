# The analysis of Kultima et al. (2006), in calls to limma and marray alone.
# Replace the two library() lines by library(dige), and it gives the same table.
#
# It reads two files from the working directory, and writes results.csv there:
#   spots.csv   spot, gel, dye, x, y, volume: a row for each spot and image
#   design.csv  gel, dye, sample, condition: a row for each image
# The conditions are Ctl, Mptp, Ldopa, Dysk and pool.

library(limma)
library(marray)

spots <- read.csv("spots.csv")
images <- read.csv("design.csv")

by_image <- function(column) {
  image <- factor(paste(spots$gel, spots$dye), paste(images$gel, images$dye))
  tapply(column, list(spots$spot, image), identity)
}
values <- log2(by_image(replace(spots$volume, spots$volume <= 0, NA)))
x <- by_image(spots$x)
y <- by_image(spots$y)

# SC-2D + quantile: remove each dye's spatial trend about the mean of its gel.
for (on_gel in split(seq_len(nrow(images)), images$gel)) {
  average <- rowMeans(values[, on_gel])
  seen <- !is.na(average)
  values[!seen, on_gel] <- NA
  for (image in on_gel) {
    values[seen, image] <- values[seen, image] - ma2D(
      x[seen, image], y[seen, image], values[seen, image] - average[seen],
      g = TRUE, span = min(1, 100 / sum(seen))
    )
  }
}
values <- normalizeBetweenArrays(values, method = "quantile")

# A spot that is the weakest on all its images now has one value throughout. Its
# variance is rounding error, which must not enter the correlation or the prior.
varies <- apply(values, 1, function(spot) isTRUE(sd(spot, na.rm = TRUE) > 1e-8))
values <- values[varies, ]

# The pool mixes the conditions, in the shares of the distinct samples.
conditions <- c("Ctl", "Mptp", "Ldopa", "Dysk")
pool <- images$condition == "pool"
samples <- unique(images[!pool, c("sample", "condition")])
shares <- proportions(table(samples$condition))
design <- cbind(
  vapply(conditions, function(condition) {
    ifelse(pool, shares[[condition]], images$condition == condition)
  }, numeric(nrow(images))),
  Cy3 = images$dye == "Cy3", Cy5 = images$dye == "Cy5"
)

within_gel <- duplicateCorrelation(values, design, block = images$gel)
fit <- lmFit(
  values, design,
  block = images$gel, correlation = within_gel$consensus.correlation
)
fit <- fit[fit$df.residual >= 11 & complete.cases(fit$coefficients), ]

contrasts <- makeContrasts(
  MvC = "Mptp - Ctl", LvM = "Ldopa - Mptp", DvL = "Dysk - Ldopa",
  DvC = "Dysk - Ctl", DvM = "Dysk - Mptp", LvC = "Ldopa - Ctl",
  levels = design
)
fit <- eBayes(contrasts.fit(fit, contrasts))

results <- do.call(rbind, lapply(colnames(contrasts), function(contrast) {
  ranked <- topTable(fit, contrast, number = Inf)
  data.frame(contrast, spot = rownames(ranked), ranked, row.names = NULL)
}))
write.csv(results, "results.csv", row.names = FALSE)
