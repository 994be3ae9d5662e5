import numpy as np
import pytest

import finestrat

TRIAL, DESIGN = finestrat.example("trial"), {"assignment": "offered", "strata": "village"}


def points(axes, along=0):
    return [value for line in axes.lines if line.get_marker() != "None" for value in line.get_data()[along]]


def test_outcomes_share_an_axis_only_in_one_unit():
    result = finestrat.ate(TRIAL, outcome=["savings", "took_up"], by="female", **DESIGN)
    assert [points(axes) for axes in result.plot().axes] == result.estimate.reshape(2, 2).tolist()
    ratios = finestrat.ate(TRIAL, outcome=["savings", "took_up"], scale="ratio", **DESIGN)
    (axes,) = ratios.plot().axes
    assert points(axes) == pytest.approx(np.exp(ratios.estimate)) and axes.get_xscale() == "log"


def test_side_by_side_draws_every_method():
    result = finestrat.ate(TRIAL, outcome="savings", covariates="age", side_by_side=True, **DESIGN)
    (axes,) = result.plot().axes
    assert points(axes) == list(result.side_by_side["estimate"])
    assert [label.get_text() for label in axes.get_yticklabels()] == list(result.side_by_side["adjust"])


def test_quantiles_run_along_the_distribution():
    result = finestrat.ate(TRIAL, outcome="savings", quantiles=[0.9, 0.1, 0.5], **DESIGN)
    (axes,) = result.plot().axes
    assert (points(axes), points(axes, 1)) == ([10, 50, 90], list(result.estimate[[1, 2, 0]]))


def test_a_table_of_ratios_is_exponentiated_and_take_up_has_each_subgroup():
    ratio = finestrat.ate(TRIAL, outcome="savings", scale="ratio", **DESIGN)
    assert f"| {np.exp(ratio.estimate[0]):.3f} |" in finestrat.table(ratio, digits=3)
    late = finestrat.late(
        TRIAL, outcome="savings", treatment="took_up", by="female", interact="age", **DESIGN
    )
    table = finestrat.table(late, show="take_up")
    assert all(f"| {first:.3f} |" in table for first in late.first_stage[::2]) and "female = 1" in table
