#' dige: from 2D-DIGE spot volumes to changed proteins
#'
#' dige takes the table of spot volumes that your gel program exports, and tells
#' you which spots changed, by how much, and how sure you can be. It starts
#' after the spots have been detected and matched.
#'
#' @section Start here:
#' * [dige_app()] opens a page in your browser that does the whole analysis.
#' * [dige_analyze()] does the same in one call, and writes a report.
#' * [write_design()] writes the table in which you say what each image shows.
#' * [read_analysis()] opens the results again.
#'
#' `vignette("dige")` goes through an analysis. `vignette("recipes", "dige")`
#' has a few lines for each kind of experiment, and
#' `vignette("glossary", "dige")` explains the words.
#'
#' @section The same, step by step:
#' 1. [read_dige()] reads the spot table and the design into a [DigeSet].
#' 2. [dige_filter()] drops poorly matched spots, if you wish.
#' 3. [dige_normalize()] removes the biases of dyes and gels.
#' 4. [dige_fit()] tests every spot.
#' 5. [dige_results()] gives the table, and [dige_report()] the report.
#'
#' @section Other tasks:
#' * **Plan the gels:** [dige_plan()], [dige_check_design()], [dige_power()],
#'   [simulate_dige()].
#' * **Check an experiment:** [dige_quality()], [dige_outliers()],
#'   [dige_matches()], [plot_pca()], [plot_boxes()], [plot_pvalues()].
#' * **Check the normalisation:** [plot_ma()], [plot_spatial()],
#'   [dige_compare()].
#' * **Test further:** [dige_terms()] for ANOVA, [dige_permute()] and
#'   [dige_cutoffs()] for a second estimate of the false discovery rate, and
#'   [dige_depps()] for sets of spots.
#' * **See the changes:** [plot_volcano()], [plot_gel()], [plot_profile()],
#'   [plot_timecourse()], [plot_heatmap()], [plot_isoforms()].
#' * **Go from spots to proteins:** [dige_pick_list()], [dige_annotate()],
#'   [dige_proteins()], [dige_calibrate()], [dige_isoforms()], [dige_enrich()].
#' * **Find patterns:** [dige_clusters()], [dige_classify()].
#' * **Save or convert:** [write_dige()], [as_digeset()].
#' * **Speed up a limma, marray or vsn script:** [dige-dropins].
#'
#' @section Published analyses:
#' `vignette("methods", "dige")` introduces the papers, and runs each analysis.
#' * **One gel without replicates** (Karp et al. 2004): [dige_single_gel()],
#'   [dige_thresholds()], [dige_ratios()].
#' * **Ratios to the standard, as in DeCyder** (Fodor et al. 2005):
#'   [dige_abundances()], [dige_fold_changes()], [dige_anova()],
#'   [dige_prediction_interval()].
#' * **Time courses** (Jung et al. 2005):
#'   [dige_timecourse()], [dige_impute()].
#' * **A model of all three dyes** (Kultima et al. 2006): [dige_fit()] with
#'   `model = "channels"`.
#' * **Gels without a standard** (Engelen et al. 2010): [dige_spatial_test()],
#'   [dige_sd_improvement()].
#'
#' @section Threads:
#' dige uses two threads, or one if that is all it may use. Results do not
#' depend on their number. To ask for more:
#' * `options(dige.threads = Inf)` uses all the cores that R may use. They are
#'   counted once a session by [parallelly::availableCores()], which honours a
#'   scheduler (Slurm, PBS, SGE, LSF), a container's limit and the process's
#'   affinity.
#' * `options(dige.threads = 8)` uses eight, whatever was allotted.
#'
#' A forked worker, as of `parallel::mclapply()`, uses one thread unless the
#' option is a finite number.
#'
#' @section Options:
#' * `dige.threads`: see above.
#' * `dige.simd`: `"auto"` uses the widest vector instructions that the
#'   processor has, and `"portable"` only those that all of its kind have. The
#'   two agree to rounding error, or, where a fit iterates, as far as it has
#'   converged. The environment variable `DIGE_SIMD` sets the default.
#' * `dige.marray`: `FALSE` stops `library(dige)` from attaching marray, which
#'   it does for the sake of marray scripts; see [maNorm()].
#'
#' @section Beside other packages:
#' `library(dige)` also attaches Biobase, BiocGenerics and, if it is installed,
#' marray. They go behind every package that is attached already, so dplyr's
#' `setdiff()`, matrixStats' `rowMedians()` and edgeR's `maPlot()` stay as they
#' were.
#'
#' Attach dige last. A later `library(limma)`, `library(edgeR)` or
#' `library(vsn)` puts the originals in front of the [drop-ins][dige-dropins],
#' and a message says so.
#'
#' Other packages use a few of dige's names for other functions, and the package
#' attached last wins.
#'
#' | name | dige's is | also in |
#' |---|---|---|
#' | `exprs()` | Biobase's | rlang |
#' | `combine()` | Biobase's | dplyr, gridExtra |
#' | `plotMA()` | limma's | BiocGenerics, DESeq2 |
#' | [plot_heatmap()], [plot_pca()], [plot_volcano()] | its own | DEP |
#' | [meanSdPlot()] | a drop-in for vsn's | DEP |
#'
#' To choose in one call, write `rlang::exprs()` or `dige::exprs()`. To keep the
#' other packages' throughout, attach dige with
#' `library(dige, exclude = c("exprs", "combine"))`.
#'
#' @section Errors and warnings, for programmers:
#' Errors have the class `dige_error`, warnings `dige_warning` and messages
#' `dige_message`, each with a subclass that names the cause, such as
#' `dige_error_design`. The subclass `dige_error_panic` marks a bug in dige's
#' compiled code, and no fault of the data: a program that skips the data which
#' dige refuses should let this one through.
#'
#' @useDynLib dige, .registration = TRUE
#' @import methods
#' @importClassesFrom Biobase ExpressionSet
#' @importFrom Biobase exprs pData fData
#' @importFrom rlang %||%
"_PACKAGE"
