\name{fs_setup}
\alias{fs_setup}
\title{Install the engine}
\description{
Installs the finestrat engine in a Python environment of its own, and makes it the one that this package
uses. You need not know Python. Call it once, and again after upgrading this package.
}
\usage{
fs_setup(source, python = NULL, compile = TRUE)
}
\arguments{
  \item{source}{Where finestrat comes from: the path of its folder or wheel, or its git URL.}
  \item{python}{The Python to make the environment from. By default one of version 3.11 or later is
    looked for. If there is none, \command{uv} or \command{conda} fetches one, if you have either.}
  \item{compile}{Whether to compile the matching code now, and not at the first match.}
}
\details{
It downloads the libraries that the engine needs, which takes a few minutes and about 1 GB. They go in
\code{tools::R_user_dir("finestrat")}; delete that folder to remove them. If any step fails, the engine
that you had stays in use.
}
\value{The path of the new environment's Python, invisibly.}
\seealso{\code{\link{fs_engine}}}
\examples{
\dontrun{
fs_setup("~/Downloads/finestrat")
}
}
