library(testthat)
library(finestrat)

# A machine that checks packages may have no engine.
if (!inherits(try(fs_engine()), "try-error")) test_check("finestrat")
