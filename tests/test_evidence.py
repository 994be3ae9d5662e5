"""A small seeded part of each study. Their limits widen with the Monte Carlo error."""

import math

import numpy as np
import pytest

from evidence import bugni_gao, c24, coverage, real_data
from evidence.comparisons import misses
from tests import support

DRAWS = 120


@pytest.mark.parametrize("design", coverage.DESIGNS)
def test_coverage(design):
    covered, honesty = coverage.study(design, DRAWS, workers=1)
    assert covered.min() > 0.95 - 3.5 * math.sqrt(0.95 * 0.05 / DRAWS)
    # The log of a standard deviation has a Monte Carlo error of 1/√(2·draws).
    assert np.abs(np.log(honesty)).max() < 3.5 / math.sqrt(2 * DRAWS)


@pytest.mark.parametrize("case", [(1, "sbr"), (2, "srs"), (3, "srs"), (4, "sbr")], ids=str)
def test_bugni_and_gao(case):
    assert not misses(bugni_gao.comparisons(200, [case], workers=1))


def test_a_wrong_design_is_a_miss(monkeypatch):
    monkeypatch.setitem(bugni_gao.DESIGNS, 3, bugni_gao.DESIGNS[3]._replace(share=0.5))
    assert misses(bugni_gao.comparisons(200, [(3, "sbr")], workers=1))


def test_c24():
    assert not misses(c24.comparisons(6, sizes=[(600, 2)], workers=1))


def test_designs_on_real_data():
    support.real_data("peru_iron.csv")
    assert real_data.run(60, ["Peru"], workers=1)
