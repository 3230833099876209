# The pipelines that the study compares. Each `needs` something of the design,
# and `run` gives log2_fc, se, df and p, as matrices of spots by pairs of
# conditions.

has_standard <- function(x) "pool" %in% x$condition
shares_gels <- function(x) anyDuplicated(x$gel) > 0
has_pairs <- function(x) all(table(x$gel[x$condition != "pool"]) == 2)

# Student's t for each pair of conditions, on ratios to the standard if there is
# one.
student <- function(x) {
  samples <- x$condition != "pool"
  values <- exprs(x)[, samples]
  if (has_standard(x)) {
    standard <- which(!samples)[match(x$gel[samples], x$gel[!samples])]
    values <- values - exprs(x)[, standard]
  }
  condition <- x$condition[samples]
  groups <- lapply(split(seq_along(condition), condition), function(images) {
    own <- values[, images]
    mean <- rowMeans(own, na.rm = TRUE)
    list(
      n = rowSums(!is.na(own)), mean = mean,
      squares = rowSums((own - mean)^2, na.rm = TRUE)
    )
  })
  pairs <- utils::combn(unique(condition), 2)
  side <- function(row, field) {
    vapply(groups[pairs[row, ]], `[[`, numeric(nrow(values)), field)
  }
  df <- side(1, "n") + side(2, "n") - 2
  df[pmin(side(1, "n"), side(2, "n")) < 2] <- NA
  variance <- (side(1, "squares") + side(2, "squares")) / df
  se <- sqrt(variance * (1 / side(1, "n") + 1 / side(2, "n")))
  log2_fc <- side(2, "mean") - side(1, "mean")
  colnames(log2_fc) <- paste(pairs[2, ], "-", pairs[1, ])
  p <- 2 * stats::pt(-abs(log2_fc / se), df)
  list(log2_fc = log2_fc, se = se, df = df, p = p)
}

pipeline <- function(run, needs = function(x) TRUE) {
  list(run = run, needs = needs)
}

pipelines <- list(
  # What "auto" chooses, without its messages.
  default = pipeline(function(x) {
    dige_fit(dige_normalize(x, "stable"), model = "components")
  }),
  student = pipeline(
    function(x) student(dige_normalize(x, "decyder_pool")), has_standard
  ),
  fodor = pipeline(
    function(x) student(dige_normalize(x, "fodor")),
    function(x) has_standard(x) && has_pairs(x)
  ),
  kultima = pipeline(function(x) {
    if (shares_gels(x)) {
      dige_fit(dige_normalize(x, "sc2d_quantile"), model = "channels")
    } else {
      dige_fit(dige_normalize(x, "sc_quantile"), model = "images")
    }
  }),
  kultima_direct = pipeline(
    function(x) dige_fit(dige_normalize(x, "sc2d_quantile"), model = "direct"),
    has_pairs
  ),
  engelen = pipeline(function(x) {
    student(dige_normalize(x, c("nlidr", "sibr")))
  }),
  vsn = pipeline(function(x) student(dige_normalize(x, "vsn")), has_standard)
)
