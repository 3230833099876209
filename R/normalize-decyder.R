#' @name dige_normalize
#' @rdname dige_normalize
#' @section DeCyder's methods:
#' Both shift each image by a constant, so that the main peak of its log ratios
#' lies at zero. The peak is the mean of a Gaussian fitted by least squares to a
#' histogram of the ratios, without the bins below a tenth of the highest. The
#' bins have the Freedman-Diaconis width, and one is centred on the median. With
#' fewer than four bins left, the median is taken as the peak. This follows the
#' description by Karp, Kreil and Lilley (2004), and has not been compared with
#' DeCyder itself.
#'
#' * `"decyder"` centres each gel's images on one of its samples, the first by
#'   the name of the dye, and keeps the gel's mean level. The standard is
#'   shifted too, but has no effect on the ratios between samples.
#' * `"decyder_pool"` centres each sample on its gel's standard, which is left
#'   alone.
#'
#' Both need all the spots of a gel. DeCyder's own export already holds the
#' values that it normalised, and `"vendor"` uses those.
NULL

decyder_normalizers <- function() {
  list(
    decyder = normalizer(
      normalize_decyder,
      needs = function(x, method) need_shared_gels(x, method, '"sc_quantile"'),
      words = "Each gel's log ratios were centred on the mode of their
        distribution {karp}."
    ),
    decyder_pool = normalizer(
      normalize_decyder_pool,
      needs = function(x, method) {
        need_standard(x, method, workable(x, "decyder"))
      },
      words = "Each sample's log ratios to the standard were centred on the
        mode of their distribution {karp} {kultima}."
    )
  )
}

normalize_decyder <- function(x) {
  values <- exprs(x)
  for (images in images_by_gel(x)) {
    images <- images[
      order(is_standard(x)[images], x$dye[images], method = "radix")
    ]
    shifts <- c(0, vapply(images[-1], peak_between, 0, images[1], values))
    values[, images] <- values[, images] -
      rep(shifts - mean(shifts), each = nrow(values))
  }
  values
}

normalize_decyder_pool <- function(x) {
  values <- exprs(x)
  standard <- standard_of(x)
  for (image in which(!is_standard(x))) {
    values[, image] <- values[, image] -
      peak_between(image, standard[image], values)
  }
  values
}

peak_between <- function(image, reference, values) {
  ratios <- values[, image] - values[, reference]
  if (all(is.na(ratios))) {
    gaps <- colSums(is.na(values[, c(image, reference)]))
    dige_abort(c(
      "Images {.val {colnames(values)[c(image, reference)]}} have no spot in
       common, so one cannot be centred on the other.",
      i = "Leave out the image that failed, as
           {by_excluding(names(which.max(gaps)))}."
    ), "too_few", missing = gaps)
  }
  histogram_peak(ratios[!is.na(ratios)])
}

histogram_peak <- function(ratios) {
  centre <- stats::median(ratios)
  width <- 2 * stats::IQR(ratios) / length(ratios)^(1 / 3)
  if (width == 0) {
    return(centre)
  }
  # Only the occupied bins are counted, so a wild ratio costs no memory.
  bins <- rle(sort(unname(round((ratios - centre) / width))))
  heights <- bins$lengths / max(bins$lengths)
  tall <- heights >= 0.1
  if (sum(tall) < 4) {
    return(centre)
  }
  centre + width * gaussian_mean(
    bins$values[tall], heights[tall], sd = stats::IQR(ratios) / 1.349 / width
  )
}

# The mean of the curve a exp(-z^2 / 2), z = (at - mean) / sd, that is closest
# to `heights`. The search starts at mean 0, and stays among the bins.
gaussian_mean <- function(at, heights, sd) {
  evaluate <- function(p) {
    z <- (at - p[2]) / p[3]
    bell <- exp(-z^2 / 2)
    list(
      misfit = p[1] * bell - heights,
      slopes = bell * cbind(1, p[1] * z / p[3], p[1] * z^2 / p[3])
    )
  }
  stats::nlminb(
    c(1, 0, sd),
    objective = function(p) sum(evaluate(p)$misfit^2) / 2,
    gradient = function(p) drop(do.call(crossprod, unname(evaluate(p)))),
    hessian = function(p) crossprod(evaluate(p)$slopes),
    lower = c(0, min(at), 0.1), upper = c(Inf, max(at), Inf)
  )$par[2]
}
