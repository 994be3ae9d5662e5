"""Runs R with the package installed, as `finestrat setup r` does it, in a library of the tests' own."""

import atexit
import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from finestrat_bridge.install.r import find_rscript
from tests.support import ROOT

PACKAGE = ROOT / "r_wrapper"
_NEEDED = ("generics", "jsonlite", "processx")
_REPOSITORIES = ("CRAN", "BioCsoft", "BioCann", "BioCexp")


@functools.cache
def _home():
    """A folder for the library and for a profile that points R's repositories at an empty local one."""
    home = Path(tempfile.mkdtemp(prefix="finestrat-r-"))
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    (home / "src" / "contrib").mkdir(parents=True)
    (home / "src" / "contrib" / "PACKAGES").touch()
    repositories = ", ".join(f'{name} = "{home.as_uri()}"' for name in _REPOSITORIES)
    (home / "profile.R").write_text(f"options(repos = c({repositories}))\n")
    return home


def environment(**changes):
    kept = {name: value for name, value in os.environ.items() if name != "FINESTRAT_PYTHON"}
    locale = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"
    libraries = os.pathsep.join(filter(None, [str(_home() / "library"), os.environ.get("R_LIBS")]))
    ours = {"R_LIBS": libraries, "R_PROFILE_USER": str(_home() / "profile.R"), "LC_ALL": locale}
    # An engine that fs_setup() made for the user is neither used nor replaced.
    ours["R_USER_DATA_DIR"] = str(_home() / "data")
    return {**kept, **ours, **{name: str(value) for name, value in changes.items()}}


def _hear_interrupts():
    """A job runner may ignore or block SIGINT, and R would inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])


def run(command, folder=None, **changes):
    return subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=environment(**changes),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=800,
        preexec_fn=_hear_interrupts if os.name == "posix" else None,
        check=False,
    )


@functools.cache
def _installed_packages():
    return run([find_rscript(), "-e", "cat(.packages(all.available = TRUE))"]).stdout.split()


def need(*packages):
    """Skip, and say why, unless R has these packages."""
    if find_rscript() is None:
        pytest.skip("R is not installed")
    if lacking := [package for package in (*_NEEDED, *packages) if package not in _installed_packages()]:
        pytest.skip(f"R lacks {', '.join(lacking)}")


@functools.cache
def library():
    """The library that holds the package, installed once a process."""
    need()
    program = "import sys, finestrat_bridge.install.r as r; r.setup(sys.argv[1:])"
    done = run([sys.executable, "-c", program, "--library", _home() / "library"])
    assert done.returncode == 0, done.stdout + done.stderr
    return _home() / "library"


def script(text):
    """The command that runs `text`."""
    library()
    descriptor, path = tempfile.mkstemp(".R", dir=_home())
    with open(descriptor, "w", encoding="utf-8") as file:
        file.write(text + "\n")
    return [find_rscript(), path]


def run_r(text, folder, **changes):
    """Run an R script in `folder`, and return what it printed. It must call `library(finestrat)` itself."""
    done = run(script(text), folder, **changes)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def quoted(text):
    """`text` as an R string."""
    return json.dumps(str(text), ensure_ascii=False)
