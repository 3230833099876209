#' The values that the model distrusted
#'
#' Lists the specks and wrong matches that the default model found. The tests
#' allow for them already, so nothing need be deleted. Look at the listed spots
#' on the images before cutting one.
#'
#' A speck is one value far from what the spot's others predict, as from dust.
#' It counts for less the more surely it is one. A wrong match is a gel on which
#' all images put the spot at another level; its values do not count at all.
#'
#' @param x The result of [dige_fit()], [dige_permute()] or [dige_analyze()],
#'   with the default model.
#' @return A data frame with a row for each value that is at least 75% likely to
#'   be wrong: `spot`, `image`, the log2 `value`, the value `expected` from the
#'   spot's others, the `probability` that it is wrong, and its `kind`,
#'   `"speck"` or `"wrong match"`.
#' @examples
#' x <- dige_normalize(simulate_dige(300, "dye_swap", specks = 0.02))
#' fit <- dige_fit(x)
#' outliers <- dige_outliers(fit)
#' head(outliers)
#' plot_profile(fit, unique(outliers$spot)[1:4])
#' @export
dige_outliers <- function(x) {
  fit <- parts_of(x, "fit")$fit
  fit$outliers %||% dige_abort(c(
    "The {.val {fit$model}} model does not look for outliers.",
    i = "Fit the default model, with {.code dige_fit(x)}."
  ), "model")
}
