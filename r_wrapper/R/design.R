# The user's data frame with a design's columns added, and the record that travels with it.

fs_result <- function(data, command = NULL) {
  results <- attr(data, "finestrat", exact = TRUE)
  if (!length(results)) {
    refuse(
      "no_result", "This data carries no result. Call fs_result() on what a design function such as ",
      "fs_assign() returned: merge() and most files keep the columns but drop the record."
    )
  }
  if (is.null(command)) return(results[[length(results)]])
  if (!is.character(command) || length(command) != 1L || !command %in% names(results)) {
    refuse("no_result", "command must be a step that this data went through: ", listed(names(results)), ".")
  }
  results[[command]]
}

check_replaced <- function(sheet, names, replace) {
  if (!replace) for (name in names) check_nothing_lost(sheet, name)
  for (name in intersect(c("fs_arm", "fs_sampled"), names)) warn_of_erased_rows(sheet, name)
}

with_new_columns <- function(sheet, reply, result, replace) {
  data <- sheet$tables$data
  columns <- Map(labelled_column, reply$new_columns, reply$columns)
  check_replaced(sheet, intersect(names(columns), names(data)), replace)
  results <- as.list(attr(data, "finestrat", exact = TRUE))
  results[[result$command]] <- NULL
  results[[result$command]] <- result
  if (inherits(data, "data.table") && requireNamespace("data.table", quietly = TRUE)) {
    # A shallow copy would let a later := change the user's own table.
    designed <- data.table::setalloccol(data.table::copy(data), length(columns) + 1024L)
    for (name in names(columns)) data.table::set(designed, j = name, value = columns[name])
    return(data.table::setattr(designed, "finestrat", results))
  }
  designed <- data
  for (name in names(columns)) designed[[name]] <- columns[[name]]
  # Some classes' methods drop attributes that they do not know.
  for (name in setdiff(names(attributes(data)), names(attributes(designed)))) {
    attr(designed, name) <- attr(data, name, exact = TRUE)
  }
  attr(designed, "finestrat") <- results
  designed
}

# The engine guards the values that it saw. This guards the rest.
check_nothing_lost <- function(sheet, name) {
  unseen <- table_column(sheet$tables$data, name)
  if (name %in% names(sheet$sent$data)) unseen <- if (!is.null(sheet$rows)) unseen[-sheet$rows]
  if (!all(is.na(unseen))) {
    refuse(
      "exists", "The data has a column ", name, " already, with values that would be lost. Rename it, ",
      "or give replace = TRUE, which replaces the whole column, outside any subset too."
    )
  }
}

warn_of_erased_rows <- function(sheet, name) {
  erased <- if (is.null(sheet$rows)) 0L else sum(!is.na(table_column(sheet$tables$data, name)[-sheet$rows]))
  if (erased) warn("draw_replaced", paste("This erases", name, "in", erased, "rows outside the subset."))
}

# Labels are attributes as haven names them, on a plain vector that every R function takes.
labelled_column <- function(values, described) {
  whole <- all(values == trunc(values) & abs(values) <= .Machine$integer.max, na.rm = TRUE)
  if (whole) values <- as.integer(values)
  attr(values, "label") <- described$label
  if (length(described$value_labels)) {
    codes <- as.vector(names(described$value_labels), typeof(values))
    attr(values, "labels") <- stats::setNames(codes, unlist(described$value_labels))
  }
  values
}
