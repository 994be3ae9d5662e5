import numpy as np
import pytest
from pytest import approx

from evidence import c23_planned
from evidence.c23_models import Model, models


@pytest.mark.parametrize("model", models(), ids=str)
def test_each_models_stated_effect_is_its_own(model):
    effect = np.diff(model.mean(model.covariates(50_000, np.random.default_rng(0))), axis=0)
    assert effect.mean() == approx(model.ate, abs=4 * effect.std() / 50_000**0.5 + 1e-12)


def test_the_planned_design_beats_pilot_l(capsys):
    assert c23_planned.run(8, [Model(1, 400, 6)])
    assert "| yes |" in capsys.readouterr().out
