# Indirect names of columns: get(name), eval(code), .data$name, .data[[name]], .env$name and {{ name }}.
# Each is replaced by what it stands for, or it would hide the columns that it uses.

with_lookups_made <- function(sheet, expression, env) {
  if (!is.call(expression)) return(expression)
  if (is_embraced(expression)) return(embraced(sheet, expression[[2L]][[2L]], env))
  if (has_pronoun(expression)) return(from_pronoun(sheet, expression, env))
  if (is_call_to(expression, c("get", "eval")) && length(expression) == 2L) {
    meant <- looked_up(expression, env)
    if (length(columns_used(sheet, meant))) return(if (is.name(meant)) meant else call("I", meant))
  }
  with_parts(expression, is.call, function(part) with_lookups_made(sheet, part, env))
}

# A call whose `chosen` parts went through `change`. Its attributes, such as a formula's, stay.
with_parts <- function(expression, chosen, change, positions = seq_along(expression)) {
  for (i in positions) {
    if (chosen(expression[[i]])) expression[i] <- list(change(expression[[i]]))
  }
  expression
}

looked_up <- function(lookup, env) {
  tryCatch(error = function(cause) NULL, {
    meant <- eval(lookup[[2L]], env)
    if (is_call_to(lookup, "get")) meant <- as.name(meant)
    if (is.expression(meant)) meant <- meant[[length(meant)]]
    if (!is_call_to(meant, "~")) meant
  })
}

has_pronoun <- function(call) {
  is_call_to(call, c("$", "[[")) && is.name(call[[2L]]) && as.character(call[[2L]]) %in% c(".data", ".env")
}

from_pronoun <- function(sheet, expression, env) {
  written <- deparse1(expression)
  name <- if (is_call_to(expression, "$")) as.character(expression[[3L]]) else
    explained("bad_option", written, eval(expression[[3L]], env))
  if (!is.character(name) || length(name) != 1L) refuse("bad_option", written, " must name one column.")
  if (identical(expression[[2L]], quote(.env))) return(explained("bad_option", written, get(name, env)))
  if (!name %in% sheet$names) refuse_unknown_column(sheet, name, written)
  as.name(name)
}

is_embraced <- function(expression) {
  holds_one <- function(braces) is_call_to(braces, "{") && length(braces) == 2L
  holds_one(expression) && holds_one(expression[[2L]]) && is.name(expression[[2L]][[2L]])
}

# What the caller of a user's function wrote for its argument `name`. Only rlang can say where it was written.
embraced <- function(sheet, name, env) {
  if (!requireNamespace("rlang", quietly = TRUE)) {
    refuse("bad_option", "{{ ", name, ' }} needs the package rlang. Run install.packages("rlang").')
  }
  written <- explained("bad_option", paste("{{", name, "}}"), eval(as.call(list(rlang::enquo, name)), env))
  meant <- from_quosure(sheet, written, env)
  # A formula takes no text.
  if (is.character(meant) && isTRUE(meant %in% sheet$names)) as.name(meant) else meant
}

from_quosure <- function(sheet, quosure, env) {
  if (rlang::quo_is_missing(quosure)) return(NULL)
  home <- rlang::quo_get_env(quosure)
  moved <- function(part) {
    if (rlang::is_quosure(part)) return(from_quosure(sheet, part, env))
    if (is.name(part)) return(as_seen_from(sheet, part, home, env))
    # What follows $ or :: is no variable, and the name of a function is no column.
    positions <- if (is_call_to(part, c("$", "@"))) 2L else if (!is_call_to(part, "::")) seq_along(part)[-1L]
    with_parts(with_own_function(part, home, env), is.language, moved, positions)
  }
  expression <- rlang::quo_get_expr(quosure)
  if (!rlang::is_quosure(expression)) expression <- with_lookups_made(sheet, expression, home)
  if (is.language(expression)) moved(expression) else expression
}

# A variable that means something else in `env` than where it was written goes by its value.
as_seen_from <- function(sheet, name, home, env) {
  word <- as.character(name)
  if (!nzchar(word) || word %in% sheet$names) return(name)
  if (!exists(word, home)) refuse_unknown_column(sheet, word, "{{ }}")
  value <- get(word, home)
  if (identical(value, tryCatch(get(word, env), error = identity))) name else value
}

with_own_function <- function(call, home, env) {
  if (!is.name(call[[1L]])) return(call)
  found <- lapply(c(home, env), get0, x = as.character(call[[1L]]), mode = "function")
  if (!is.null(found[[1L]]) && !identical(found[[1L]], found[[2L]])) call[[1L]] <- found[[1L]]
  call
}
