\name{fs_engine}
\alias{fs_engine}
\title{The engine of this session}
\description{
Says which engine the session uses, and starts it if need be. No other function needs this to be
called first: the engine starts on first use, starts again if it dies, and stops when R does.
}
\usage{
fs_engine(restart = FALSE)
}
\arguments{
  \item{restart}{Whether to stop the running engine first, to free its memory.}
}
\details{
The option \code{finestrat.python}, or else the environment variable \env{FINESTRAT_PYTHON}, names the
Python interpreter to use. When neither is set, the first of these that has finestrat, in this
package's version or a later one, is used:
\enumerate{
  \item the interpreter that \code{\link{fs_setup}} made or that ran \command{finestrat setup r},
    whichever came last;
  \item \command{finestrat} on the \env{PATH} or in \file{~/.local/bin};
  \item \command{python3} or \command{python} on the \env{PATH}, or \command{py} on Windows.
}
If there is none, the error says what was tried and how to install the engine. In a terminal,
\command{finestrat doctor} checks the whole set-up.

A long call shows a progress bar in an interactive session; \code{options(finestrat.progress)} turns
it on or off. An interrupt stops the engine, and the next call starts a new one. Each worker of
\code{\link[parallel]{mclapply}} starts its own.
}
\value{
A list of the interpreter's path (\code{python}), finestrat's \code{version} and the process id
(\code{pid}).
}
\examples{
\dontshow{if (!inherits(try(fs_engine(), silent = TRUE), "try-error")) withAutoprint(\{}
fs_engine()$version
\dontshow{\})}
}
