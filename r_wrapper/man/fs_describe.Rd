% Generated from the command table by `python -m finestrat_bridge.generators`. Do not edit.
\name{fs_describe}
\alias{fs_describe}
\title{Summarize and plot a saved design}
\description{
Reads the columns that assign, match or sample wrote, and reports the groups, the arms and how alike
the units of a group are. It draws nothing again, so it is the safe way to plot a design.
}
\usage{
fs_describe(
  data, ..., match_on = NULL, missing_values = NULL, plot = NULL, table = NULL,
  replace = FALSE, subset = NULL
)
}
\arguments{
  \item{data}{A data frame, tibble or data.table.}
  \item{...}{Must be empty. The arguments after it are given by their full names.}
  \item{match_on}{The variables to show. The default is those that were matched on. Columns or
    terms, as in \code{c(a, b)} or \code{~ a + log(b)}. Factors and text are categorical.}
  \item{missing_values}{Values that mean missing, such as -99 or refused. age=99 is for one column
    alone.}
  \item{plot}{Draw the result to this .png, .svg or .pdf file.}
  \item{table}{Write the main table to this .tex, .docx, .xlsx, .html, .md or .csv file.}
  \item{replace}{Replace files that exist already.}
  \item{subset}{The rows to use: a condition on the columns, or row numbers.}
}
\value{
An object of class \code{finestrat_result}, with \link[=finestrat-methods]{methods} to print and
tidy it. The result is a list. An element that does not apply is \code{NULL}, and a null inside a
vector or a table is \code{NA}.
  \item{design}{A string: the design, in words.}
  \item{n}{A number: number of rows that took part.}
  \item{n_clusters}{A number: number of clusters.}
  \item{n_strata}{A number: number of strata.}
  \item{n_groups}{A number: number of full groups or blocks.}
  \item{n_leftover}{A number: number of units in no full group.}
  \item{variables}{A data frame: the share of each variable's variance that is left within groups.}
  \item{arms}{A data frame: each arm's name, units and share.}
  \item{match_on}{A character vector: the matching variables.}
  \item{strata}{A character vector: the strata that the design remembers.}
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
# The design that a file holds
assigned <- fs_example("assigned")
fs_describe(assigned)
\dontshow{\})}
}
