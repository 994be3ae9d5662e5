"""The R package and the Stata commands of each release, as they were shipped, against today's engine."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import finestrat
from finestrat_bridge.install.r import find_rscript
from tests.r.session import need, run
from tests.stata.session import in_memory, same_process, session

ARCHIVES = sorted(Path(__file__).with_name("released").glob("clients-*.zip"))


@pytest.fixture(scope="module", params=ARCHIVES, ids=lambda path: path.stem)
def clients(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clients")
    shutil.unpack_archive(request.param, folder)
    return folder


@pytest.fixture(scope="module")
def expected():
    trial, baseline = finestrat.example("trial"), finestrat.example("baseline")
    fit = finestrat.late(
        trial, outcome="savings", treatment="took_up", assignment="offered", strata="village"
    )
    arms = finestrat.assign(baseline, strata="village", id="hhid", seed=7).data["fs_arm"]
    return [fit.estimate[0], fit.std_error[0], float(arms @ np.arange(1, len(arms) + 1))]


def test_an_earlier_r_package(clients, expected, tmp_path):
    need()
    program = Path(find_rscript()).with_name("R")
    done = run([program, "CMD", "INSTALL", "--no-byte-compile", "-l", tmp_path, clients / "r_wrapper"])
    assert done.returncode == 0, done.stderr
    script = """
    library(finestrat, lib.loc = ".")
    fit <- fs_late(savings ~ took_up | offered, fs_example("trial"), strata = village)
    invisible(capture.output(print(summary(fit)), tidy(fit), glance(fit)))
    arms <- fs_assign(fs_example("baseline"), strata = village, id = hhid, seed = 7)$fs_arm
    cat(fs_engine()$version, sprintf("%a", c(coef(fit), fit$std_error, sum(arms * seq_along(arms)))))
    """
    done = run([find_rscript(), "-e", script], tmp_path, FINESTRAT_PYTHON=sys.executable)
    assert done.returncode == 0, done.stderr
    version, *numbers = done.stdout.split()
    assert version != finestrat.__version__
    assert list(map(float.fromhex, numbers)) == expected


def test_earlier_stata_commands(clients, expected, tmp_path):
    stata = session(tmp_path, tmp_path, same_process, clients / "stata_ado")
    stata.run("fsexample trial\nfslate sat savings (took_up = offered), strata(village)")
    fit = [stata.e["b"].values.item(), np.sqrt(stata.e["V"].values.item())]
    stata.run("fsexample baseline, clear\nfsassign, strata(village) id(hhid) seed(7)")
    arms = in_memory(stata)["fs_arm"]
    assert [*fit, arms @ np.arange(1, len(arms) + 1)] == pytest.approx(expected, rel=1e-14)
