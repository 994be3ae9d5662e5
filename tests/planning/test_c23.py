import numpy as np
import pytest
from pytest import approx

from evidence import c23_planned
from evidence.c23_models import Model, models
from evidence.c23_simulation import PLANNED, Figure, Performance, simulate


@pytest.mark.parametrize("model", models(), ids=str)
def test_each_models_stated_effect_is_its_own(model):
    effect = np.diff(model.mean(model.covariates(50_000, np.random.default_rng(0))), axis=0)
    assert effect.mean() == approx(model.ate, abs=4 * effect.std() / 50_000**0.5 + 1e-12)


def test_the_planned_design_beats_pilot_l():
    model = Model(1, 400, 6)
    ours = simulate(model, [PLANNED], 8)[PLANNED]
    assert not {"SD", "cost"} & set(c23_planned.misses(model, ours))


@pytest.mark.parametrize(
    ("sd", "coverage", "spent", "missed"),
    [
        (0.72, 0.95, 1, []),
        (0.72, 0.919, 1, ["coverage"]),
        (0.9, 0.95, 1.05, ["SD", "cost"]),
        (0.3, 1, 0.5, ["SD", "coverage", "cost"]),
    ],
)
def test_too_good_a_figure_is_a_miss_as_a_poor_one_is(sd, coverage, spent, missed):
    ours = Performance(Figure(sd, 0.01), Figure(1, 0), Figure(coverage, 0.01), spent)
    assert c23_planned.misses(Model(1, 400, 6), ours) == missed
