# Print one R dataset as JSON, for export_datasets.py: Rscript export_datasets.R PACKAGE ITEM
args <- commandArgs(trailingOnly = TRUE)
frame <- get(data(list = args[2], package = args[1]))

describe <- function(column) {
  list(
    type = jsonlite::unbox(class(column)[1]),
    levels = levels(column),
    # Seventeen digits identify a double exactly.
    values = if (is.double(column)) ifelse(is.na(column), NA, sprintf("%.17g", column))
             else as.character(column)
  )
}

cat(jsonlite::toJSON(list(rows = rownames(frame), columns = lapply(frame, describe)), na = "null"))
