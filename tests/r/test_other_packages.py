"""An estimate in the R packages that make tables and tests. They may be in an R of their own."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from finestrat_bridge.install.r import find_rscript
from tests.r.session import PACKAGE, quoted, run
from tests.support import ROOT

# `make r-packages` puts conda-forge's R there.
OTHER_R = os.environ.get("FINESTRAT_TEST_RSCRIPT", ROOT / ".venv" / "r" / "bin" / "Rscript")
NEEDED = ("marginaleffects", "modelsummary", "parameters", "texreg", "testthat")


def test_tables_and_tests_of_other_packages(tmp_path):
    rscript = OTHER_R if os.path.exists(OTHER_R) else find_rscript()
    alone = {"R_LIBS": tmp_path, "FINESTRAT_PYTHON": sys.executable}
    listing = "cat(.packages(all.available = TRUE))"
    if not rscript or set(NEEDED) - set(run([rscript, "-e", listing], **alone).stdout.split()):
        pytest.skip(f"R lacks one of {', '.join(NEEDED)}; `make r-packages` installs them")
    script = f"""
    install.packages({quoted(PACKAGE)}, repos = NULL, type = "source", INSTALL_opts = "--no-byte-compile")
    testthat::test_file("other-packages.R", reporter = "check")
    """
    shutil.copy(Path(__file__).with_name("other-packages.R"), tmp_path)
    (tmp_path / "run.R").write_text(script, encoding="utf-8")
    done = run([rscript, "run.R"], tmp_path, **alone)
    assert done.returncode == 0 and "FAIL 0 | WARN 0 | SKIP 0" in done.stdout, done.stdout + done.stderr
