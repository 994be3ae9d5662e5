# A reply as an R object, with each element of the type that the command table declares.

new_result <- function(reply, command, sheet, call) {
  # Absent elements are there as NULL, or `$` would match part of another's name.
  keys <- union(names(command$results), names(reply$result))
  result <- sapply(keys, simplify = FALSE, function(key) {
    shaped(reply$result[[key]], command$results[[key]] %||% "record")
  })
  if (command$kind == "estimate") result <- with_terms_named(result, command, sheet$term_order)
  if (!is.null(sheet$rows)) result <- lapply(result, with_users_rows, sheet$rows)
  result$notes <- c(result$notes, sheet$notes)
  own_notes <- if (length(sheet$notes)) strwrap(paste("Note:", sheet$notes), 79L, exdent = 2L)
  printed <- function(text) if (!is.null(text)) paste(c(text, own_notes), collapse = "\n")
  result$command <- command$name
  result$text <- printed(reply$display[["text"]])
  # A call made by do.call() holds the whole data, which a design must not carry inside itself.
  if (command$kind != "design") result$call <- call
  structure(
    result,
    class = c(if (command$kind == "estimate") "finestrat_estimate", "finestrat_result"),
    picture = reply$display[["picture"]],
    details = printed(reply$display[["detail"]]),
    main_table = shaped(reply$display[["table"]], "table")
  )
}

# The engine numbers the rows that it was sent.
with_users_rows <- function(element, rows) {
  if (is.data.frame(element) && is.numeric(element[["row"]])) element$row <- rows[element$row]
  element
}

shaped <- function(value, kind) {
  if (is.null(value)) return(NULL)
  switch(kind,
    number = ,
    numbers = as.double(flattened(value)),
    text = ,
    texts = as.character(flattened(value)),
    matrix = matrix(as.double(unlist(lapply(value, flattened))), length(value), byrow = TRUE),
    table = list2DF(lapply(value, table_values)),
    simplified(value)
  )
}

table_values <- function(items) {
  values <- flattened(items)
  if (is.logical(values) && all(is.na(values))) as.double(values) else values
}

simplified <- function(value) {
  if (!is.list(value) || !length(value)) return(value)
  if (is.null(names(value))) value <- flattened(value)
  if (is.list(value)) lapply(value, simplified) else value
}

# Names the coefficients. A regression's come in the formula's order, under R's name for the constant.
with_terms_named <- function(result, command, term_order) {
  terms <- result$terms
  if (!is.null(term_order)) terms[terms == "_cons"] <- "(Intercept)"
  order <- order(match(terms, term_order))
  for (key in names(Filter(function(kind) kind == "numbers", command$results))) {
    if (length(result[[key]]) == length(terms)) result[[key]] <- stats::setNames(result[[key]], terms)[order]
  }
  dimnames(result$vcov) <- list(terms, terms)
  result$vcov <- result$vcov[order, order, drop = FALSE]
  result$terms <- terms[order]
  result
}
