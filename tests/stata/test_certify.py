"""certify.do is the only test that a user can run in Stata itself."""

import re

import pytest

from finestrat import __version__
from finestrat_bridge.commands import all_commands
from tests.stata.interpreter import StataError
from tests.stata.session import ADO

RUN = f'do "{ADO / "certify.do"}"'
SOURCE = (ADO / "certify.do").read_text(encoding="utf-8")
CHECKS = re.findall(r'certify_record "(.*)"', SOURCE)


def report(stata):
    return (stata.folder / "finestrat_certify.txt").read_text(encoding="utf-8").splitlines()


def test_it_passes_and_reports_the_versions(stata):
    assert stata.run(RUN).endswith("finestrat passed every check.")
    system, versions, *checks, count = report(stata)
    assert system.startswith("Stata 14.2")
    assert versions.startswith(f"finestrat {__version__}, engine {__version__} on Python")
    assert checks == [f"{'absent' if name in ('esttab', 'etable') else 'ok':<8}{name}" for name in CHECKS]
    assert count == "Checks that failed: 0"


def test_it_goes_on_after_a_failure(stata):
    stata.shell = lambda *_: None
    with pytest.raises(StataError, match=r"r\(9\)"):
        stata.run(RUN)
    failed = [line for line in report(stata) if line.startswith("FAILED")]
    assert len(failed) == len(CHECKS) - len(["esttab", "etable"])
    assert failed[-1].endswith("r(499)")


def test_it_spares_unsaved_data(trial):
    with pytest.raises(StataError, match=r"r\(4\)"):
        trial.run(f"generate mine = 1\n{RUN}")
    assert "mine" in trial.data.columns


def test_it_runs_every_command():
    names = {f"fs{command.name}" for command in all_commands() if "stata" in command.languages}
    assert names - set(re.findall(r"^ +(fs\w+)", SOURCE, re.MULTILINE)) == set()
