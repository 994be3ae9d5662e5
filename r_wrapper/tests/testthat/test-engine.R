skip_on_os("windows")

estimate <- function(...) fs_ate(savings ~ offered, trial, strata = "village", ...)
expected <- estimate()

# Pauses the engine, so that the signal surely comes in the middle of the next call. It goes on after a while,
# so that a lost signal fails the test and does not hang it.
signal_during_next_call <- function(signal, pid) {
  force(pid)
  engine <- fs_engine()$pid
  tools::pskill(engine, tools::SIGSTOP)
  script <- sprintf("sleep 1; kill -%s %d; sleep 20; kill -CONT %d", signal, pid, engine)
  processx::process$new("sh", c("-c", script))
}

stand_in <- function(...) {
  path <- tempfile("it's a python ")
  writeLines(c("#!/bin/sh", ...), path)
  Sys.chmod(path, "755")
  list(finestrat.python = path)
}

test_that("one engine serves the session, and leaves no files", {
  pid <- fs_engine()$pid
  expect_refusal(estimate(vce = "none"), "bad_option")
  estimate()
  expect_identical(fs_engine()$pid, pid)
  expect_length(list.files(tempdir(), "fsframe$"), 0L)
  expect_false(fs_engine(restart = TRUE)$pid == pid)
  expect_false(tools::pskill(pid, 0L))
})

test_that("an engine that died between calls is replaced without a word", {
  tools::pskill(fs_engine()$pid, tools::SIGKILL)
  engines[[as.character(Sys.getpid())]]$process$wait(5000)
  expect_same_fit(expect_silent(estimate()), expected)
})

test_that("a crash in a call is a clear error, and the data is as it was", {
  design <- baseline
  killer <- signal_during_next_call("KILL", fs_engine()$pid)
  expect_refusal(design <- fs_assign(design), "engine_crashed", "was killed")
  killer$kill()
  expect_identical(design, baseline)
  expect_same_fit(estimate(), expected)
})

test_that("an interrupt leaves the next call correct", {
  pid <- fs_engine()$pid
  interrupter <- signal_during_next_call("INT", Sys.getpid())
  expect_identical(tryCatch(estimate(subset = age > 40), interrupt = function(signal) "stopped"), "stopped")
  interrupter$kill()
  expect_same_fit(estimate(), expected)
  expect_false(tools::pskill(pid, 0L))
  expect_length(list.files(tempdir(), "fsframe$"), 0L)
})

test_that("a request longer than a pipe's buffer arrives whole", {
  expect_refusal(estimate(vce = paste0(strrep("x", 300000L), "END")), "bad_option", "xEND")
})

test_that("forked workers have engines of their own", {
  pid <- fs_engine()$pid
  answers <- parallel::mclapply(1:2, function(i) list(estimate(), fs_engine()$pid), mc.cores = 2L)
  for (answer in answers) expect_same_fit(answer[[1L]], expected)
  expect_length(unique(c(pid, answers[[1L]][[2L]], answers[[2L]][[2L]])), 3L)
  expect_same_fit(estimate(), expected)
  expect_identical(fs_engine()$pid, pid)
})

test_that("a chosen Python is used, and what it prints of its own is ignored", {
  chatty <- stand_in("echo Welcome", paste("exec", shQuote(fs_engine()$python), '"$@"'))
  pid <- fs_engine()$pid
  with_options(chatty, {
    expect_same_fit(estimate(), expected)
    expect_false(fs_engine()$pid == pid)
  })
})

test_that("a missing, broken or mismatched engine says how to mend it", {
  absent <- list(finestrat.python = file.path(tempdir(), "absent"))
  expect_refusal(with_options(absent, estimate()), "no_engine", "no such program.*finestrat setup r")
  broken <- stand_in("echo No module named finestrat_bridge >&2", "exit 1")
  expect_refusal(with_options(broken, estimate()), "no_engine", "No module named.*pip install")
  reply <- '{"protocol": 1, "id": 1, "error": {"code": "version_mismatch", "message": "The engine is 99."}}'
  newer <- stand_in("read request", paste("echo", shQuote(reply)))
  expect_refusal(with_options(newer, estimate()), "version_mismatch", "engine is 99.*finestrat setup r")
  expect_same_fit(estimate(), expected)
})

test_that("the engine does not load R's libraries in place of its own", {
  skip_if_not(grepl(R.home("lib"), Sys.getenv("LD_LIBRARY_PATH"), fixed = TRUE))
  telling <- stand_in('echo "path=$LD_LIBRARY_PATH" >&2')
  message <- tryCatch(with_options(telling, estimate()), error = conditionMessage)
  expect_match(message, "path=")
  expect_false(grepl(R.home("lib"), message, fixed = TRUE))
  expect_match(Sys.getenv("LD_LIBRARY_PATH"), R.home("lib"), fixed = TRUE)
})

test_that("the engine's notices reach the console, and its bar does where it is wanted", {
  script <- tempfile(fileext = ".py")
  writeLines(c(
    "from finestrat import progress",
    "from finestrat_bridge.protocol.transports import serve",
    "from finestrat.matching.kernels.loading import announce_compilation",
    "import finestrat.matching.batches as batches",
    "progress.SILENT_SECONDS = 0",
    "pairs = batches.by_optimal",
    "batches.by_optimal = lambda *given: announce_compilation() or pairs(*given)",
    "serve()"
  ), script)
  both <- c("age", "income")
  said <- function(...) {
    heard <- list()
    keep <- function(news) {
      heard[[news$code]] <<- paste0(heard[[news$code]], conditionMessage(news))
      invokeRestart("muffleMessage")
    }
    with_options(list(...), withCallingHandlers(fs_match(baseline, match_on = both), message = keep))
    heard
  }
  with_options(stand_in(paste("exec", shQuote(fs_engine()$python), shQuote(script))), {
    first <- said(finestrat.progress = FALSE)
    expect_named(first, c("notice", "summary"))
    expect_match(first$notice, "Compiling the matching code")
    expect_match(said(finestrat.progress = TRUE)$progress, "Matching +[0-9]+%")
  })
})
