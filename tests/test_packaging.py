"""A built wheel works away from the checkout."""

import os
import subprocess
import sys
import zipfile

from tests.support import ROOT, real_data


def test_the_wheel_holds_everything_and_runs(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    for name in (
        "_bundled/stata_ado/fslate.ado",
        "_bundled/r_wrapper/DESCRIPTION",
        "examples/trial.csv",
        "py.typed",
    ):
        assert (tmp_path / "site" / "finestrat_bridge" / name).is_file()
    script = "import finestrat, finestrat_bridge.cli as c; print(finestrat.__file__, c.__file__); c.main()"
    options = ["--outcome", "X7", "--treatment", "takeup", "--assignment", "assigned", "--strata", "stratum"]
    done = subprocess.run(
        [sys.executable, "-c", script, "late", real_data("uganda.csv"), *options],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.splitlines()[0].count(str(tmp_path)) == 2
    assert "20.6067 (3.0361)" in done.stdout
