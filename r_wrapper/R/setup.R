# Installing the engine from R, in a Python environment that is used for nothing else.

fs_setup <- function(source, python = NULL, compile = TRUE) {
  if (missing(source)) {
    refuse("bad_option", "fs_setup() needs finestrat's source: the path of its folder, or its git URL.")
  }
  requirement <- as_requirement(source)
  # An environment cannot be moved, so each gets a new folder. The old one serves until the new one works.
  folder <- tempfile("engine-", engine_home())
  dir.create(engine_home(), showWarnings = FALSE, recursive = TRUE)
  on.exit(unlink(folder, recursive = TRUE, expand = FALSE))
  own <- new_environment(folder, python)
  install <- c("-P", "-m", "pip", "install", "--prefer-binary", requirement)
  setup_step("Installing finestrat and its libraries", own, install)
  stop_process(greeted_engine(engine_command(own)), patience = 1000)
  if (isTRUE(compile)) setup_step("Compiling the matching code", own, c(engine_command(own)[-1L], "setup"))

  writeLines(enc2utf8(own), file.path(engine_home(), "python.txt"), useBytes = TRUE)
  on.exit()
  stop_engine()
  earlier <- setdiff(list.files(engine_home(), "^engine-[[:xdigit:]]+$"), basename(folder))
  unlink(file.path(engine_home(), earlier), recursive = TRUE, expand = FALSE)
  message("The engine is ready, in ", folder, ".")
  if (!is.null(chosen_python())) {
    warn("engine_overridden", "To use it, unset the option finestrat.python and FINESTRAT_PYTHON.")
  }
  invisible(own)
}

engine_home <- function() {
  absolute_path(tools::R_user_dir("finestrat"))
}

# The source as pip takes it. A bare word is refused, since pip would fetch a stranger's package of that name.
as_requirement <- function(source) {
  if (!is.character(source) || length(source) != 1L) refuse("bad_option", "source must be one path or URL.")
  if (file.exists(source)) {
    path <- normalizePath(source)
    if (dir.exists(path) && !file.exists(file.path(path, "pyproject.toml"))) {
      refuse("bad_option", source, " is not finestrat's folder, which holds pyproject.toml.")
    }
    return(path)
  }
  as_url(source)
}

as_url <- function(source) {
  url <- sub("^([[:alnum:]_-]+@[[:alnum:].-]+):", "ssh://\\1/", source)
  if (!grepl("^[[:alpha:]+]{3,}://", url)) refuse("bad_option", "There is no file or folder ", source, ".")
  if (grepl("[.](whl|zip|tar[.]gz)$", url)) return(url)
  if (!nzchar(Sys.which("git"))) {
    refuse("no_engine", "A git URL needs git. Install it, or download finestrat and give its folder.")
  }
  sub("^(git[+])?", "git+", url)
}

python_needed <- "Python 3.11 or later (on an Intel Mac, 3.11 to 3.13)"

# Makes the environment, and gives its Python. Where no Python will do, uv or conda can fetch one.
new_environment <- function(folder, python) {
  windows <- .Platform$OS.type == "windows"
  in_venv <- file.path(folder, if (windows) "Scripts/python.exe" else "bin/python")
  doing <- "Making a Python environment"
  base <- Find(can_make_environments, if (is.null(python)) usual_pythons() else path.expand(python))
  if (!is.null(base)) {
    setup_step(doing, base, c("-I", "-m", "venv", folder))
    return(in_venv)
  }
  if (!is.null(python)) refuse("no_engine", python, " is not ", python_needed, ", with the module venv.")
  if (length(on_path("uv"))) {
    setup_step(doing, on_path("uv"), c("venv", "--seed", "--python", "3.13", folder))
    return(in_venv)
  }
  conda <- c(on_path(c("micromamba", "mamba", "conda")), NA)[1L]
  if (is.na(conda)) {
    refuse(
      "no_engine", "The engine runs on ", python_needed, ", which this computer lacks. Install it from ",
      "https://www.python.org/downloads/ (on Debian or Ubuntu, the package python3-venv), restart R, and ",
      "call fs_setup() again. You will not need to use Python yourself."
    )
  }
  channel <- c("--override-channels", "-c", "conda-forge")
  setup_step(doing, conda, c("create", "-y", "-p", folder, channel, "python=3.13", "pip"))
  if (windows) file.path(folder, "python.exe") else in_venv
}

# A desktop's PATH often lacks the folders that Python's installers use.
usual_pythons <- function() {
  on_windows <- paste0(Sys.getenv(c("LOCALAPPDATA", "ProgramFiles")), c("/Programs/Python", ""))
  installed <- Sys.glob(c(
    file.path(on_windows, "Python3*", "python.exe"),
    "/Library/Frameworks/Python.framework/Versions/3.*/bin/python3",
    "/opt/homebrew/bin/python3", "/usr/local/bin/python3"
  ))
  unique(c(on_path(c("python3", "python", "py", paste0("python3.", 15:11))), installed))
}

can_make_environments <- function(python) {
  asked <- c("-I", "-c", paste(
    "import ensurepip, platform, sys, venv",
    # The compiler of the matching code has no later build for Intel Macs.
    "last = 13 if (sys.platform, platform.machine()) == ('darwin', 'x86_64') else 99",
    "sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, last))",
    sep = "; "
  ))
  isTRUE(tryCatch(run_program(python, asked, timeout = 60)$status == 0L, error = function(cause) FALSE))
}

run_program <- function(program, arguments, ...) {
  keeping_random_state(with_users_library_path(processx::run(
    program, arguments, error_on_status = FALSE, stderr_to_stdout = TRUE, encoding = "UTF-8",
    windows_hide_window = TRUE, cleanup_tree = TRUE, ...
  )))
}

setup_step <- function(doing, program, arguments) {
  message(doing, "...")
  done <- run_program(program, arguments, spinner = interactive())
  if (done$status == 0L) return(invisible())
  log <- strsplit(done$stdout, "\r?\n")[[1L]]
  said <- c(paste(doing, "failed. Nothing was changed. It last wrote:"), utils::tail(log, 12L))
  stop(new_condition("error", "no_engine", paste(said, collapse = "\n  "), log = log))
}
