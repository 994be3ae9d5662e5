"""The four languages make the same table."""

import shutil

import pytest

import finestrat
from finestrat_bridge import cli
from tests.r.session import run_r
from tests.results.trials import DESIGN, RELEASED
from tests.stata.session import refusal, same_process, session

SHAPE = {"stars": True, "digits": 2, "p_values": ["plain", "holm"], "labels": {"savings": "Savings, in $"}}


@pytest.fixture
def expected(tmp_path, monkeypatch):
    """The table of one estimate, and that of three."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(RELEASED / "late-0.1.0.json", "old.json")
    finestrat.write(data := finestrat.example("trial"), "trial.dta")
    offer = finestrat.ate(data, outcome=["savings", "income"], **DESIGN)
    plain = finestrat.ivreg(data, outcome="savings", endog="took_up", instruments="offered")
    joined = finestrat.table({"A": offer, "B b": plain, "Old": "old.json"}, style="latex")
    return finestrat.table(offer, style="latex", layout="rows", **SHAPE), joined


def written(folder):
    return tuple((folder / name).read_text(encoding="utf-8") for name in ("one.tex", "three.tex"))


def test_shell(expected, tmp_path, capsys):
    def run(line, *more):
        assert cli.main([*line.split(), *more]) == 0
        return capsys.readouterr().out

    offer = "ate trial.dta --outcome savings income --assignment offered --strata village"
    shape = "--layout rows --stars --digits 2 --p-values plain holm --labels"
    (tmp_path / "a.json").write_text(run(f"{offer} --json --table one.tex {shape}", "savings=Savings, in $"))
    (tmp_path / "b.json").write_text(
        run("ivreg trial.dta --outcome savings --endog took_up --instruments offered --json")
    )
    run("table a.json b.json old.json --out three.tex --names", "A", "B b", "Old")
    assert written(tmp_path) == expected
    assert cli.main(f"{offer} --stars".split()) == 2
    assert "--stars shapes a table, so name its file with --table." in capsys.readouterr().err


def test_stata(expected, tmp_path, tmp_path_factory):
    stata = session(tmp_path, tmp_path_factory.mktemp("stata"), same_process)
    assert refusal(stata, "fstable")[0] == 301
    printed = stata.run("""
        use trial
        fsate (savings income), assignment(offered) strata(village) table(one.tex) layout(rows) stars ///
            digits(2) pvalues(plain holm) labels("savings=Savings, in $")
        estimates store offer
        fsivreg savings (took_up = offered)
        estimates store plain
        fslate savings (took_up = offered), strata(village)
        fstable offer plain old.json, names(A "B b" Old) out(three.tex)
        fstable, digits(1)
    """)
    assert written(tmp_path) == expected
    assert stata.e["cmd"] == "fslate" and ["took_up", "13.2"] in map(str.split, printed.splitlines())
    assert refusal(stata, "fstable offer, out(three.tex)")[0] == 602
    stata.run("ivregress 2sls savings (took_up = offered)\nestimates store theirs")
    assert "theirs was not made by" in refusal(stata, "fstable offer theirs")[1]


def test_r(expected, tmp_path):
    run_r(
        """
        library(finestrat)
        trial <- fs_example("trial")
        offer <- fs_ate(cbind(savings, income) ~ offered, trial, strata = village, table = "one.tex",
                        layout = "rows", stars = TRUE, digits = 2, p_values = c("plain", "holm"),
                        labels = c(savings = "Savings, in $"))
        plain <- fs_ivreg(savings ~ took_up | offered, trial)
        fs_table(list(A = offer, `B b` = plain, Old = "old.json"), out = "three.tex")
        stopifnot(identical(fs_table(offer)$figures$estimate, unname(coef(offer))))
        balance <- fs_table(fs_balance(trial, covariates = age, assignment = offered))
        stopifnot(grepl("Standardized", balance$source))
        """,
        tmp_path,
    )
    assert written(tmp_path) == expected
