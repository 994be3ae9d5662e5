"""Each method of adjustment against the regression that defines it."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import finestrat
from tests.estimation.trials import ATE, LATE, codes, designed, strata, tuples

COVARIATES = ["h1", "h2"]


def exactly(value):
    return pytest.approx(value, rel=1e-10)


def prepared(data):
    within = data[COVARIATES] - data.groupby("s")[COVARIATES].transform("mean")
    return data.assign(c1=within["h1"], c2=within["h2"], w=data["psi"] - data["psi"].mean())


def by_definition(method, data, outcome, controls):
    data = prepared(data)
    z, p = " + w" * controls, data["z"].mean()
    formulas = {
        "naive": f"z + h1 + h2{z}",
        "lin": f"z * (center(h1) + center(h2){z})",
        "fe": "z + c1 + c2 + w" if controls else "z + h1 + h2 + C(s)",
        "plin": f"z * (c1 + c2{z})",
    }
    if method in formulas:
        return smf.ols(f"{outcome} ~ {formulas[method]}", data).fit().params["z"]
    columns = ["c1", "c2", *["w"] * controls]
    arms = data.groupby("z")[[outcome, *columns]]
    gap = arms.mean().diff().iloc[1]
    if method == "tom":
        one, zero = (arms.get_group(arm).cov(ddof=0).loc[columns, outcome] for arm in (1, 0))
        gamma = np.linalg.solve(
            data[columns].cov(ddof=0), one * np.sqrt((1 - p) / p) + zero * np.sqrt(p / (1 - p))
        )
        return gap[outcome] - gamma @ gap[columns] * np.sqrt(p * (1 - p))
    gaps = data.groupby(["z", "s"])[[outcome, *COVARIATES]].mean()
    estimate = smf.ols(f"{outcome} ~ h1 + h2", gaps.loc[1] - gaps.loc[0]).fit().params["Intercept"]
    if not controls:
        return estimate
    slopes = smf.ols(f"{outcome} ~ {formulas['plin']}", data).fit().params
    return estimate - (slopes["w"] + (1 - p) * slopes["z:w"]) * gap["w"]


@pytest.mark.parametrize("method", ["naive", "lin", "fe", "plin", "go", "tom"])
@pytest.mark.parametrize("arms", [[0, 1], [0, 1, 1], [0, 0, 0, 1, 1]], ids=str)
@pytest.mark.parametrize("controls", [False, True])
def test_each_method_is_its_regression(method, arms, controls):
    data = tuples(arms, 50)
    options = {"covariates": COVARIATES, "adjust": method, "strata_controls": ["psi"] * controls}
    itt, first_stage = (by_definition(method, data, outcome, controls) for outcome in ("y", "d"))
    assert finestrat.ate(data, **ATE, **options).estimate[0] == exactly(itt)
    assert finestrat.late(data, **LATE, **options).estimate[0] == exactly(itt / first_stage)


def test_go_is_plin_for_pairs():
    go, plin = (
        finestrat.ate(designed([0, 1], 51), outcome="y", covariates=COVARIATES, adjust=name)
        for name in ("go", "plin")
    )
    assert (go.estimate, go.vcov) == (exactly(plin.estimate), exactly(plin.vcov))


def test_lin_with_three_arms():
    data = tuples([0, 0, 1, 2], 50)
    fit = smf.ols("y ~ C(z) * (center(h1) + center(h2))", data).fit(cov_type="HC2")
    result, terms = (
        finestrat.ate(data, **ATE, covariates=COVARIATES, adjust="lin", vce="hc2"),
        ["C(z)[T.1]", "C(z)[T.2]"],
    )
    assert result.estimate == exactly(fit.params[terms].to_numpy())
    assert result.vcov == exactly(fit.cov_params().loc[terms, terms].to_numpy())


def test_adaptive_takes_the_smaller_variance_with_the_matching_variables_as_controls():
    chosen = set()
    for seed in range(12):
        data, options = tuples([0, 1, 1], 60, seed), {**ATE, "match_on": "psi", "covariates": COVARIATES}
        rivals = [
            finestrat.ate(data, **options, adjust=name, strata_controls="psi") for name in ("lin", "plin")
        ]
        best, result = min(rivals, key=lambda rival: rival.std_error[0]), finestrat.ate(data, **options)
        assert (result.adjust, result.adjust_chosen) == ("adaptive", [best.adjust])
        assert (result.estimate, result.vcov) == (exactly(best.estimate), exactly(best.vcov))
        chosen.add(best.adjust)
    assert chosen == {"lin", "plin"}


def test_adaptive_in_large_strata_is_lin_with_strata_dummies():
    data = strata()
    dummies = pd.get_dummies(data["s"], prefix="s", drop_first=True, dtype=float).join(data[COVARIATES])
    share = data.groupby("s")["z"].transform("mean")
    weights = np.where(data["z"] == 1, 1 / share, 1 / (1 - share))
    fit = smf.wls(
        f"y ~ z * ({' + '.join(dummies)})", (dummies - dummies.mean()).join(data[["y", "z"]]), weights=weights
    ).fit()
    assert finestrat.ate(data, **ATE, covariates=COVARIATES).estimate[0] == exactly(fit.params["z"])


def test_stratum_is_lin_in_each_stratum():
    data = strata((0.3, 0.5, 0.6, 0.7))
    effects = data.groupby("s").apply(
        lambda rows: smf.ols("y ~ z * (center(h1) + center(h2))", rows).fit().params["z"]
    )
    result = finestrat.ate(data, **ATE, covariates=COVARIATES, adjust="stratum")
    assert result.estimate[0] == exactly(np.average(effects, weights=data.groupby("s").size()))


def test_adaptive_is_efficient_when_shares_and_slopes_vary():
    data = strata((0.2, 0.8), n=4000)
    data["y"] = np.random.default_rng(0).normal(size=4000) + data["z"] + 3 * data["h1"] * (2 * data["s"] - 1)
    result, best, one_slope = (
        finestrat.ate(data, **ATE, covariates="h1", adjust=name) for name in (None, "stratum", "plin")
    )
    assert result.adjust_chosen == ["plin by share"]
    assert (
        result.std_error[0] == pytest.approx(best.std_error[0])
        and result.std_error[0] < 0.7 * one_slope.std_error[0]
    )


@pytest.mark.parametrize("learner", ["forest", "boosting"])
def test_aipw_learns_what_a_line_cannot(learner):
    data = designed([0, 1], 300)
    data["y"] = data["z"] + 4 * np.cos(2 * data["h1"]) + np.random.default_rng(0).normal(size=600)
    options = {"outcome": "y", "covariates": "h1"}
    result = finestrat.ate(data, **options, adjust="aipw", learner=learner, folds=2)
    assert result.std_error[0] < 0.6 * finestrat.ate(data, **options).std_error[0]
    assert abs(result.estimate[0] - 1) < 3 * result.std_error[0]


def test_aipw_is_equation_b1_with_predictions_from_other_folds(monkeypatch):
    def arm_mean(features, values, learner, seed):
        return lambda others: values.mean() + others[:, 0]

    monkeypatch.setattr("finestrat.learners.fit", arm_mean)
    data = designed([0, 0, 1], 20)
    # With a fold for each unit, the prediction in its own arm leaves it out.
    result = finestrat.ate(data, outcome="y", covariates="h1", adjust="aipw", folds=60)
    y, z, h = data["y"], data["z"], (data["h1"] - data["h1"].mean()) / data["h1"].std(ddof=0)
    m1, m0 = (((y * own).sum() - y * own) / (own.sum() - own) + h for own in (z, 1 - z))
    assert result.estimate[0] == exactly(
        np.mean(m1 - m0 + z * (y - m1) / (1 / 3) - (1 - z) * (y - m0) / (2 / 3))
    )


def test_aipw_averages_over_the_pool_and_its_variance_is_right():
    """The effect varies with h, on which the sample is not stratified."""
    rng, found = np.random.default_rng(1), []
    for seed in range(300):
        psi, h = rng.normal(size=(2, 1200))
        pool = finestrat.sample({"psi": psi, "h": h}, match_on="psi", rate="1/4", seed=seed).data
        data = finestrat.assign(pool, match_on="psi", seed=seed).data
        data["y"] = (
            psi + data["fs_arm"] * (4 * h + np.abs(h) - np.sqrt(2 / np.pi)) + rng.normal(size=1200) / 2
        )
        result = finestrat.ate(data, outcome="y", covariates="h", adjust="aipw", learner="ridge", folds=2)
        found.append((result.estimate[0], result.vcov[0, 0]))
    assert "aipw averages its predictions over the whole pool." in result.notes
    estimates, variances = np.array(found).T
    assert np.mean(variances) == pytest.approx(np.mean(estimates**2), rel=0.2)
    assert np.mean(variances) < 0.5 * finestrat.ate(data, outcome="y", covariates="h").vcov[0, 0]
    data["h"] = np.where(data["fs_sampled"] == 1, h, np.nan)
    alone = finestrat.ate(data, outcome="y", covariates="h", adjust="aipw", learner="ridge")
    assert "aipw averages its predictions over the sampled units only." in alone.notes


def test_aipw_is_seeded_and_ignores_row_order():
    data, options = (
        designed([0, 1], 60),
        {"outcome": "y", "treatment": "d", "covariates": COVARIATES, "adjust": "aipw", "learner": "ridge"},
    )
    first = finestrat.late(data, **options).estimate
    assert finestrat.late(data.iloc[::-1], **options).estimate == exactly(first)
    assert finestrat.late(data, **options, seed=1).estimate != exactly(first)


@pytest.mark.parametrize("method", ["fe", "plin", "go", "tom"])
def test_useless_covariates_are_dropped_with_a_note(method):
    data = designed([0, 0, 1], 50).assign(
        one=0.1, twice=lambda data: 2 * data["h1"] - 3, group=lambda data: data["s"] / 7
    )
    plain = finestrat.ate(data, outcome="y", covariates="h1", adjust=method)
    result = finestrat.ate(data, outcome="y", covariates=["one", "h1", "twice", "group"], adjust=method)
    assert (result.estimate, result.vcov) == (exactly(plain.estimate), exactly(plain.vcov))
    assert result.notes[0].endswith("one, twice and group.")


def test_categorical_covariates():
    data = tuples([0, 1], 100).assign(code=lambda data: np.digitize(data["h2"], [0.5, 1.5]))
    data["word"] = data["code"].map({0: "low", 1: "mid", 2: "high"})
    expected = smf.ols("y ~ z + C(code)", data).fit().params["z"]
    for name in ("word", "i.code"):
        assert finestrat.ate(data, **ATE, covariates=name, adjust="naive").estimate[0] == exactly(expected)


def test_missing_covariates():
    data = tuples([0, 1], 100)
    data.loc[::7, "h1"] = np.nan
    dropped = finestrat.ate(data, **ATE, covariates="h1", adjust="lin")
    assert (dropped.n, codes(dropped)) == (171, ["rows_left_out"])
    assert dropped.estimate[0] == exactly(smf.ols("y ~ z * center(h1)", data.dropna()).fit().params["z"])
    kept = finestrat.ate(data, **ATE, covariates="h1", adjust="lin", missing_covariates="indicator")
    filled = data.assign(m=1.0 * data["h1"].isna()).fillna(0)
    assert (kept.n, codes(kept)) == (200, [])
    assert kept.estimate[0] == exactly(smf.ols("y ~ z * (center(h1) + center(m))", filled).fit().params["z"])


def test_side_by_side_shows_what_each_method_gives():
    data, options = designed([0, 1], 60), {"outcome": "y", "treatment": "d", "covariates": COVARIATES}
    table = finestrat.late(data, **options, side_by_side=True).side_by_side.to_frame().set_index("adjust")
    assert list(table.index) == ["none", "naive", "lin", "fe", "plin", "go", "tom", "adaptive"]
    for method, row in table.iterrows():
        alone = finestrat.late(data, **options, adjust=method)
        assert (row["estimate"], row["std_error"]) == (alone.estimate[0], alone.std_error[0])


def test_many_covariates_bring_a_warning_unless_the_variance_is_calibrated():
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 8))).add_prefix("x")
    data, options = designed([0, 1], 40).join(noise), {"outcome": "y", "covariates": list(noise)}
    assert codes(finestrat.ate(data, **options, vce="groups")) == ["many_covariates"]
    assert codes(finestrat.ate(data, **options)) == []
