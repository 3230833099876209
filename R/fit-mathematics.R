#' The mathematics of the default model
#'
#' What [dige_fit()] computes for `model = "robust"`, and for `"components"`,
#' which is the same model without the mishaps.
#'
#' @section The likelihood:
#' The log2 value of a spot on image \eqn{i} is
#' \deqn{y_i = x_i'\beta + g_{gel} + d_{dye} + r_{subject} + b_{sample} +
#'   f_i'\lambda + e_i + \delta_i.}
#' The formula gives \eqn{x_i} and the random effects \eqn{r}. All terms after
#' the first are independent and normal, so a sample loaded twice is one
#' replicate. The standard has a level of its own, and no \eqn{b}.
#'
#' * **Variances.** A spot's covariance is \eqn{s^2 V_k}, where \eqn{V_k} is one
#'   of some dozens of splits of the variance between the sources. All spots
#'   share a prior: the probability of each split, and an inverse chi-squared
#'   law for \eqn{s^2}. It depends on the spot's mean and number of values.
#' * **Noisy images.** Each image and each condition has a multiple of the
#'   variance, shrunk towards one. Some spots may also have three times the SD
#'   in a condition that has at most two thirds of the largest one's samples.
#' * **Specks.** \eqn{\delta_i} is zero or, with a fitted chance, has seven
#'   times a value's SD.
#' * **Hidden factors.** \eqn{f_i} holds the image's scores on up to eight, and
#'   \eqn{\lambda} the spot's loadings. Each factor keeps the variance that it
#'   has beyond the largest that chance would give. In the adjusted test, a
#'   spot's loadings may also have a tenth of that variance, or ten times it.
#' * **Changes.** \eqn{\beta} is zero in a fitted share of the spots, which show
#'   how far the factors lie along the labels. The tests leave it free.
#'
#' One loop fits all that the spots share, and `fit$converged` says whether it
#' settled. It judges each value given the spot's others, at the spot's mean
#' split, so it approximates the maximum. The contrasts play no part in it.
#'
#' @section The tests:
#' Each value is weighted by the probability that it is no speck, and doubt
#' about that adds to the spot's sum of squares. Given a split, generalised
#' least squares makes a contrast's posterior a t distribution. These are
#' averaged by the splits' posterior probabilities, into one t with the same
#' mean, variance and mean precision. A noisy image tells less of a spot's
#' variance, so the degrees of freedom shrink as the effective number of images
#' does. All this is done twice, each time with the prior fitted anew:
#'
#' * The **whole** test leaves the factors in the samples' variance, and evens
#'   out the images' weights as befits the spots that they move most. It gives
#'   the fold change, its interval, `se`, `t` and `df`.
#' * The **adjusted** test takes out \eqn{f_i'\lambda}. Its estimate counts only
#'   in the direction of the whole change, and up to twice that.
#'
#' \deqn{1 / p = 0.9 / p_{whole} + 0.1 / p_{adjusted}.}
#' So factors can make `p` far smaller than `t` implies, but at most a ninth
#' larger. The lods weigh the two tests' odds likewise, with 1% of spots taken
#' to have changed by as much as the top 1% did.
#'
#' @section Values left out, and absent spots:
#' Two kinds of value are left out beforehand. One is over 1,000-fold from all
#' the spot's others. The other is a wrong match: a gel whose images all lie on
#' one side of the spot's median, on average by over 2-fold and four SDs.
#'
#' A spot is absent from one side if at least two samples there lack it, none
#' has it, and two on the other side do. A gap counts only if another image of
#' the gel has the spot, or the image holds volumes and is alone on its gel.
#' Each sample detects spots along its own logistic curve in their level, so a
#' faint image says little of a weak spot. Some spots are hard to match, and a
#' batch, named in the design or shown by the gaps, may lose a spot as a whole.
#' An absence's p-value is the share of spots that chance would leave as
#' clearly absent, doubled, so that absences add at most half the nominal rate
#' of false discoveries. It is 1 if each side is one named batch. The fold
#' change is a bound: the distance to the 2nd percentile of the images that lack
#' the spot. If only a side's lowest values are missing, a large change is
#' underestimated.
#'
#' @section Within gels or between:
#' Gels are fixed effects if under a tenth of the samples' values are alone on
#' their gel, and every effect of the formula can be estimated within gels:
#' through a standard on each, or with 85% of its information. Otherwise they
#' are random. `fit$within_gels` says which. For `"components"`, only the
#' conditions need be.
#'
#' Sources that the design cannot tell apart are merged. Two gels cannot tell
#' the dyes' variance from the samples': `"robust"` gives it to the samples, and
#' the tests of `"components"` are too hopeful there.
#'
#' @return [dige_fit()] returns these estimates, and its help page lists them.
#'
#' @references
#'   Gagnon-Bartsch JA, Jacob L, Speed TP (2013) Removing unwanted variation
#'   from high dimensional data with negative controls. Technical report 820,
#'   Department of Statistics, University of California, Berkeley.
#' @name dige_fit-mathematics
NULL
