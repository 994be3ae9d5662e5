"""What differs on Windows. `make test-windows` runs this under wine, with the tests of files and protocol."""

import json
import subprocess
import sys

import numpy as np
import pytest

import finestrat
from tests.support import shell, shell_json

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="this is not Windows")
# The sums of group and arm times the row's position, in the draw below.
LINUX = [188648102, 244874]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Опыт & O'Neil 100%").mkdir()
    return tmp_path / "Опыт & O'Neil 100%"


def test_a_piped_table_keeps_every_letter(folder):
    finestrat.write({"доход": [1.0, 3, 2, 7, 4, 9], "z": [0, 1] * 3}, folder / "data.dta")
    ate = ["ate", folder / "data.dta", "--outcome", "доход", "--assignment", "z"]
    assert "доход" in shell(*ate).stdout
    (folder / "fit.json").write_text(shell(*ate, "--json").stdout)
    assert "доход" in shell("table", folder / "fit.json").stdout
    assert "доходы" in shell(*ate, "--covariates", "доходы").stderr


def test_a_draw_made_on_linux_is_made_again_and_verified(folder):
    options = ["--match-on", "savings_before", "income", "age", "--id", "hhid", "--share", "1/3", "--seed", 7]
    assert shell("setup").stdout.endswith("is ready.\n")
    assert shell("example", "baseline", "--out", folder / "baseline.dta").returncode == 0
    done = shell("assign", folder / "baseline.dta", *options, "--out", folder / "design.dta")
    assert (done.returncode, done.stderr) == (0, "")
    design = finestrat.read(folder / "design.dta")
    rows = np.arange(1200)
    assert [design.numbers(name) @ rows for name in ("fs_group", "fs_arm")] == LINUX
    assert shell_json("assign", folder / "design.dta", "--verify")["verified"]


def test_setup_installs_stata_commands_that_name_this_python(folder):
    done = shell("setup", "stata", "--dir", folder)
    assert done.returncode == 0, done.stderr
    assert sys.executable in (folder / "finestrat_python.txt").read_text(encoding="utf-8")
    assert "FAULT" not in shell("doctor", "--dir", folder).stdout


def test_the_server_lets_go_of_its_files_and_ends_lines_plainly(folder):
    finestrat.write(finestrat.example("trial"), folder / "trial.dta")
    options = {"outcome": "savings", "assignment": "offered"}
    request = {
        "protocol": 1,
        "command": "ate",
        "data": str(folder / "trial.dta"),
        "options": options,
        "keep": True,
    }
    command = [sys.executable, "-m", "finestrat_bridge", "serve"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        server.stdin.write(json.dumps(request, ensure_ascii=False).encode() + b"\r\n")
        server.stdin.flush()
        line = server.stdout.readline()
        (folder / "trial.dta").unlink()
    assert line.endswith(b"}\n") and json.loads(line)["result"]["n"] == 960
