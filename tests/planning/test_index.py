import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.spatial.distance import pdist
from sklearn.linear_model import Ridge
from sklearn.model_selection import LeaveOneOut, cross_val_predict

import finestrat
from finestrat import learners
from finestrat.planning.allocation.imbalance import imbalance
from tests.planning.samples import ROLES, codes, pilot, pool


@pytest.mark.parametrize("share", [1 / 2, 1 / 4])
def test_the_index_is_bais(share):
    data, baseline = pilot(20_000), pool(300)
    data["y"] += 3 * data["z"] ** 2 * (1 - data["a"])
    result = finestrat.plan(
        baseline, pilot=data, covariates=["x", "z"], share=share, learner="ridge", **ROLES
    )
    control, treated = 2 * baseline["x"] + 3 * baseline["z"] ** 2, 4 * baseline["x"] + 1
    bai = treated / share + control / (1 - share)
    assert result.data["fs_plan_index"] == approx(share * (1 - share) * bai, abs=0.08)
    assert result.data["fs_plan_effect"] == approx(treated - control, abs=0.15)
    assert result.match_on == ["fs_plan_index"]


def test_from_untreated_data_the_index_is_the_predicted_outcome():
    data, baseline = {name: values[::2] for name, values in pilot(8000).items()}, pool(300)
    result = finestrat.plan(baseline, pilot=data, outcome="y", covariates=["x", "z"], learner="ridge")
    assert result.data["fs_plan_index"] == approx(2 * baseline["x"], abs=0.1)
    assert result.share == 0.5 and "taken as untreated" in result.notes[0]
    assert result.gain == approx(4 / 3, rel=0.08)


def test_for_the_late_the_index_predicts_the_outcome_less_the_effect_of_take_up():
    data, baseline = pilot(20_000, slope=0), pool(300)
    data["d"] = data["a"] * (np.random.default_rng(0).random(20_000) < 0.5 + 0.4 * data["z"])
    data["y"] += 10 * data["d"] - data["a"] + data["x"]
    result = finestrat.plan(
        baseline, pilot=data, treatment="d", covariates=["x", "z"], learner="ridge", **ROLES
    )
    assert result.data["fs_plan_index"] == approx(baseline["x"], abs=0.1)


def test_the_penalized_columns_give_bais_distance():
    data, baseline = pilot(40), pool(30)
    data["z"], baseline["z"] = 50 * data["z"] + 7, 50 * baseline["z"] + 7
    slopes, covariance = np.zeros(2), np.zeros((2, 2))
    for arm in (0, 1):
        rows = data["a"] == arm
        fit = sm.OLS(data["y"][rows], sm.add_constant(np.column_stack([data["x"], data["z"]])[rows])).fit()
        slopes += fit.params[1:]
        covariance += np.mean(fit.resid**2) * fit.normalized_cov_params[1:, 1:]
    expected = pdist(
        np.column_stack([baseline["x"], baseline["z"]]),
        lambda a, b: ((a - b) @ slopes) ** 2 + (a - b) @ covariance @ (a - b),
    )
    result = finestrat.plan(baseline, pilot=data, covariates=["x", "z"], share=0.5, **ROLES)
    assert (result.match_on, result.distance) == (["fs_plan_pen1", "fs_plan_pen2"], "raw")
    assert 4 * pdist(
        np.column_stack([result.data[name] for name in result.match_on]), "sqeuclidean"
    ) == approx(expected)


def test_ridges_closed_form_is_leave_one_out():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(25, 3)), rng.normal(size=25)
    fit = learners._ridge_path(x, y, lambda rows: rows, np.array([0.2]), "ridge")
    assert fit.held_out == approx(cross_val_predict(Ridge(0.2 * 25), x, y, cv=LeaveOneOut()))
    assert fit.predict(2 * x) == approx(Ridge(0.2 * 25).fit(x, y).predict(2 * x))


def test_auto_takes_the_forest_where_it_predicts_better_whatever_the_units():
    data = pilot(600, slope=0)
    data["y"] += 4 * (np.sin(9 * data["x"]) > 0)
    first, tiny = (
        finestrat.plan(pool(200), pilot=data | {"y": data["y"] * scale}, covariates="x", **ROLES)
        for scale in (1, 2.0**-40)
    )
    assert first.to_dict()["model"] == "forest" and first.gain > 2
    assert tiny.gain == approx(first.gain)


def test_covariates_that_predict_nothing_promise_no_gain():
    gains = []
    for seed in range(40):
        noise = dict(zip("bcefghij", np.random.default_rng([seed, 9]).normal(size=(8, 120)), strict=True))
        gains.append(
            finestrat.plan(pilot=pilot(120, seed, slope=0) | noise, covariates=list(noise), **ROLES).gain
        )
    assert abs(np.mean(gains)) < 0.02


def test_without_an_index_the_covariates_are_matched_on():
    data = pilot(200, slope=0)
    data |= {"x": np.arange(200) // 2 % 2, "y": np.arange(200) // 4 % 5}
    result = finestrat.plan({"x": np.arange(50) % 2}, pilot=data, covariates="x", learner="ridge", **ROLES)
    assert (result.match_on, result.distance) == (["x"], "standardized")
    assert result.gain == approx(0, abs=1e-9)


def test_text_covariates_are_coded_by_the_pilots_levels():
    data = pilot(2000, slope=0)
    data |= {
        "region": np.array(["north", "east", "south", "west"])[data["s"]],
        "y": data["y"] + 5 * data["s"],
    }
    baseline = {"region": ["west", "east", "west", "moon", None]}
    result = finestrat.plan(baseline, pilot=data, covariates="region", learner="ridge", **ROLES)
    assert result.data["fs_plan_index"] == approx([15.5, 5.5, 15.5, 8, 8], abs=0.3)
    assert codes(result) == ["pilot_differs"]


@pytest.mark.parametrize(("n", "strata", "share"), [(128, 8, 1 / 2), (203, 1, 3 / 5)])
def test_the_allowance_for_imperfect_matches_is_near_what_assign_leaves(n, strata, share):
    rng, allowed, left = np.random.default_rng(0), [], []
    for seed in range(150):
        s = rng.integers(strata, size=n)
        index = rng.normal(size=n) + s / 2
        data = finestrat.assign(
            {"h": index, "s": s}, match_on="h", strata="s", share=share, leftovers="random", seed=seed
        ).data
        left.append(finestrat.ate(data, outcome="h").estimate[0] ** 2)
        allowed.append(imbalance(index, s, share, counted=True) / n**2)
    assert np.mean(allowed) == approx(np.mean(left), rel=0.35)


@pytest.mark.parametrize("learner", ["ridge", "linear"])
def test_under_sampling_the_stated_variance_is_what_the_study_reports(learner):
    """The effect varies in a direction of its own, so groups cannot be tight in it and in the index."""
    rng = np.random.default_rng(0)

    def outcome(table, arm):
        return 5 * table["x"] + 6 * table["z"] * (arm - 0.5) + rng.normal(size=len(arm))

    data, baseline = pilot(4000), pool(600)
    data["y"] = outcome(data, data["a"])
    planned = finestrat.plan(
        baseline, pilot=data, covariates=["x", "z"], budget=120, learner=learner, **ROLES
    )
    groups, reported = {"match_on": planned.match_on, "distance": "raw", "leftovers": "random"}, []
    for seed in range(100, 120):
        study = finestrat.sample(planned.data, rate="fs_plan_rate", seed=seed, **groups).data
        study = finestrat.assign(study, share="fs_plan_share", seed=seed, **groups).data
        reported.append(finestrat.ate(study | {"y": outcome(study, study["fs_arm"])}, outcome="y").std_error)
    assert planned.std_error**2 == approx(np.mean(np.square(reported)), rel=0.15)


def test_boosting_finds_a_step_and_predicts_no_row_from_itself():
    rng = np.random.default_rng(0)
    x, noise = rng.uniform(-1, 1, (400, 2)), rng.standard_normal(400)
    y = 4 * (x[:, 0] > 0) + noise
    tuned = learners.learn(x, y, "boosting", 0)
    assert np.mean((y - tuned.predict(x)) ** 2) < noise.var() < tuned.error(y) < 1.3
