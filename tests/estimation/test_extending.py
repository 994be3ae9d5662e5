"""The estimand that docs/extending.md adds needs its file and one entry, and nothing else."""

import sys
import types

import numpy as np
import pytest

import finestrat
from evidence.repeats import repeat
from evidence.trials import Trial
from finestrat.estimation.estimands import SCALES
from tests.test_docs import PAGES, blocks


@pytest.fixture(autouse=True)
def added(monkeypatch):
    module = types.ModuleType("finestrat.estimation.estimands.spread")
    exec(blocks("extending.md", "python")[0], vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(SCALES, "spread", f"{module.__name__}:LogSdRatio")
    assert f'"spread": "{SCALES["spread"]}"' in PAGES["extending.md"].read_text(encoding="utf-8")


def test_it_takes_subgroups_and_missing_outcomes():
    study = finestrat.example("followup")
    result = finestrat.ate(study, outcome="savings", scale="spread", by="female")
    logs = np.log(study.groupby(["female", "fs_arm"])["savings"].std(ddof=0).unstack())
    assert result.estimate == pytest.approx(logs[1] - logs[0], abs=1e-12)
    assert "SD ratio" in str(result) and f"{np.exp(result.estimate[0]):.4f}" in finestrat.table(result)


def test_its_standard_error_is_honest():
    trial = Trial(300, covariates=1)

    def one_draw(rng):
        data = trial.assigned(rng)
        y = (data["x"] + data["noise"]) * (1 + data["fs_arm"])
        result = trial.estimate({**data, "y": y}, scale="spread")
        return (result.estimate[0] - np.log(2)) / result.std_error[0]

    assert np.sqrt(np.square(repeat(one_draw, 200, [11], workers=1)).mean()) == pytest.approx(1, abs=0.17)
