"""R's own checks of the package."""

import re
import sys
from pathlib import Path

from finestrat_bridge.install.r import find_rscript
from tests.r.session import PACKAGE, need, quoted, run, run_r

# These two checks ask servers on the internet.
OFFLINE = {"_R_CHECK_CRAN_INCOMING_REMOTE_": "false", "_R_CHECK_SYSTEM_CLOCK_": "false"}


def test_r_cmd_check_with_the_help_examples_and_testthat(tmp_path):
    need("bit64", "data.table", "haven", "lmtest", "rlang", "testthat", "tibble")
    program = Path(find_rscript()).with_name("R")
    built = run([program, "CMD", "build", PACKAGE], tmp_path)
    assert built.returncode == 0, built.stdout + built.stderr
    (archive,) = tmp_path.glob("finestrat_*.tar.gz")
    check = [program, "CMD", "check", "--as-cran", "--no-manual", archive]
    done = run(check, tmp_path, FINESTRAT_PYTHON=sys.executable, **OFFLINE)
    logs = "".join(path.read_text() for path in tmp_path.glob("*.Rcheck/tests/testthat.Rout*"))
    assert "Status: OK" in done.stdout, done.stdout + done.stderr + logs
    assert re.search(r"FAIL 0 \| WARN 0 \| SKIP 0 \| PASS [1-9]", logs), logs


def test_lintr_finds_nothing(tmp_path):
    need("lintr")
    printed = run_r(f"print(lintr::lint_dir({quoted(PACKAGE)}))", tmp_path)
    assert not printed.strip(), printed
