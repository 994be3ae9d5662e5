% Generated from the command table by `python -m finestrat_bridge.generators`. Do not edit.
\name{fs_crosscheck}
\alias{fs_crosscheck}
\title{Check the ivregress results in a Stata log against the data}
\description{
Reads a text or SMCL log, reruns each ivregress 2sls in it on the data, and says whether the
coefficients and standard errors agree to the printed digits, or why it could not rerun the command.
Nothing else in the log is run, so give the data as it stood at those commands.
}
\usage{
fs_crosscheck(
  data, log, ..., missing_values = NULL, table = NULL, replace = FALSE,
  subset = NULL
)
}
\arguments{
  \item{data}{A data frame, tibble or data.table.}
  \item{log}{The Stata log.}
  \item{...}{Must be empty. The arguments after it are given by their full names.}
  \item{missing_values}{Values that mean missing, such as -99 or refused. age=99 is for one column
    alone.}
  \item{table}{Write the main table to this .tex, .docx, .xlsx, .html, .md or .csv file.}
  \item{replace}{Replace files that exist already.}
  \item{subset}{The rows to use: a condition on the columns, or row numbers.}
}
\value{
An object of class \code{finestrat_result}, with \link[=finestrat-methods]{methods} to print and
tidy it. The result is a list. An element that does not apply is \code{NULL}, and a null inside a
vector or a table is \code{NA}.
  \item{commands}{A data frame: each command's line in the log, text, verdict and reason.}
  \item{coefficients}{A data frame: each printed coefficient and standard error beside ours.}
  \item{n_agree}{A number: number of commands that agree.}
  \item{n_differ}{A number: number that differ.}
  \item{n_not_run}{A number: number that could not be rerun.}
  \item{format}{A number: version of the result's layout.}
  \item{notes}{A character vector: every remark on the result, warnings included.}
  \item{warnings}{A list: a list of the warnings, each with a code and a message.}
  \item{command}{A string: the command's name.}
  \item{text}{A string: the printout.}
  \item{call}{The call.}
}
\seealso{\link{finestrat-package}, for the ways to name columns and for the classes of errors.}
