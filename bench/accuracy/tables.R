print_tables <- function(study) invisible()
