# One engine process: starting it, one exchange with it, and stopping it.

protocol_version <- 1L

# processx draws a name for each process from R's generator, which would spoil set.seed().
keeping_random_state <- function(work) {
  seed <- globalenv()$.Random.seed
  on.exit({
    if (is.null(seed)) {
      suppressWarnings(rm(".Random.seed", envir = globalenv()))
    } else {
      assign(".Random.seed", seed, envir = globalenv()) # nolint: object_name_linter.
    }
  })
  work
}

# R puts the system's libraries first on LD_LIBRARY_PATH, so a pyenv or conda Python would load the
# system's libpython in place of its own.
with_users_library_path <- function(work) {
  before <- Sys.getenv("LD_LIBRARY_PATH")
  script <- file.path(R.home("etc"), "ldpaths")
  if (nzchar(before) && file.exists(script)) {
    added <- system(paste(".", shQuote(script), '; echo "$R_LD_LIBRARY_PATH"'), intern = TRUE)
    own <- setdiff(strsplit(before, ":", fixed = TRUE)[[1L]], unlist(strsplit(added, ":", fixed = TRUE)))
    on.exit(Sys.setenv(LD_LIBRARY_PATH = before))
    Sys.setenv(LD_LIBRARY_PATH = paste(own, collapse = ":"))
  }
  work
}

scratch_file <- function(ending) {
  tempfile("finestrat", tempdir(check = TRUE), ending)
}

start_process <- function(command) {
  engine <- new.env(parent = emptyenv())
  engine$log <- scratch_file(".log")
  engine$requests <- 0L
  engine$process <- keeping_random_state(with_users_library_path(processx::process$new(
    command[1L], c(command[-1L], "serve"),
    stdin = "|", stdout = "|", stderr = engine$log,
    wd = R.home(), encoding = "UTF-8", windows_hide_window = TRUE
  )))
  engine
}

# The engine ends by itself when its input does. `patience` is in milliseconds.
stop_process <- function(engine, patience = 0) {
  if (patience > 0 && engine$process$is_alive()) {
    close(engine$process$get_input_connection())
    engine$process$wait(patience)
  }
  engine$process$kill()
  unlink(engine$log)
}

# The reply to a request. After an interrupt or an error the engine may still be at work, so it is
# killed: its late reply can then never be taken for the next call's.
exchange <- function(engine, request, seconds = Inf) {
  reply <- NULL
  on.exit(if (is.null(reply)) stop_process(engine))
  engine$requests <- engine$requests + 1L
  envelope <- list(protocol = protocol_version, id = engine$requests, client_version = engine_version)
  logged <- if (engine$requests == 1L) 0 else file.size(engine$log)
  send_line(engine$process, to_json(c(envelope, request)))
  reply <- await_reply(engine$process, engine$requests, seconds)
  if (is.null(reply)) {
    engine$process$wait(1000)
    log <- log_since(engine, logged)
    message <- crash_message(engine$process$get_exit_status(), log)
    stop(new_condition("error", "engine_crashed", message, log = log))
  }
  if (identical(reply$error$code, "internal")) reply$error$log <- log_since(engine, logged)
  reply
}

send_line <- function(process, bytes) {
  unsent <- c(bytes, charToRaw("\n"))
  while (length(unsent) && process$is_alive()) {
    unsent <- tryCatch(process$write_input(unsent), error = function(cause) {
      # A broken pipe is reported, with the engine's last words, when no reply comes.
      process$wait(1000)
      process$kill()
      raw()
    })
    if (length(unsent)) Sys.sleep(0.001)
  }
}

await_reply <- function(process, id, seconds) {
  started <- proc.time()[["elapsed"]]
  repeat {
    alive <- process$is_alive()
    process$poll_io(200L)
    reply <- reply_among(process$read_output_lines(), id)
    ended <- !alive || !process$is_incomplete_output()
    if (!is.null(reply) || ended || proc.time()[["elapsed"]] - started > seconds) return(reply)
  }
}

# A wrapper script or a sitecustomize.py may print lines of its own.
reply_among <- function(lines, id) {
  for (line in grep('^[{]"(notice|progress)": ', lines, value = TRUE)) show_progress(from_json(line))
  for (line in lines[startsWith(lines, '{"protocol"')]) {
    reply <- explained("engine_crashed", "The engine's reply is broken", from_json(line))
    if (identical(reply$id %||% id, id)) return(reply)
  }
}

# A bar redraws its line, which would litter a log or a knitted document.
show_progress <- function(news) {
  if (!is.null(news$notice)) message(new_condition("message", "notice", paste0(news$notice, "\n")))
  if (!is.null(news$progress) && isTRUE(getOption("finestrat.progress", interactive()))) {
    message(new_condition("message", "progress", news$progress))
    utils::flush.console()
  }
}

log_since <- function(engine, offset) {
  if (is.na(offset) || !file.exists(engine$log)) return(character())
  connection <- file(engine$log, "rb")
  on.exit(close(connection))
  seek(connection, max(offset, file.size(engine$log) - 65536))
  utf8(readLines(connection, warn = FALSE, skipNul = TRUE))
}

crash_message <- function(status, log) {
  cause <- if (is.null(status) || is.na(status)) {
    "gave no answer"
  } else if (status == -9L) {
    "was killed, perhaps for want of memory"
  } else {
    paste("stopped with status", status)
  }
  last_words <- if (length(log)) c("It last wrote:", paste0("  ", utils::tail(log, 8L)))
  summary <- paste0("The finestrat engine ", cause, ". Your data is as it was. The next call restarts it.")
  paste(c(summary, last_words), collapse = "\n")
}
