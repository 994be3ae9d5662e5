\name{fs_result}
\alias{fs_result}
\title{The result behind a design}
\description{
A design function returns your data with new columns. The rest of its result, such as the seed and the
audit record, travels in the attribute \code{finestrat}, and this function reads it. The estimators
need only the columns, so nothing breaks when \code{\link{merge}} or a file drops the attribute.
}
\usage{
fs_result(data, command = NULL)
}
\arguments{
  \item{data}{A data frame that a design function returned.}
  \item{command}{The step whose result to give, such as \code{"sample"} or \code{"assign"}. The default is
    the last one.}
}
\value{
An object of class \code{finestrat_result}. The design function's page lists its elements.
}
\examples{
\dontshow{if (!inherits(try(fs_engine(), silent = TRUE), "try-error")) withAutoprint(\{}
design <- fs_assign(fs_example("baseline"), strata = village)
fs_result(design)$seed
\dontshow{\})}
}
