#' The mathematics of the default model
#'
#' What [dige_fit()] computes for `model = "robust"`, and for `"components"`,
#' which is the same model without the mishaps.
#'
#' @section Sources of variance:
#' The log2 value of a spot on image \eqn{i} is
#' \deqn{y_i = x_i'\beta + g_{gel} + d_{dye} + r_{subject} + b_{sample} + e_i.}
#' The formula gives \eqn{x_i} and the random effects \eqn{r}. The last five
#' terms are independent and normal. So a sample loaded twice counts as one
#' biological replicate. The standard has a level of its own and no \eqn{b}, and
#' tells only of gel and technical variation.
#'
#' Every spot has its own variances, which its few values cannot fix. Its
#' covariance is written \eqn{s^2 V_k}, where \eqn{V_k} is one of some dozens of
#' ways to split the variance between the sources. All spots share a prior: the
#' probability \eqn{\pi_k} of each split, and an inverse chi-squared
#' distribution of \eqn{s^2}. It may depend on the spot's mean and its number of
#' values, and is fitted by restricted maximum likelihood.
#'
#' Given \eqn{k}, generalised least squares estimates a contrast, and its
#' posterior is a t distribution. These are averaged with the weights
#' \deqn{w_k \propto \pi_k \, p(\mathrm{residuals} \mid k).}
#' The reported t has the mean, variance and mean precision of that average, so
#' `df` differs by spot. Sources that the design cannot tell apart are merged;
#' with only one left, the test is a moderated t with an intensity trend. Most
#' spots' dye effects are shrunk towards zero, and a few may be strong. The lods
#' take 1% of spots to have changed, by as much as the top 1% did.
#'
#' Samples are compared only within gels, directly or through the standard, if
#' that estimates every contrast, under a tenth of the samples' values are alone
#' on their gel, and either every gel has the standard or at least 85% of the
#' information lies within gels. Otherwise gels are random, and comparisons
#' between them count too. A contrast confounded with dye, or with a single gel
#' or subject, is not estimated. The fit records this choice as `within_gels`,
#' and typical SDs as `sd`.
#'
#' Two gels cannot tell the dyes' variance from the samples'. `"robust"` gives
#' it to the samples; the tests of `"components"` are too hopeful there.
#'
#' @section Specks and wrong matches:
#' With a small probability, a value has a much larger variance. That
#' probability and that variance are estimated from all spots. Each test is
#' averaged over which of the spot's values are specks, by their posterior
#' probabilities, and the p-value is the same average of their p-values. `se` is
#' set so that `t` gives that p-value. Deleting outliers instead would give too
#' many discoveries.
#'
#' Two kinds of value are left out altogether. One is over 1,000-fold from all
#' the spot's others. The other is a gel whose images all lie on one side of the
#' spot's median, and of its median in their conditions, on average by over
#' 2-fold and four SDs.
#'
#' @section Noisy images and hidden factors:
#' Each image has its own multiple of the technical variance, and each condition
#' of the technical and the sample variance. They are estimated from all spots,
#' and shrunk towards one.
#'
#' A hidden factor adds \eqn{f_i \lambda} to the values, where \eqn{f_i} is the
#' image's score and \eqn{\lambda} the spot's random loading. Factors are the
#' principal components of the residuals that stand out from chance, and from
#' the scatter that missing values make of the other factors. With many missing
#' values, a very strong factor can still be listed as several. Their strength
#' is shrunk by what fitting them to few spots adds.
#'
#' The part of \eqn{f} along a term of the formula leaves no residual. It is
#' found by a robust regression of the spots' estimates on their loadings, and
#' is capped at what chance could give. If most spots changed, no factor is
#' fitted, and a message says so. After `"stable"` normalisation, that
#' regression also removes any shift that all unchanged spots share.
#'
#' @section Spots that move together:
#' A few factors do not capture all that spots have in common, so the unchanged
#' spots' t-statistics spread more in some experiments than in others. Where the
#' residuals show dependence, that spread is measured, and the standard errors
#' are multiplied by it if it is above one. The measure is the geometric mean of
#' two that err on opposite sides: the scale of a mixture of unchanged and
#' changed spots, and the root mean square of the statistics within 2.5 SDs.
#'
#' The spread counts up to 1.35 with no factor, 1.8 with three samples a side,
#' and 2.4 with many strong factors. One that is a quarter wider still is taken
#' for real change, and ignored. So many weak changes can cost power; a message
#' then points to `"components"`.
#'
#' Four samples a side or fewer can hide a factor from the residuals altogether.
#' It then looks just like many weak changes, so the tests are left as they are,
#' and a message tells of a spread above 1.3.
#'
#' The tests also lose degrees of freedom, for the error of that measure:
#' \eqn{1/d} grows by \eqn{m/3}, so that a t-statistic must be about \eqn{e^m}
#' times as large to be called. \eqn{m} grows with the number and strength of
#' the factors, to at most 0.14 with 300 spots and 0.06 with 1,000.
#'
#' @section Absent spots:
#' A spot is absent from one side of a contrast if at least two samples there
#' lack it, none has it, and at least two on the other side do. A missing value
#' counts only if another image of the gel has the spot, or if the image holds
#' volumes and is alone on its gel. Otherwise the spot was merely not matched.
#'
#' The log odds of detection are fitted as a quadratic in the spot's level, plus
#' a normal term for each spot. The fit also finds the share of spots that are
#' hard to match at any level, and the share that has vanished. From that
#' follows how many spots chance would leave as strikingly absent. The p-value
#' is that count's share of all spots, enlarged so that absences add less than
#' half the nominal rate to the false discovery rate. If the spot is less
#' than 75% likely to have vanished, its p-value is at least the chance that it
#' has not. The fold change is the distance from the spot's level to the 2nd
#' percentile of the other side's values.
#'
#' An absence from one combination of factors is tested only if the combinations
#' are the conditions. If only a side's lowest values are missing, a large
#' change is underestimated.
#'
#' @return [dige_fit()] returns these estimates, and its help page lists them.
#'
#' @references Efron B (2004) Large-scale simultaneous hypothesis testing: the
#'   choice of a null hypothesis. *Journal of the American Statistical
#'   Association* 99, 96-104.
#'
#'   Gagnon-Bartsch JA, Jacob L, Speed TP (2013) Removing unwanted variation
#'   from high dimensional data with negative controls. Technical report 820,
#'   Department of Statistics, University of California, Berkeley.
#' @name dige_fit-mathematics
NULL
