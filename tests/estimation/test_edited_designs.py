"""Designs from `assign` and `sample`, after spreadsheets and merges."""

import numpy as np
import pandas as pd
import pytest

import finestrat
from tests.estimation.test_group_variances import exactly, ipw_formula, stacked
from tests.estimation.test_real_trials import same
from tests.estimation.trials import codes, designed


def trial(n=200, rate=None, **options):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"hhid": np.arange(n), "x": rng.normal(size=n), "site": np.arange(n) % 9})
    if rate:
        data = finestrat.sample(
            data.assign(rate=np.where(data["x"] > 0, *rate)), match_on="x", rate="rate", seed=1
        ).data
    data = finestrat.assign(data, seed=1, **options).data
    return data.assign(y=50 + 20 * data["x"] + data["fs_arm"] * (1 + data["x"]) + rng.normal(size=n))


@pytest.mark.parametrize("decimals", [2, 3, 4])
@pytest.mark.parametrize(
    "options",
    [
        {"match_on": "x", "share": "1/3"},
        {"strata": "site", "share": "2/7"},
        {"match_on": "x", "share": "1:1:1"},
        {"match_on": "x", "rate": (1 / 3, 2 / 3), "n": 360},
    ],
    ids=str,
)
def test_rounded_fractions_are_recovered_or_named(options, decimals):
    data = trial(**options)
    result = finestrat.ate(data.round({"fs_prob": decimals, "fs_rate": decimals}), outcome="y")
    assert set(codes(result)) <= {"design_rounded"}
    assert same(result, finestrat.ate(data, outcome="y")) or (codes(result) and "strata" in options)


@pytest.mark.parametrize("options", [{"match_on": "x"}, {"strata": "site"}, {"scheme": "srs"}], ids=str)
@pytest.mark.parametrize("command", ["ate", "balance"])
def test_a_unit_that_is_there_twice_is_found_though_its_answers_differ(options, command):
    data = trial(**options)
    partner = data.index[(data["fs_group"] == data["fs_group"][0]) & (data.index > 0)][0]
    doubled = pd.concat([data.drop(index=partner), data.head(1).assign(y=0.0)])
    arguments = {"outcome": "y"} if command == "ate" else {"covariates": "x"}
    assert "repeated_ids" in codes(getattr(finestrat, command)(doubled, **arguments))
    assert "repeated_ids" not in codes(getattr(finestrat, command)(data.drop(index=partner), **arguments))


def test_ipw_on_two_of_five_is_the_papers_value_or_says_what_it_lacks():
    data = trial(match_on="x", share="2/5")
    order = data.groupby("fs_group")["x"].transform("mean").rank(method="dense") - 1
    expected = ipw_formula(data.assign(z=data["fs_arm"], s=data["fs_group"], set=order // 2), data["y"], 200)
    assert finestrat.ate(data, outcome="y", vce="ipw").vcov[0, 0] == exactly(expected)
    assert codes(finestrat.ate(data.drop(columns="x"), outcome="y", vce="ipw")) == ["sets_unknown"]


def test_adaptive_and_balance_need_not_be_told_the_matching_variables():
    data = trial(match_on="x", share="1/3")
    told = finestrat.ate(data, outcome="y", covariates="hhid", match_on="x")
    assert same(finestrat.ate(data, outcome="y", covariates="hhid"), told)
    assert list(finestrat.balance(data).balance["variable"]) == ["x"]


def test_balance_weights_merged_arms_as_ate_does():
    data = stacked(designed([0, 0, 0, 1, 2], 30).assign(site=0), designed([0, 1, 2, 2], 30, 1).assign(site=1))
    data = data.eval("any = 1 * (z > 0)")
    table = finestrat.balance(data, covariates=["site", "h1"], assignment="any").balance
    effect = finestrat.ate(data, outcome="h1", assignment="any")
    assert table["std_diff_1"][0] == 0
    assert (table["diff_1"][1], table["std_error_1"][1]) == (
        exactly(effect.estimate[0]),
        exactly(effect.std_error[0]),
    )


def test_the_omnibus_test_holds_its_size_and_finds_a_broken_draw():
    def p_value(seed, shift=0):
        data = designed([0, 1], 25, seed).eval(f"h1 = h1 + {shift} * z")
        return finestrat.balance(
            data, covariates=["h1", "h2"], omnibus=True, draws=99, seed=seed
        ).omnibus_p_value

    assert np.mean([p_value(seed) for seed in range(100)]) == pytest.approx(0.5, abs=0.08)
    assert p_value(0, shift=2) == 0.01
