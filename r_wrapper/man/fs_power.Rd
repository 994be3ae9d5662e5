% Generated from the command table by `python -m finestrat_bridge.generators`. Do not edit.
\name{fs_power}
\alias{fs_power}
\title{Power, minimum detectable effect or sample size}
\description{
Given two of effect, n and power, finds the third for a two-sided test of the ATE or the LATE. The
variance comes from a pilot, which is the data; or from a stated sd, r2 and compliance; or from
plan.
}
\usage{
fs_power(
  data = NULL, ..., effect = NULL, n = NULL, power = NULL, sd = NULL, r2 = NULL,
  variance = NULL, share = NULL, compliance = NULL, outcome = NULL,
  assignment = NULL, treatment = NULL, control = NULL, strata = NULL,
  covariates = NULL, learner = "auto", seed = 0, level = 0.95, plot = NULL,
  table = NULL, replace = FALSE, subset = NULL
)
}
\arguments{
  \item{data}{A data frame, tibble or data.table. It may be left out.}
  \item{...}{Must be empty. The arguments after it are given by their full names.}
  \item{effect}{The effect to detect; on compliers, for the LATE.}
  \item{n}{The number of units in the experiment, both arms together.}
  \item{power}{The power wanted, as 0.8 or 80. The default is 0.8.}
  \item{sd}{The outcome's standard deviation within an arm. The default is 1.}
  \item{r2}{The part of the outcome's variance that the strata or groups explain.}
  \item{variance}{n times the variance of the estimate, as plan reports it.}
  \item{share}{The share treated, as 1/3 or 0.25. The default is 1/2.}
  \item{compliance}{The effect of assignment on take-up, for the LATE.}
  \item{outcome}{The pilot's outcome. A column, bare or quoted, or an expression in the columns.}
  \item{assignment}{The pilot's two arms. The default is fs_arm; without either, nobody is taken to
    have been treated. A column, bare or quoted, or an expression in the columns.}
  \item{treatment}{The pilot's take-up, 0 or 1, to plan for the LATE. A column, bare or quoted, or
    an expression in the columns.}
  \item{control}{The value of assignment that marks the control arm, unless it is 0. For a factor
    the default is its first level.}
  \item{strata}{The strata of the planned study; several columns cross. Columns, as in \code{a},
    \code{c(a, b)} or \code{~ a + b}, bare or quoted.}
  \item{covariates}{Baseline variables that may predict the outcome. Columns or terms, as in
    \code{c(a, b)} or \code{~ a + log(b)}. Factors and text are categorical.}
  \item{learner}{The model of the outcome. auto is linear for a small pilot, else the better of
    ridge and forest. One of \code{"auto"}, \code{"linear"}, \code{"ridge"}, \code{"forest"} or
    \code{"boosting"}.}
  \item{seed}{Seed of the forest.}
  \item{level}{Confidence level, as 0.95 or 95.}
  \item{plot}{Draw the result to this .png, .svg or .pdf file.}
  \item{table}{Write the main table to this .md, .tex or .csv file.}
  \item{replace}{Replace files that exist already.}
  \item{subset}{The rows to use: a condition on the columns, or row numbers.}
}
\value{
An object of class \code{finestrat_result}, with \link[=finestrat-methods]{methods} to print and
tidy it. The result is a list. An element that does not apply is \code{NULL}, and a null inside a
vector or a table is \code{NA}.
  \item{sought}{A string: which of effect, n and power was found.}
  \item{effect}{A number: the effect, under the last design of the table.}
  \item{n}{A number: the sample size, under that design.}
  \item{power}{A number: the power, under that design.}
  \item{std_error}{A number: the expected standard error.}
  \item{variance}{A number: n times the variance of the estimate.}
  \item{share}{A number: the share treated.}
  \item{compliance}{A number: the effect of assignment on take-up.}
  \item{level}{A number: one less the size of the test.}
  \item{estimand}{A string: ate or late.}
  \item{designs}{A data frame: the answer under each design.}
  \item{curve}{A data frame: each design's power against the sample size or the effect.}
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
# The sample size for an effect of 0.2 SD on compliers
fs_power(effect = 0.2, r2 = 0.5, compliance = 0.7)

# The smallest LATE that 600 households can show, from a pilot
pilot <- fs_example("pilot")
fs_power(
  pilot, n = 600, outcome = savings, assignment = offered, treatment = took_up,
  strata = village
)
\dontshow{\})}
}
