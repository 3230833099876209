# The works that the report's methods paragraph may cite.

cited_works <- c(
  alban = "Alban A, David S, Bjorkesten L, et al. (2003) A novel experimental
    design for comparative two-dimensional gel analysis: two-dimensional
    difference gel electrophoresis incorporating a pooled internal standard.
    Proteomics 3(1).",
  benjamini = "Benjamini Y, Hochberg Y (1995) Controlling the false discovery
    rate: a practical and powerful approach to multiple testing. Journal of the
    Royal Statistical Society Series B 57, 289-300.",
  bolstad = "Bolstad BM, Irizarry RA, Astrand M, Speed TP (2003) A comparison of
    normalization methods for high density oligonucleotide array data based on
    bias and variance. Bioinformatics 19, 185-193.",
  engelen = "Engelen K, Sifrim A, Van de Plas B, et al. (2010) Alternative
    experimental design with an applied normalization scheme can improve
    statistical power in 2D-DIGE experiments. Journal of Proteome Research.",
  fodor = "Fodor I, Nelson D, Alegria-Hartman M, et al. (2005) Statistical
    challenges in the analysis of two-dimensional difference gel electrophoresis
    experiments using DeCyder. Bioinformatics 21(19).",
  huber = "Huber W, von Heydebreck A, Sultmann H, Poustka A, Vingron M (2002)
    Variance stabilization applied to microarray data calibration and to the
    quantification of differential expression. Bioinformatics 18 (Suppl 1),
    S96.",
  karp = "Karp N, Kreil D, Lilley K (2004) Determining a significant change in
    protein expression with DeCyder during a pair-wise comparison using
    two-dimensional difference gel electrophoresis. Proteomics 4(5).",
  kreil = "Kreil D, Karp N, Lilley K (2004) DNA microarray normalization methods
    can remove bias from differential protein expression analysis of 2D
    difference gel electrophoresis results. Bioinformatics 20(13).",
  kultima = "Kultima K, Scholz B, Alm H, et al. (2006) Normalization and
    expression changes in predefined sets of proteins using 2D gel
    electrophoresis: a proteomic study of L-DOPA induced dyskinesia in an animal
    model of Parkinson's disease using DIGE. BMC Bioinformatics 7, 475.",
  michaud = "Smyth GK, Michaud J, Scott H (2005) The use of within-array
    replicate spots for assessing differential expression in microarray
    experiments. Bioinformatics 21(9), 2067-2075.",
  smyth = "Smyth GK (2004) Linear models and empirical Bayes methods for
    assessing differential expression in microarray experiments. Statistical
    Applications in Genetics and Molecular Biology 3(1), Article 3.",
  yang = "Yang Y, Dudoit S, Luu P, et al. (2002) Normalization for cDNA
    microarray data: a robust composite method addressing single and multiple
    slide systematic variation. Nucleic Acids Research 30(4)."
)
