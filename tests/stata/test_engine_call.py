"""Starting the engine, through real shells, in awkward places, and when it is broken."""

import functools
import shutil
import sys

import numpy as np
import pytest

from finestrat import __version__
from finestrat_bridge.protocol.stata.request import FIRST_LINE
from tests.stata.session import ADO, in_memory, load, real_shell, refusal, session

ATE = "fsate savings, assignment(offered) strata(village)"
AWKWARD = "Zoë's $HOME `ls` (1) & 100%"


def program(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize("login_shell", ["sh", "bash"])
def test_awkward_paths(trial, tmp_path, login_shell):
    trial.run(ATE)
    place = tmp_path / AWKWARD
    (place / "temporary").mkdir(parents=True)
    shutil.copytree(ADO, place / "ado")
    (place / "numpy.py").write_text("raise SystemExit('the working folder was imported')")
    shell = functools.partial(real_shell, shell=shutil.which(login_shell))
    other = session(place, place / "temporary", shell, place / "ado")
    other.globals |= {
        "FINESTRAT_PYTHON": program(place / "python", f'exec "{sys.executable}" "$@"'),
        "x": "no",
    }
    other.environment["FINESTRAT_PYTHON"] = "overridden by the global"
    other.run(f'fsexample trial\n{ATE} table("it\'s \\$x é.md")')
    assert other.e["V"].values == trial.e["V"].values
    assert (place / "it's $x é.md").is_file()
    assert "$x" in other.e["cmdline"]
    assert not list(other.temporary.iterdir())


def test_awkward_names_and_labels_stay_text(trial):
    trial.run(f"{ATE} null(1.5) level(90)")
    plain = trial.e
    texts = ['$x "a', "`x' \"'", '`" {hline}', "{c 7}\\", "日本語", "'; exit", "a\nb", "`=exit(9)'"]
    columns = in_memory(trial)
    columns = {"épargne": columns["savings"], "処理": columns["offered"]} | {
        "lieu": np.array(texts, dtype=object)[columns["village"].astype(int) - 1]
    }
    load(trial, columns)
    trial.globals["x"] = "EXPANDED"
    trial.data.labels["arms"] = {0: texts[0], 1: texts[1]}
    trial.data.update("処理", label_set="arms", label=texts[2])
    before = trial.data.encode()
    printed = trial.run(
        "set dp comma\nfsate épargne, assignment(処理) strata(lieu) null(1,5) level(90) detail"
    )
    assert all(text in printed for text in texts if "\n" not in text)
    assert "EXPANDED" not in printed
    assert trial.run("fsate, level(90)") == printed
    assert trial.data.encode() == before
    for name in ("estimate", "std_error", "p_value", "conf_low"):
        expression = "_b[{}]" if name == "estimate" else f"e({name})"
        expected = plain["b"].values[0, 0] if name == "estimate" else plain[name]
        assert trial.one(expression.format("処理")) == pytest.approx(expected, rel=1e-13)


def test_a_decimal_comma_changes_no_bit(baseline):
    results = []
    for mark, half in (("period", "0.5"), ("comma", "0,5"), ("comma", ".5")):
        baseline.run(f"set dp {mark}\nset seed 1")
        baseline.run(f"fsassign, matchon(age income) weights({half} 2) share({half}) replace")
        baseline.run(f"fsate savings_before, null({half})")
        results.append((baseline.data.encode(), baseline.e["V"].values.tolist(), baseline.e["p_value"]))
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize(
    ("body", "shown"),
    [
        (None, "not found"),
        ("echo 'No module named finestrat_bridge {x} $y' >&2; exit 1", "finestrat_bridge {x} $y"),
        ("echo half way; kill -9 $$", "half way"),
        ('printf x > "$6"', "did not reply"),
        (f'"{sys.executable}" "$@"; head -c -3 "$6" > "$6.cut"; mv "$6.cut" "$6"', "did not reply"),
        (
            f'sed "s/^id .*/id another/" "$5" > "$5.x"; mv "$5.x" "$5"; "{sys.executable}" "$@"',
            "did not reply",
        ),
    ],
    ids=["missing", "not installed", "killed", "garbage", "cut short", "another request's reply"],
)
def test_a_broken_engine_is_a_clear_error_and_changes_nothing(trial, tmp_path, body, shown):
    trial.run(ATE)
    python = tmp_path / "python"
    trial.globals["FINESTRAT_PYTHON"] = program(python, body) if body else str(python)
    code, message = refusal(trial, "fsassign if age > 30, strata(village)")
    assert code == 499
    assert all(part in message for part in (shown, str(python), "finestrat setup stata"))


def test_a_home_folder_in_the_global(trial, tmp_path):
    program(tmp_path / "python", f'exec "{sys.executable}" "$@"')
    trial.environment["HOME"], trial.globals["FINESTRAT_PYTHON"] = str(tmp_path), "~/python"
    assert "Number of obs" in trial.run(ATE)


def test_without_a_record_the_program_on_the_path_is_used(trial, tmp_path, monkeypatch):
    trial.shell, trial.environment = real_shell, {}
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "looked for finestrat on its PATH" in refusal(trial, ATE)[1]
    program(tmp_path / "finestrat", f'exec "{sys.executable}" -m finestrat_bridge "$@"')
    assert "Number of obs" in trial.run(ATE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (f"version {__version__}", "version 99.0", f"finestrat 99.0, but the engine is {__version__}"),
        (FIRST_LINE, "finestrat stata request 2", "newer than the engine"),
    ],
)
def test_versions_must_match(trial, tmp_path, old, new, message):
    (tmp_path / "fsate.ado").write_text((ADO / "fsate.ado").read_text().replace(old, new))
    trial.adopath, trial.shell = [tmp_path, ADO], real_shell
    assert message in refusal(trial, ATE)[1]


def test_windows(trial):
    trial.run(ATE)
    expected, lines = trial.e["V"].values, []
    trial.shell = lambda line, folder: (lines.append(line), real_shell(line, folder))
    trial.environment["FINESTRAT_PYTHON"] = sys.executable.replace("/", "\\")
    trial.settings |= {"os": "Windows", "mode": "batch"}
    assert "needs Stata 16" in refusal(trial, ATE)[1]
    trial.settings["stata_version"], trial.has_python = 16, False
    code, message = refusal(trial, ATE)
    assert (code, "python set exec" in message, "shared library" in message) == (702, True, True)
    trial.has_python = True
    for settings in ({"stata_version": 16}, {"stata_version": 14, "mode": ""}):
        trial.settings |= settings
        trial.run(ATE)
        assert trial.e["V"].values == expected
    assert [line.startswith(f'"{sys.executable}" ') for line in lines] == [True, True]


def test_an_estimate_imports_nothing_heavier_than_numpy(trial, tmp_path):
    log = tmp_path / "imports"
    python = program(tmp_path / "python", f'exec "{sys.executable}" -X importtime "$@" 2> "{log}"')
    trial.globals["FINESTRAT_PYTHON"] = python
    trial.run("fslate sat savings i.female c.age#c.age (took_up = offered), strata(village)")
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.read_text().splitlines()}
    assert "numpy" in imported
    assert not imported & {"pandas", "scipy", "numba", "matplotlib", "sklearn", "linearmodels", "argparse"}
