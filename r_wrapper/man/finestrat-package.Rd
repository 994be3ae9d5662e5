% Generated from the command table by `python -m finestrat_bridge.generators`. Do not edit.
\name{finestrat-package}
\alias{finestrat-package}
\alias{finestrat}
\title{Design and analyse stratified experiments}
\docType{package}
\description{
Design a stratified experiment, and get the standard errors that the design has earned. The
finestrat engine does the statistics, as it does for Stata, Python and the shell.
\describe{
  \item{\code{\link{fs_late}}}{Effect on compliers, with the standard error that the design has
    earned.}
  \item{\code{\link{fs_ate}}}{Average treatment effect, with the standard error that the design has
    earned.}
  \item{\code{\link{fs_randtest}}}{Randomization test that redraws by the design.}
  \item{\code{\link{fs_balance}}}{Compare the arms, and the sample with its pool.}
  \item{\code{\link{fs_ivreg}}}{Conventional two-stage least squares, as ivregress computes it.}
  \item{\code{\link{fs_crosscheck}}}{Check the ivregress results in a Stata log against the data.}
  \item{\code{\link{fs_match}}}{Form groups of similar units.}
  \item{\code{\link{fs_assign}}}{Draw treatment within matched groups or strata.}
  \item{\code{\link{fs_sample}}}{Draw a representative sample from a pool.}
  \item{\code{\link{fs_describe}}}{Summarize and plot a saved design.}
  \item{\code{\link{fs_plan}}}{Choose the share to treat, the sampling rates and what to match on.}
  \item{\code{\link{fs_power}}}{Power, minimum detectable effect or sample size.}
  \item{\code{\link{fs_compare}}}{Simulate designs and estimators on your own data.}
  \item{\code{\link{fs_table}}}{Table of one or more results, for LaTeX, Word, Excel, HTML or
    Markdown.}
  \item{\code{\link{fs_report}}}{One HTML page on the whole trial, for a co-author.}
}
}
\section{Naming columns}{
An argument that takes columns accepts a bare name (\code{strata = village}), several
(\code{c(village, female)}), names as text, a one-sided formula (\code{~ age + log(income)}), an
expression in the columns, or a vector with a value for each row. A column of the data is found
before a variable of the same name. In a function of your own, \code{{{ name }}} and
\code{.data[[name]]} work as in dplyr. Value labels are for display: a labelled 0/1 column is 0/1.

Rows with missing values are passed on, so that the engine can allow for attrition and count it.
Only \code{subset} selects rows.
}
\section{Conditions}{
An error has the classes \code{finestrat_error} and \code{finestrat_<code>}, such as
\code{finestrat_unknown_column}, \code{finestrat_bad_data} or \code{finestrat_no_engine}. A warning
has \code{finestrat_warning} and \code{finestrat_<code>}. Both hold the code in \code{$code}. A design
function's summary is a message of class \code{finestrat_message}.
}
\seealso{\code{\link{fs_setup}}, \code{\link{fs_engine}}, \code{\link{fs_example}}, \link{finestrat-methods}}
\keyword{package}
