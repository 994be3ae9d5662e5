% Generated from the command table by `python -m finestrat_bridge.generators`. Do not edit.
\name{fs_balance}
\alias{fs_balance}
\title{Compare the arms, and the sample with its pool}
\description{
Gives each variable's mean in each arm and its standardized difference from control. On sampled data
it also compares the sample with the pool. Units are weighted where their probabilities differ. It
gives no p-values: on variables that were matched, the usual tests almost never reject.
}
\usage{
fs_balance(
  data, ..., covariates = NULL, match_on = NULL, assignment = NULL,
  control = NULL, strata = NULL, plot = NULL, table = NULL, digits = NULL,
  labels = NULL, replace = FALSE, subset = NULL
)
}
\arguments{
  \item{data}{A data frame, tibble or data.table.}
  \item{...}{Must be empty. The arguments after it are given by their full names.}
  \item{covariates}{The baseline variables to compare. Columns or terms, as in \code{c(a, b)} or
    \code{~ a + log(b)}. Factors and text are categorical.}
  \item{match_on}{Variables that were matched on, to compare and mark as such. Columns or terms, as
    in \code{c(a, b)} or \code{~ a + log(b)}. Factors and text are categorical.}
  \item{assignment}{The arm that each unit was assigned to. The default is fs_arm. A column, bare or
    quoted, or an expression in the columns.}
  \item{control}{The value of assignment that marks the control arm, unless it is 0. For a factor
    the default is its first level.}
  \item{strata}{Strata whose treated shares differ, for data without fs_prob. Columns, as in
    \code{a}, \code{c(a, b)} or \code{~ a + b}, bare or quoted.}
  \item{plot}{Draw the result to this .png, .svg or .pdf file.}
  \item{table}{Write the main table to this .tex, .docx, .xlsx, .html, .md or .csv file.}
  \item{digits}{The table's decimals, from 0 to 15. By default they suit each figure.}
  \item{labels}{Labels for the table, each as "column=Label". The default is the data's.}
  \item{replace}{Replace files that exist already.}
  \item{subset}{The rows to use: a condition on the columns, or row numbers.}
}
\value{
An object of class \code{finestrat_result}, with \link[=finestrat-methods]{methods} to print and
tidy it. The result is a list. An element that does not apply is \code{NULL}, and a null inside a
vector or a table is \code{NA}.
  \item{n}{A number: number of rows with an arm, or sampled if there are no arms.}
  \item{arms}{A data frame: the rows in each arm.}
  \item{balance}{A data frame: each variable's means by arm and standardized differences from
    control.}
  \item{sample}{A data frame: each variable's means in the pool and the sample, and their
    difference.}
  \item{max_std_diff}{A number: the largest absolute standardized difference in the main table.}
  \item{format}{A number: version of the result's layout.}
  \item{notes}{A character vector: every remark on the result, warnings included.}
  \item{warnings}{A list: a list of the warnings, each with a code and a message.}
  \item{command}{A string: the command's name.}
  \item{text}{A string: the printout.}
  \item{call}{The call.}
}
\seealso{\link{finestrat-package}, for the ways to name columns and for the classes of errors.}
\examples{
\dontshow{if (!inherits(try(fs_engine(), silent = TRUE), "try-error")) withAutoprint(\{}
# Balance in a trial stratified by village
trial <- fs_example("trial")
fs_balance(
  trial, covariates = c(savings_before, income, age, female),
  assignment = offered, strata = village
)
\dontshow{\})}
}
