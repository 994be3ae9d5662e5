% Generated from the command table by `python -m finestrat_bridge.generators`. Do not edit.
\name{fs_plan}
\alias{fs_plan}
\title{Choose the share to treat, the sampling rates and what to match on}
\description{
Recommends a design from a pilot, a budget or both, and says what it gains. The data is the
baseline: the units that the study can draw on. It gets fs_plan_share for assign, fs_plan_rate for
sample, and columns such as fs_plan_index to match on. Without baseline data, plan only reports.
}
\usage{
fs_plan(
  data = NULL, ..., pilot = NULL, outcome = NULL, assignment = NULL,
  treatment = NULL, control = NULL, probability = NULL, strata = NULL,
  finer_strata = NULL, covariates = NULL, cluster = NULL, icc = NULL,
  arms = NULL, comparisons = NULL, attrition = NULL, share = NULL,
  vary_share = FALSE, cost = NULL, arm_costs = NULL, cluster_cost = NULL,
  budget = NULL, learner = "auto", variance_fit = "arms", seed = 0,
  missing_values = NULL, audit = NULL, table = NULL, replace = FALSE,
  subset = NULL
)
}
\arguments{
  \item{data}{A data frame, tibble or data.table. It may be left out.}
  \item{...}{Must be empty. The arguments after it are given by their full names.}
  \item{pilot}{A pilot experiment, or untreated data with the outcome. A data frame.}
  \item{outcome}{The pilot's outcome. A column, bare or quoted, or an expression in the columns.}
  \item{assignment}{The pilot's arms. The default is fs_arm; without either, nobody is taken to have
    been treated. A column, bare or quoted, or an expression in the columns.}
  \item{treatment}{The pilot's take-up, 0 or 1, to plan for the LATE. A column, bare or quoted, or
    an expression in the columns.}
  \item{control}{The value of assignment that marks the control arm, unless it is 0. For a factor
    the default is its first level.}
  \item{probability}{The chance of treatment in a pilot that assign did not draw, if it varied. A
    column is given bare or quoted.}
  \item{strata}{The strata of the planned study; several columns cross. Columns, as in \code{a},
    \code{c(a, b)} or \code{~ a + b}, bare or quoted.}
  \item{finer_strata}{Columns that would split the strata, to see what that gains. Columns, as in
    \code{a}, \code{c(a, b)} or \code{~ a + b}, bare or quoted.}
  \item{covariates}{Baseline variables that may predict the outcome. Columns or terms, as in
    \code{c(a, b)} or \code{~ a + log(b)}. Factors and text are categorical.}
  \item{cluster}{The clusters that the study will assign whole. The rows are people. A column, bare
    or quoted, or an expression in the columns.}
  \item{icc}{The intracluster correlation, for a study in clusters without a pilot.}
  \item{arms}{From 2 to 12 arms, control included. The default is 2, or the pilot's.}
  \item{comparisons}{Those that matter among several arms: control, which is the default; all; or
    pairs such as 1-0 2-1.}
  \item{attrition}{The part of the people who will give no outcome, such as 0.1.}
  \item{share}{Fix the share treated, as 1/3, or a ratio, as 2:1:1. Otherwise plan chooses it.}
  \item{vary_share}{Let the share differ by stratum or with the covariates.}
  \item{cost}{The cost of including a person. With no other costs, the default is 1. A column is
    given bare or quoted.}
  \item{arm_costs}{What a person costs on top of cost in each arm, control first.}
  \item{cluster_cost}{What a cluster costs on top of its people: one number, or one for each arm.}
  \item{budget}{The total to spend, in the units of cost.}
  \item{learner}{The model of the outcome. auto is linear for a small pilot, else the better of
    ridge and forest. One of \code{"auto"}, \code{"linear"}, \code{"ridge"}, \code{"forest"} or
    \code{"boosting"}.}
  \item{variance_fit}{Learn a variance function for each of the arms, or one from their combined
    squared residuals. One of \code{"arms"} or \code{"combined"}.}
  \item{seed}{Seed of the forest.}
  \item{missing_values}{Values that mean missing, such as -99 or refused. age=99 is for one column
    alone.}
  \item{audit}{Write the audit record to this .json file.}
  \item{table}{Write the main table to this .tex, .docx, .xlsx, .html, .md or .csv file.}
  \item{replace}{Replace a design, or a data file, that exists already.}
  \item{subset}{The rows to use: a condition on the columns, or row numbers.}
}
\value{
\code{data} with the new columns, which are \code{NA} outside \code{subset}. Its class and
attributes are kept, and a message sums up the design. \code{\link{fs_result}} gives the result
behind it. Without data, that result is returned. The result is a list. An element that does not
apply is \code{NULL}, and a null inside a vector or a table is \code{NA}.
  \item{recommendation}{A string: the advice, in words.}
  \item{gain}{A number: the extra sample that complete randomization would need, as a fraction.}
  \item{n}{A number: the expected number of units in the experiment.}
  \item{std_error}{A number: the expected standard error.}
  \item{variance}{A number: n times the variance of the estimate.}
  \item{share}{A number: the share to treat; null if it varies by unit, or with several arms.}
  \item{ratio}{A string: the ratio of several arms, control first.}
  \item{clusters}{A number: the number of clusters.}
  \item{best_share}{A number: the best constant share, before rounding.}
  \item{best_share_std_error}{A number: its standard error.}
  \item{budget}{A number: the budget.}
  \item{expected_cost}{A number: the expected cost at the rounded rates.}
  \item{strata}{A character vector: the strata to give sample and assign.}
  \item{match_on}{A character vector: the columns to match on.}
  \item{distance}{A string: the distance to match them with.}
  \item{designs}{A data frame: each design's size, standard error, variance and gain.}
  \item{by_stratum}{A data frame: each stratum's variances and its best share.}
  \item{rates}{A data frame: the units and the expected cost at each sampling rate.}
  \item{estimand}{A string: ate or late.}
  \item{model}{A string: the model of the outcome that was used.}
  \item{n_pilot}{A number: number of the pilot's rows used.}
  \item{pilot_effect}{A number: the effect in the pilot.}
  \item{compliance}{A number: the effect of assignment on take-up in the pilot.}
  \item{audit}{A list: the audit record: version, options, seed and a hash of the input.}
  \item{format}{A number: version of the result's layout.}
  \item{notes}{A character vector: every remark on the result, warnings included.}
  \item{warnings}{A list: a list of the warnings, each with a code and a message.}
  \item{command}{A string: the command's name.}
  \item{text}{A string: the printout.}
}
\seealso{\link{finestrat-package}, for the ways to name columns and for the classes of errors.}
\examples{
\dontshow{if (!inherits(try(fs_engine(), silent = TRUE), "try-error")) withAutoprint(\{}
# Sampling rates, the share and an index to match on, within a budget
baseline <- fs_example("baseline")
pilot <- fs_example("pilot")
design <- fs_plan(
  baseline, pilot = pilot, outcome = savings, assignment = offered,
  covariates = c(savings_before, income, age), cost = "cost", budget = 6000,
  learner = "ridge"
)
head(design)

# The best shares for the LATE in each village, and the gain from finer strata
design <- fs_plan(
  baseline, pilot = pilot, outcome = savings, assignment = offered,
  treatment = took_up, strata = village, finer_strata = female
)
head(design)

# Sampling rates from costs alone
design <- fs_plan(baseline, cost = "cost", budget = 6000)
head(design)
\dontshow{\})}
}
