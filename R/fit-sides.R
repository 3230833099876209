# The two groups of samples that a contrast compares.

# Images by contrasts: 1 on the side that is added, 2 on the side that is
# subtracted, and otherwise 0. A slope or an interaction has no sides.
contrast_sides <- function(fit) {
  samples <- !is_standard(fit$data)
  design <- fit$design[samples, , drop = FALSE]
  variables <- strsplit(fit$terms, ":", fixed = TRUE)
  numeric <- fit$terms %in% fit$terms[colSums(design != 0 & design != 1) > 0]
  sides <- matrix(0L, length(samples), ncol(fit$contrasts))
  for (contrast in seq_len(ncol(sides))) {
    weights <- fit$contrasts[, contrast]
    used <- weights != 0
    main <- used & lengths(variables) == 1 & fit$terms != "(Intercept)"
    # A nested factor has no main effect.
    sided <- any(main) || isTRUE(fit$questions$sided[contrast])
    if (!sided || any(main & numeric)) next
    # Covariates would tilt the weights of samples that are on neither side.
    touched <- vapply(variables, function(own) {
      any(own %in% unlist(variables[used]))
    }, NA)
    crossed <- c("(Intercept)", unlist(variables[touched]))
    kept <- !numeric & vapply(variables, function(own) {
      all(own %in% crossed)
    }, NA)
    sides[samples, contrast] <- sides_in(
      design[, kept, drop = FALSE], weights[kept]
    )
  }
  sides
}

# The signs of the least-squares estimate's weights on the rows of `design`.
sides_in <- function(design, contrast) {
  coefficients <- qr.coef(qr(design), diag(nrow(design)))
  weights <- c(contrast %*% replace(coefficients, is.na(coefficients), 0))
  signs <- sign(weights) * (abs(weights) > 1e-8 * max(abs(weights)))
  if (all(c(-1, 1) %in% signs)) match(signs, c(1, -1), nomatch = 0L) else 0L
}

# The levels on one `side`, of the first column of the formula that tells the
# sides apart.
side_name <- function(fit, sides, side) {
  design <- pData(fit$data)
  for (name in all.vars(fit$formula)) {
    own <- unique(design[[name]][sides == side])
    if (!any(own %in% design[[name]][sides == 3 - side])) {
      return(toString(as_text(own)))
    }
  }
  "one side"
}
