# The layout of every stored object. Raise it, and add a migration, whenever a
# slot or a field changes its meaning.
format_version <- 1L

#' @rdname DigeSet
#' @exportClass DigeSet
setClass("DigeSet",
  contains = "ExpressionSet",
  slots = c(scale = "character", steps = "list", format_version = "integer")
)
