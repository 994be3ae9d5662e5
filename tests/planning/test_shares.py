import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.optimize import minimize_scalar

import finestrat
from evidence.planning_cases import bugni_gao
from tests.planning.samples import BG_ROLES, ROLES, bg_population, codes, pilot, pool, row
from tests.support import real_data

BG_SHARES = [0.6277, 0.6266, 0.6236, 0.6189, 0.6130]
BG_VARIANCES = {
    "strata, blocks": 15.5408,
    "strata, coin flips, sat": 15.5408,
    "strata, coin flips, sfe": 15.5408,
    "strata, coin flips, 2s": 15.6327,
    "with best constant share": 14.6714,
    "with best share by stratum": 14.6696,
}


def plug_in(result, designs):
    return {design: row(result, design, "plug_in") for design in designs}


def test_bg_design_1_exactly_from_the_populations_moments():
    result = finestrat.plan(pilot=bg_population(), finer_strata="half", **BG_ROLES)
    assert result.by_stratum["best_share"] == approx(BG_SHARES, abs=5e-5)
    assert result.best_share == approx(0.6217, abs=5e-5)
    assert plug_in(result, BG_VARIANCES) == approx(BG_VARIANCES, abs=5e-5)
    assert row(result, "finer strata, blocks", "plug_in") == approx(13.5)
    assert "the finer ones would be as good as 14% more sample" in result.recommendation


@pytest.mark.parametrize(
    ("design", "options", "expected"),
    [
        (
            1,
            {"strata": ["s", "half"]},
            {"with best share by stratum": 12.4745, "with best constant share": 12.4778},
        ),
        (
            3,
            {"share": 0.7},
            {
                "strata, blocks": 19.4935,
                "strata, coin flips, sfe": 21.9316,
                "strata, coin flips, 2s": 24.5287,
            },
        ),
    ],
    ids=["design 2", "design 3"],
)
def test_bg_other_designs(design, options, expected):
    result = finestrat.plan(pilot=bg_population(design), **BG_ROLES | options)
    assert plug_in(result, expected) == approx(expected, abs=5e-5)


def test_bg_design_1_closely_from_a_large_simulated_pilot():
    n = 1_000_000
    rng, a = np.random.default_rng(1), np.arange(n) % 2
    people = {"stratum": rng.integers(5, size=n), "fs_arm": a}
    (y,), d = bugni_gao(people, rng, 1)
    data = {"s": people["stratum"], "a": a, "d": d, "y": y + d}
    result = finestrat.plan(pilot=data, **BG_ROLES)
    assert result.by_stratum["best_share"] == approx(BG_SHARES, abs=0.003)
    assert result.best_share == approx(0.6217, abs=0.001)
    assert {name: row(result, name, "variance") for name in BG_VARIANCES} == approx(BG_VARIANCES, rel=0.005)
    assert result.share == 3 / 5


def test_the_plug_in_variance_is_lates_own():
    trial = finestrat.example("trial")
    roles = {"outcome": "savings", "assignment": "offered", "treatment": "took_up", "strata": "village"}
    fit, result = finestrat.late(trial, vce="car", **roles), finestrat.plan(pilot=trial, **roles)
    assert row(result, "strata, blocks", "plug_in") == approx(960 * fit.std_error[0] ** 2)


def test_a_real_pilot_with_a_stratum_without_compliers_and_cells_of_one():
    data = pd.read_csv(real_data("uganda.csv"))
    result = finestrat.plan(
        pilot=data, outcome="X7", assignment="assigned", treatment="takeup", strata="stratum"
    )
    assert result.to_dict()["pilot_effect"] == approx(20.6066536)
    assert (result.variance / 2023) ** 0.5 == approx(3.0027, rel=0.06)


def test_strata_that_explain_nothing_show_no_gain_though_the_plug_in_does():
    gains = []
    for seed in range(150):
        data = pilot(200, seed, slope=0) | {"s": np.arange(200) // 10}
        result = finestrat.plan(pilot=data, strata="s", **ROLES)
        gains.append(
            [
                result.designs[name][0] / row(result, "strata, blocks", name) - 1
                for name in ("variance", "plug_in")
            ]
        )
    corrected, plain = np.mean(gains, axis=0)
    assert abs(corrected) < 0.015 and plain > 0.08


def test_the_baselines_mix_of_strata_is_the_one_planned_for():
    data = pilot(8000, treated_sd=lambda t: 1 + 3 * (t["s"] == 0), slope=0)
    for stratum, share in ((0, 4 / 5), (1, 1 / 2)):
        result = finestrat.plan({"s": np.full(500, stratum)}, pilot=data, strata="s", **ROLES)
        assert result.share == share
        assert "are not in the baseline data" in result.notes[0]


def test_shares_by_stratum():
    data = pilot(8000, treated_sd=lambda t: np.array([1, 2, 3, 0.5])[t["s"]], slope=0)
    baseline = pool(2000)
    result = finestrat.plan(baseline, pilot=data, strata="s", vary_share=True, **ROLES)
    assert result.data["fs_plan_share"] == approx(np.array([1 / 2, 2 / 3, 3 / 4, 1 / 3])[baseline["s"]])
    assert np.isnan(result.share) and "1/3, 1/2, 2/3 or 3/4" in result.recommendation


@pytest.mark.parametrize("learner", ["ridge", "forest"])
def test_the_share_varies_with_covariates_as_neymans_does(learner):
    data, baseline = pilot(3000, treated_sd=lambda t: np.sqrt(0.25 + 8 * t["z"] ** 2)), pool(1500)
    result = finestrat.plan(
        baseline, pilot=data, covariates=["x", "z"], vary_share=True, learner=learner, **ROLES
    )
    sd, share = np.sqrt(0.25 + 8 * baseline["z"] ** 2), result.data["fs_plan_share"]
    assert len(set(share)) <= 4
    assert np.mean(sd**2 / share + 1 / (1 - share)) < 1.03 * np.mean((sd + 1) ** 2)
    assert np.mean(sd**2 / share + 1 / (1 - share)) < 0.97 * (np.mean(sd**2) ** 0.5 + 1) ** 2


def test_a_share_that_gains_nothing_by_varying_stays_constant():
    result = finestrat.plan(
        pool(500), pilot=pilot(400), covariates="x", vary_share=True, learner="ridge", **ROLES
    )
    assert result.share == 0.5 and "no gain from a share that differs" in result.notes[0]


def test_a_small_pilots_share_is_from_linear_residuals():
    data = pilot(50, treated_sd=lambda t: 4)
    x = sm.add_constant(np.column_stack([data["x"], data["z"]]))
    s0, s1 = (np.std(sm.OLS(data["y"][data["a"] == a], x[data["a"] == a]).fit().resid) for a in (0, 1))
    result = finestrat.plan(pool(600), pilot=data, covariates=["x", "z"], **ROLES)
    assert result.best_share == approx(s1 / (s1 + s0))
    assert 0.5 < result.share <= result.best_share + 0.05
    assert codes(result) == ["small_pilot"]


def test_one_half_is_kept_unless_the_pilot_rules_it_out():
    results = [finestrat.plan(pilot=pilot(40, seed), covariates="x", **ROLES) for seed in range(600)]
    assert np.mean([result.share == 0.5 for result in results]) > 0.93
    spread = np.std([result.best_share for result in results])
    assert np.mean([result.best_share_std_error for result in results]) == approx(spread, rel=0.2)


def test_the_constant_share_is_chosen_with_the_rates():
    data, baseline = pilot(40_000, treated_sd=lambda t: 1 + 3 * (t["s"] == 0), slope=0), pool(2000)
    baseline["cost"] = np.where(baseline["s"] == 0, 25.0, 1.0)
    result = finestrat.plan(baseline, pilot=data, strata="s", cost="cost", budget=1000, **ROLES)
    treated = np.where(baseline["s"] == 0, 16, 1)
    best = minimize_scalar(
        lambda p: np.sum(np.sqrt((treated / p + 1 / (1 - p)) * baseline["cost"])), bounds=(0.1, 0.9)
    )
    assert result.best_share == approx(best.x, abs=0.01)


def test_an_arm_without_variance_does_not_drive_the_share_to_an_end():
    data = pilot(400)
    data["y"] = (data["y"] > 2) * data["a"]
    result = finestrat.plan(
        pool(500), pilot=data, strata="s", vary_share=True, cost="cost", budget=500, **ROLES
    )
    assert result.share == 0.5 and codes(result) == ["small_pilot"]


def test_a_pilot_drawn_with_unequal_probabilities_is_weighted():
    people = pool(40_000)
    wide = people["z"] > 0
    people |= {"rate": np.where(wide, 0.25, 1.0), "share": np.where(wide, 0.75, 0.5)}
    people = finestrat.assign(finestrat.sample(people, rate="rate", seed=1).data, share="share", seed=2).data
    noise = np.random.default_rng(3).standard_normal(40_000)
    people["y"] = np.where(
        people["fs_arm"] >= 0, noise * (1 + 2 * wide) + 4 * wide * people["fs_arm"], np.nan
    )
    result = finestrat.plan(pilot=people, outcome="y")
    assert result.to_dict()["pilot_effect"] == approx(2, abs=0.15)
    assert row(result, "complete randomization", "variance") == approx(2 * (5 + 4) + 2 * 5, rel=0.05)
