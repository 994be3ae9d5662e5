from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from finestrat import InputError, assign, sample
from finestrat.design.draw.fractions import simplest
from tests.design.pools import pool

DATA = pool(120)


@pytest.mark.parametrize(
    ("share", "used"),
    [
        *[(same, "1/3") for same in ("1/3", " 2 / 6 ", "2:1", 1 / 3, np.float32(1 / 3), Fraction(1, 3))],
        *[(0.33, "1/3"), ("0.333", "1/3"), (0.66, "2/3"), (0.49, "1/2"), (0.637, "7/11"), (0.03, "1/33")],
        *[(0.3, "3/10"), ("25%", "1/4"), (0.45, "9/20"), (0.01, "1/100"), (0.99, "99/100")],
        *[("2:1:1", "2:1:1"), ("0.5:0.25:0.25", "2:1:1"), ("37/100", "37/100")],
    ],
)
def test_the_fraction_used_is_reported(share, used):
    result = assign(DATA, match_on="x", share=share, seed=1)
    assert result.to_dict()["share"] == [used]
    assert used in result.summary()


def test_a_decimal_is_rounded_only_to_keep_matched_groups_small():
    assert any("0.37 is taken as 3/8" in note for note in assign(DATA, match_on="x", share=0.37).notes)
    assert assign(DATA, strata="site", share=0.37).to_dict()["share"] == ["37/100"]
    assert assign(DATA, strata="site", share=0.3333).to_dict()["share"] == ["1/3"]


@pytest.mark.parametrize(
    "share",
    [0, 1, 1.5, -0.2, "1/0", "3/2", "1:0", "0:0", "", np.nan, np.inf, True, None, [1, 2], 1e-12, "a/b"],
)
def test_a_bad_share_is_refused(share):
    with pytest.raises(InputError, match="share"):
        assign(DATA, match_on="x", share=share)


def test_a_percentage_gets_a_hint():
    with pytest.raises(InputError, match=r"For 30 percent, write 0\.3"):
        assign(DATA, share=30)


@given(st.floats(0.001, 0.999), st.floats(1e-4, 9e-4))
def test_simplest_has_the_least_denominator(number, tolerance):
    found = simplest(number, tolerance)
    assert abs(found - Fraction(number)) <= tolerance
    assert all(
        abs(round(number * k) / k - number) > tolerance * 0.999999 for k in range(1, found.denominator)
    )


@pytest.mark.parametrize(
    "values", [[1 / 2, 1 / 3, 2 / 5], np.float32([1 / 2, 1 / 3, 2 / 5]), ["1/2", "2:1", "0.4"]]
)
def test_a_column_of_shares_is_matched_within_each_value(values):
    data = DATA.assign(p=np.array(values)[DATA.site])
    assigned = assign(data, match_on=["x", "z"], share="p", seed=1).data
    wanted = np.array([1 / 2, 1 / 3, 2 / 5])[DATA.site]
    np.testing.assert_allclose(assigned.fs_prob, np.where(assigned.fs_arm, wanted, 1 - wanted), rtol=1e-15)
    for column in ("fs_group", "fs_set"):
        assert (assigned.groupby(column).site.nunique() == 1).all()
    for site, (treated, size) in enumerate([(1, 2), (1, 3), (2, 5)]):
        full = assigned[(assigned.site == site) & (assigned.fs_size == size)]
        assert len(full) > (DATA.site == site).sum() - size
        assert (full.groupby("fs_group").fs_arm.sum() == treated).all()
        assert full.fs_set.notna().all() if treated == 1 else full.fs_set.isna().all()


def test_a_continuous_column_is_rounded_to_a_few_near_fractions():
    data = pool(600).assign(q=np.random.default_rng(1).uniform(0.1, 1, 600))
    result = sample(data, match_on="x", rate="q", seed=1)
    rates = result.data.fs_rate
    assert 3 <= rates.nunique() <= 5
    assert all(Fraction(text).denominator <= 10 for text in result.to_dict()["rate"])
    assert abs(rates - data.q).mean() < 0.07
    assert rates[data.q.sort_values().index].is_monotonic_increasing
    assert f"to {rates.mean():.4g}" in result.notes[0]


def test_the_fractions_of_a_plan_are_kept():
    data = pool(900).assign(q=lambda data: np.array([3 / 200, 7 / 20, 1])[data.site])
    assert np.array_equal(sample(data, match_on="x", rate="q").data.fs_rate, data.q)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([0.5, 0.5, 1.5], "a value of p is 1.5"),
        ([0.5, -1, 0.5], "a value of p is -1"),
        ([0.5, np.nan, 0.5], "p is missing"),
        (["1:1", "1:1:1", "1:1"], "number of arms"),
        (["1/2", "half", "1/2"], "'half'"),
    ],
)
def test_a_bad_column_of_shares_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        assign(DATA.assign(p=np.array(values)[DATA.site]), share="p", missing="indicator")


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_each_block_gets_exactly_its_own_count(precision):
    sizes = np.array([*range(41, 200, 7), 1501])
    places = np.array([*(15 + np.arange(len(sizes) - 1) % 4), 500])
    site = np.arange(len(sizes)).repeat(sizes)
    data = {"site": site, "p": (places / sizes).astype(precision)[site]}
    for seed in range(5):
        assigned = assign(data, strata="site", share="p", seed=seed).data
        assert np.array_equal(np.bincount(site, assigned["fs_arm"]), places)
        sampled = sample(data, strata="site", rate="p", seed=seed).data
        assert np.array_equal(np.bincount(site, sampled["fs_sampled"]), places)
        assert np.array_equal(sampled["fs_rate"], (places / sizes)[site])
    assert "rounded to" in assign(data | {"half": site % 2}, strata="half", share="p").notes[0]
