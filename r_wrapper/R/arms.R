# What R's factors mean for the assignment and the take-up.

with_arms_settled <- function(sheet, options, command) {
  if (!is.null(options[["treatment"]])) options$treatment <- take_up_column(sheet, options$treatment)
  if (length(options[["assignment"]]) == 1L && "control" %in% names(command$options)) {
    options$control <- options[["control"]] %||% default_control(sheet, options$assignment)
  }
  options
}

# The table whose arms are meant: a pilot rather than the baseline beside it.
arms_owner <- function(sheet, name) {
  utils::tail(c("data", names(Filter(function(sent) name %in% names(sent), sheet$sent))), 1L)
}

# A factor's levels in the rows that are sent; NULL for any other column.
used_levels <- function(sheet, name) {
  owner <- arms_owner(sheet, name)
  values <- sheet$sent[[owner]][[name]]
  if (!is.factor(values)) return(NULL)
  if (owner == "data" && !is.null(sheet$rows)) values <- values[sheet$rows]
  setdiff(levels(droplevels(values)), "")
}

# A factor's first level is the control, as in lm(). It decides the estimate's sign, so it is said.
default_control <- function(sheet, assignment) {
  levels <- used_levels(sheet, assignment)
  if (length(levels) < 2L || levels[1L] == "0" || setequal(levels, 0:1)) return(NULL)
  like_control <- grepl("control|^(ctrl|placebo|untreated|comparison|(no|none|false)$)", tolower(levels))
  if (any(like_control) && !like_control[1L]) {
    likely <- encodeString(levels[like_control][1L], quote = '"')
    refuse(
      "bad_option", "The first level of ", assignment, " is ", levels[1L], ", which would make it the ",
      "control arm. Say which arm is, as in control = ", likely, "."
    )
  }
  note <- paste0("The control arm is ", levels[1L], ", the first level of ", assignment, ".")
  sheet$notes <- c(sheet$notes, note)
  levels[1L]
}

# Take-up as a factor of two levels is the indicator of the second, named as lm() would name it.
take_up_column <- function(sheet, treatment) {
  levels <- used_levels(sheet, treatment)
  if (length(levels) != 2L || setequal(levels, 0:1)) return(treatment)
  owner <- arms_owner(sheet, treatment)
  taken <- match(sheet$sent[[owner]][[treatment]], levels) - 1L
  send_values(sheet, paste0(treatment, levels[2L]), stats::setNames(list(taken), owner), "treatment")
}
