# Designs with subjects or several factors. Their truth is in a column
# "truth_<name>" for each column of p-values that a pipeline gives.

# lintr cannot see the study's other files.
# nolint start: object_usage_linter.

# Two samples and the standard on each gel, with the samples dealt at random.
on_pooled_gels <- function(samples) {
  samples <- samples[sample.int(nrow(samples)), ]
  samples$sample <- paste0("s", seq_len(nrow(samples)))
  samples$gel <- (seq_len(nrow(samples)) + 1) %/% 2
  samples$dye <- c("Cy3", "Cy5")
  standards <- data.frame(
    gel = unique(samples$gel), dye = "Cy2", sample = "pool", condition = "pool"
  )
  as.data.frame(data.table::rbindlist(list(samples, standards), fill = TRUE))
}

# Each of `patterns` is a shape over the images, and is planted in its own tenth
# of the spots.
planted <- function(design, patterns) {
  x <- simulate_dige(1000, design, changed = 0)
  owner <- rep_len(1:10, nrow(x))
  for (index in seq_along(patterns)) {
    shape <- eval(patterns[[index]], pData(x))
    shape[x$condition == "pool"] <- mean(shape[x$condition != "pool"])
    size <- (owner == index) * stats::runif(nrow(x), 0.3, 1) *
      sample(c(-1, 1), nrow(x), TRUE)
    exprs(x) <- exprs(x) + outer(size, shape)
    fData(x)[[paste0("truth_", names(patterns)[index])]] <- size
  }
  x
}

course_design <- function() {
  samples <- expand.grid(
    time = c("t1", "t2", "t3"), subject = paste0("m", 1:8),
    stringsAsFactors = FALSE
  )
  samples$condition <- ifelse(samples$subject %in% paste0("m", 1:4), "a", "b")
  on_pooled_gels(samples)
}

course_patterns <- alist(
  condition = 1 * (condition == "b"), time = 1 * (time == "t3"),
  "condition:time" = ((condition == "b") - 0.5) *
    ((time == "t3") - (time == "t1"))
)

# The F-tests of ratios to the standard, with subject as a block. dige's
# drop-ins stand in for limma's slower functions.
limma_terms <- function(x) {
  ratios <- ratios_to_standard(dige_normalize(x, "stable"))
  sums <- list(condition = "contr.sum", time = "contr.sum")
  design <- stats::model.matrix(~ condition * time + dye, ratios$design, sums)
  block <- ratios$design$subject
  correlation <- duplicateCorrelation(ratios$values, design, block = block)
  fit <- lmFit(
    ratios$values, design, block = block,
    correlation = correlation$consensus.correlation
  )
  terms <- c(condition = 1, time = 2, "condition:time" = 4)
  vapply(terms, function(term) {
    limma::eBayes(fit[, attr(design, "assign") == term])$F.p.value
  }, numeric(nrow(x)))
}

blocked_limma <- function(x) {
  ratios <- ratios_to_standard(dige_normalize(x, "stable"))
  second <- ratios$condition != ratios$condition[1]
  design <- stats::model.matrix(~ second + dye, ratios$design)
  block <- ratios$design$subject
  correlation <- duplicateCorrelation(ratios$values, design, block = block)
  fit <- limma::eBayes(lmFit(
    ratios$values, design, block = block,
    correlation = correlation$consensus.correlation
  ))
  list(p = cbind("b - a" = fit$p.value[, 2]))
}

own_terms <- function(x) {
  terms <- dige_terms(dige_fit(dige_normalize(x)))
  matrix(terms$p, nrow(x), dimnames = list(NULL, unique(terms$term)))
}

# The spots that any contrast calls, as p-values of 0 and 1.
merged_calls <- function(column) {
  pipeline(function(x) {
    results <- dige_results(dige_fit(dige_normalize(x)))
    called <- rownames(x) %in% results$spot[which(results[[column]] <= 0.05)]
    list(p = cbind(any = 1 - called))
  })
}

design_scenarios <- function() {
  course <- lapply(c("condition", "condition:time"), function(term) {
    of_term <- function(terms) {
      pipeline(function(x) list(p = terms(x)[, term, drop = FALSE]))
    }
    scenario(
      "designs", "time course", term, 0.1,
      function() planted(course_design(), course_patterns),
      list(default = of_term(own_terms), limma = of_term(limma_terms))
    )
  })
  groups <- Map(function(variant, changed) {
    scenario("designs", "four groups", variant, changed, function() {
      x <- simulate_dige(1000, changed = changed)
      fData(x)$truth_any <- 1 * fData(x)$changed
      x
    }, lapply(c(default = "fdr_overall", merged = "fdr"), merged_calls))
  }, c("no changes", "10% changed"), c(0, 0.1))
  blocked <- pipeline(blocked_limma)
  subjects <- list(
    "repeated measures" = data.frame(
      subject = rep(1:8, each = 4), condition = rep(c("a", "b"), each = 16)
    ),
    paired = data.frame(subject = rep(1:8, each = 2), condition = c("a", "b"))
  )
  c(course, groups, Map(function(name, samples) {
    scenario("designs", name, "10% changed", 0.1, function() {
      simulate_dige(1000, on_pooled_gels(samples))
    }, c(own_pipelines, usual_pipelines["limma"], blocked = list(blocked)))
  }, names(subjects), subjects))
}
# nolint end
