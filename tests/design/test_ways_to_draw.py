"""Named arms, factorial designs, balanced leftovers, shares of 0 and 1, and the alternating design."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import finestrat
from finestrat import InputError, assign
from finestrat.design.draw.controlled_rounding import rounded_counts
from tests.design.pools import assert_frequencies_fit, case, check_columns, codes, pool


def redrawn(result, draws):
    return np.array([result._redraw(seed)["fs_arm"] for seed in range(draws)])


def test_named_arms_label_the_arm_and_its_copy(tmp_path):
    result = assign(pool(), arms=["control", "cash", "loan"], match_on="x", generate="offer", seed=1)
    check_columns(result.data, [1 / 3] * 3)
    assert result.data.offer.equals(result.data.fs_arm)
    assert result.tidy().name.tolist() == ["control", "cash", "loan"]
    finestrat.write(result, tmp_path / "design.dta")
    saved = pd.read_stata(tmp_path / "design.dta")
    assert saved.offer.tolist() == [["control", "cash", "loan"][arm] for arm in result.data.fs_arm]
    with pytest.raises(InputError, match="offer changed"):
        assign(result.data.assign(offer=0), verify=result.audit)


@pytest.mark.parametrize(
    ("factors", "share", "chances"),
    [
        (["cash", "talk"], {}, [1 / 4] * 4),
        ("cash,talk", {"share": "1/3"}, [4 / 9, 2 / 9, 2 / 9, 1 / 9]),
        (["cash", "talk"], {"share": "2:1:1:1"}, [0.4, 0.2, 0.2, 0.2]),
        ({"cash": ["none", "small", "large"], "talk": ["no", "yes"]}, {}, [1 / 6] * 6),
    ],
)
def test_a_factorial_design(factors, share, chances):
    result = assign(pool(41), factors=factors, match_on="x", id="id", seed=1, **share)
    data = result.data
    check_columns(data, chances)
    assert (data.fs_factor_cash + len(chances) // 2 * data.fs_factor_talk).equals(data.fs_arm)
    assert result.tidy().name.iloc[-1] in ("cash + talk", "cash large + talk")
    draws = redrawn(result, 800)
    for arm, chance in enumerate(chances):
        assert_frequencies_fit((draws == arm).sum(axis=0), len(draws), chance)
    assert assign(pool(41), seed=1, **result.audit["options"]).audit == result.audit
    assert assign(data, verify=result.audit).complete
    assert assign(data, replace=True).data.fs_factor_cash.isna().all()


def test_balanced_leftovers_make_the_total_even():
    data = case("strata_of_three")
    totals = {
        balanced: set(redrawn(assign(data, strata="s", balance_leftovers=balanced), 200).sum(axis=1))
        for balanced in (False, True)
    }
    assert totals[True] == {28, 29} < totals[False]


def test_balanced_leftovers_keep_every_units_chance():
    data = pool(43, strata=14).assign(p=lambda data: np.where(data.site % 2, "2:1:1:3", "1:1:1:2"))
    result = assign(data, strata="site", share="p", balance_leftovers=True, id="id", seed=1)
    draws = redrawn(result, 2000)
    for arm, chance in enumerate(np.where(data.site % 2, np.c_[[2, 1, 1, 3]] / 7, np.c_[[1, 1, 1, 2]] / 5)):
        assert_frequencies_fit((draws == arm).sum(axis=0), len(draws), chance)
    assert assign(result.data.sort_values("x"), verify=result.audit).complete
    with pytest.raises(InputError, match="does not give fs_arm"):
        assign(
            result.data,
            verify=result.audit | {"options": result.audit["options"] | {"balance_leftovers": False}},
        )


@given(st.integers(2, 5), st.lists(st.integers(1, 9), min_size=1, max_size=25), st.integers(0, 999))
def test_every_count_and_every_total_is_its_expectation_rounded(arms, sizes, seed):
    ratios = np.random.default_rng(seed).integers(1, 6, (len(sizes), arms))
    counts = rounded_counts(np.array(sizes), ratios, "assign", seed)
    expected = np.array(
        [
            [Fraction(size * part, sum(row)) for part in row]
            for size, row in zip(sizes, ratios.tolist(), strict=True)
        ]
    )
    assert counts.sum(axis=1).tolist() == sizes
    assert (abs(counts - expected) < 1).all() and (abs((counts - expected).sum(axis=0)) < 1).all()


def test_the_new_draws_are_pinned():
    data = {"s": np.arange(20) % 7, "x": np.arange(20.0) ** 2}
    balanced = assign(data, strata="s", share="2:1:1", balance_leftovers=True, seed=7).data
    late = {name: np.append(values, data.get(name, np.full(20, np.nan))) for name, values in balanced.items()}
    drawn = [
        balanced,
        assign(late, extend=True, seed=7).data,
        assign(data, match_on="x", scheme="alternating", seed=7).data,
    ]
    assert ["".join(map(str, one["fs_arm"][-20:])) for one in drawn] == [
        "00102012102020020011",
        "10010100000101211002",
        "00101101110100010101",
    ]


@pytest.mark.parametrize("options", [{"strata": "v"}, {"match_on": "id"}, {"match_on": "id", "size": 10}])
def test_shares_of_0_and_1(options):
    data = case("saturation")
    result = assign(data, share="sat", seed=1, **options)
    by_share = result.data.groupby("sat")
    assert by_share.fs_arm.mean().to_dict() == {0: 0, 0.5: 0.5, 1: 1}
    assert by_share.fs_prob.max().tolist() == [1, 0.5, 1]
    assert by_share.fs_set.count()[[0, 1]].sum() == 0 and not result.warnings
    assert any("hold no comparison" in note for note in result.notes)
    assert assign(result.data, verify=result.audit).complete


def test_0_and_1_stay_exact_among_shares_that_are_rounded():
    data = pool(300).assign(p=lambda data: (0.5 + data.x / 3).clip(0, 1))
    drawn = assign(data, match_on="z", share="p", seed=1).data
    assert (drawn.fs_prob == 1).equals(data.p.isin([0, 1]))
    assert (drawn.fs_arm == data.p)[drawn.fs_prob == 1].all()


@pytest.mark.parametrize("n", [2, 7, 12])
def test_the_alternating_design_is_the_best_of_all_halves(n):
    data = pool(n)
    result = assign(data, match_on="z", scheme="alternating", id="id", seed=1)
    paired = result.data[result.data.fs_size == 2]
    gaps = [abs(paired.z.sum() - 2 * sum(half)) for half in combinations(paired.z, n // 2)]
    assert abs(paired.z @ (2 * paired.fs_arm - 1)) == pytest.approx(min(gaps))
    check_columns(result.data, [0.5, 0.5])
    assert codes(result) == ["alternating_design"]


def test_the_alternating_design_has_two_assignments_with_even_chances():
    result = assign(pool(301), match_on="z", scheme="alternating", id="id", seed=1)
    draws = redrawn(result, 600)
    assert np.unique(draws, axis=0).sum(axis=0).tolist() == [1] * 301
    assert_frequencies_fit(draws.sum(axis=0), len(draws), 0.5)
    paired = result.data[result.data.fs_size == 2]
    assert abs(paired.z @ (2 * paired.fs_arm - 1)) < 1e-3
    assert assign(result.data.sort_values("x"), verify=result.audit).complete
    with pytest.raises(InputError, match="does not give fs_arm in 301"):
        assign(result.data.assign(fs_arm=1 - result.data.fs_arm), verify=result.audit)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"arms": "3"}, "give share a ratio"),
        ({"arms": 3}, "give share 1:1:1"),
        ({"arms": ["cash", "control"]}, "list control first"),
        ({"arms": ["a", "b", "c"], "share": "1/2"}, "share is for 2 arms, but there are 3"),
        ({"arms": ["a", "b"], "factors": ["c", "d"]}, "leave out arms"),
        ({"factors": "cash"}, "two or more factors"),
        ({"factors": ["cash grant", "b"]}, "cannot name a column"),
        ({"factors": ["a=x,y,z", "b"], "share": "1/3"}, "there are 6"),
        ({"generate": "z"}, "has z already"),
        ({"generate": "id", "id": "id", "replace": True}, "is built on id"),
        ({"generate": "fs_group"}, "begin with fs_"),
        ({"scheme": "srs", "balance_leftovers": True}, "Leave out balance_leftovers"),
        ({"share": "coin"}, "nothing would be left to chance"),
        ({"share": 1}, "below 1"),
        ({"scheme": "alternating"}, "one numeric variable"),
        ({"scheme": "alternating", "match_on": "x", "strata": "site"}, "no strata"),
        ({"scheme": "alternating", "match_on": "x", "share": "1/3"}, "no share but 1/2"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        assign(pool().assign(coin=lambda data: data.tied % 2), **options)
