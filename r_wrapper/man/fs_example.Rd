\name{fs_example}
\alias{fs_example}
\title{Simulated data to try the functions on}
\description{
In the simulated story, households are offered a savings account and some open it.
}
\usage{
fs_example(name = "trial")
}
\arguments{
  \item{name}{\code{"trial"} is a finished experiment, \code{"pilot"} a smaller one to plan from,
    \code{"baseline"} a pool of households before assignment, and \code{"endline"} what each of those
    would do with and without the offer.}
}
\value{
A data frame, with the same values as in Python and Stata.
}
\examples{
\dontshow{if (!inherits(try(fs_engine(), silent = TRUE), "try-error")) withAutoprint(\{}
head(fs_example("trial"))
\dontshow{\})}
}
