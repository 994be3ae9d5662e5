% Generated from the command table by `python -m finestrat_bridge.generators`. Do not edit.
\name{fs_table}
\alias{fs_table}
\title{Table of one or more results, for LaTeX, Word, Excel, HTML or Markdown}
\description{
Sets estimates side by side, with their standard errors, the control mean, the number of
observations and a note on the design. Subgroups make panels. A result of balance makes a balance
table.
}
\usage{
fs_table(
  results, ..., names = NULL, show = NULL, layout = "auto", stars = FALSE,
  intervals = FALSE, p_values = NULL, digits = NULL, labels = NULL,
  style = NULL, out = NULL, replace = FALSE
)
}
\arguments{
  \item{results}{One or more results, or the .json files that they were saved in. Several go in a
    list, whose names head the columns: \code{list(Offer = a, Account = b)}.}
  \item{...}{Must be empty. The arguments after it are given by their full names.}
  \item{names}{A heading for each result.}
  \item{show}{Another table than the main one: attrition, take_up, or any that the result stores.}
  \item{layout}{Whether outcomes are the table's columns or its rows. auto takes rows for more than
    six. One of \code{"auto"}, \code{"columns"} or \code{"rows"}.}
  \item{stars}{Put stars in the table, at 10\%, 5\% and 1\%.}
  \item{intervals}{Put confidence intervals in the table.}
  \item{p_values}{The p-values to put in the table, plain or adjusted. Any of \code{"plain"},
    \code{"holm"}, \code{"stepdown"} or \code{"q"}.}
  \item{digits}{The table's decimals, from 0 to 15. By default they suit each figure.}
  \item{labels}{Labels for the table, each as "column=Label". The default is the data's.}
  \item{style}{The form to print in, when no file is written. One of \code{"markdown"},
    \code{"latex"}, \code{"csv"}, \code{"html"} or \code{"text"}.}
  \item{out}{Write the table to this .tex, .docx, .xlsx, .html, .md or .csv file.}
  \item{replace}{Replace the file even if it looks like data.}
}
\value{
An object of class \code{finestrat_result}, with \link[=finestrat-methods]{methods} to print and
tidy it. The result is a list. An element that does not apply is \code{NULL}, and a null inside a
vector or a table is \code{NA}.
  \item{source}{A string: the table as text, in Markdown unless another style was asked for.}
  \item{path}{A string: the file that was written.}
  \item{figures}{A data frame: the figures behind the table, in full precision.}
  \item{format}{A number: version of the result's layout.}
  \item{notes}{A character vector: every remark on the result, warnings included.}
  \item{warnings}{A list: a list of the warnings, each with a code and a message.}
  \item{command}{A string: the command's name.}
  \item{text}{A string: the printout.}
  \item{call}{The call.}
}
\seealso{\link{finestrat-package}, for the ways to name columns and for the classes of errors.}
