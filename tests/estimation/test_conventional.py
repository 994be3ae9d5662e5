"""`ivreg`, and the `crosscheck` option of `ate` and `late`."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import finestrat
from tests.estimation.test_real_trials import clustered, with_attrition
from tests.estimation.trials import ATE, LATE, designed, strata, tuples
from tests.stata.session import load, session

IV = {"outcome": "y", "endog": "d", "instruments": "z"}
UNEVEN = strata((0.3, 0.5, 0.6, 0.7)).assign(kind=lambda data: np.where(data["h2"] > 1, "b $x", "a`"))
REFITS = {
    "sat": (with_attrition(UNEVEN), LATE),
    "sfe": (UNEVEN, {**LATE, "estimator": "sfe", "covariates": ["h1", "kind"]}),
    "2s": (UNEVEN, {**LATE, "estimator": "2s", "covariates": "h1"}),
    "naive with weights": (UNEVEN, {**LATE, "covariates": "h1", "adjust": "naive"}),
    "adaptive in large strata": (strata(), {**LATE, "covariates": "h1"}),
    "a stratum without an arm": (pd.concat([UNEVEN, UNEVEN.head(1).assign(s=9)]), ATE),
    "plin with attrition": (
        with_attrition(tuples([0, 1], 60)),
        {**LATE, "covariates": "h1", "adjust": "plin"},
    ),
    "fe with controls": (
        tuples([0, 1, 1], 40),
        {**ATE, "covariates": "h1", "adjust": "fe", "strata_controls": "psi"},
    ),
    "three arms, two outcomes": (
        designed([0, 1, 2], 30),
        {"outcome": ["y", "h2"], "control": 1, "covariates": "h1", "adjust": "lin"},
    ),
    "clusters": (clustered()[1], {"outcome": "y", "cluster_weights": "cluster"}),
    "sampling rates": (
        designed([0, 1], 40).assign(fs_rate=lambda data: np.where(data["s"] < 20, 0.2, 0.5)),
        {"outcome": "y"},
    ),
}


def estimate(data, options):
    return (finestrat.late if "treatment" in options else finestrat.ate)(data, **options, crosscheck=True)


@pytest.mark.parametrize(("data", "options"), REFITS.values(), ids=REFITS)
def test_linearmodels_gives_the_estimate_and_the_robust_error(data, options):
    result = estimate(data, options)
    assert result.crosscheck["refit_estimate"] == pytest.approx(result.estimate, rel=1e-10)
    conventional = {**options, "vce": "robust" if result.n_clusters is None else "cluster"}
    robust = estimate(data, conventional)
    assert result.crosscheck["refit_std_error"] == pytest.approx(robust.std_error, rel=1e-10)
    # regress allows for its coefficients, and ivregress does not.
    printed = estimate(data, {**conventional, "small": "treatment" not in options})
    assert result.robust_std_error == pytest.approx(printed.std_error, rel=1e-10)
    assert result.ivregress.splitlines()[-1].startswith("ivregress 2sls") and not {"$", "`", '"'} & set(
        result.ivregress
    )


@pytest.mark.parametrize(("data", "options"), REFITS.values(), ids=REFITS)
def test_the_stata_commands_give_the_estimate_in_the_test_interpreter(data, options, tmp_path):
    result, stata, found = estimate(data, options), session(tmp_path, tmp_path), []
    load(stata, data.reset_index(drop=True))
    each = len(result.terms) // len(result.outcomes)
    for line in result.ivregress.splitlines():
        stata.run(line)
        if line.startswith("ivregress"):
            found += list(stata.e["b"].values[0, :each])
    assert found == pytest.approx(result.estimate, rel=1e-8)


def test_many_dummies_are_absorbed():
    result = estimate(tuples([0, 1], 2000), {**LATE, "estimator": "sfe", "covariates": "h1"})
    assert result.crosscheck["refit_estimate"] == pytest.approx(result.estimate, rel=1e-10)


def test_a_method_without_a_regression_says_so():
    result = estimate(UNEVEN, {**LATE, "covariates": "h1", "adjust": "tom"})
    assert (result.crosscheck, result.notes) == (None, ["crosscheck: no one regression gives adjust tom."])


def test_ivreg_without_endog_is_weighted_least_squares():
    fit = smf.wls("y ~ h1 + kind", UNEVEN, weights=UNEVEN["h2"]).fit()
    result = finestrat.ivreg(UNEVEN, outcome="y", covariates=["kind", "h1"], weights="h2", small=True)
    assert result.terms == ["b $x.kind", "h1", "_cons"]
    assert np.c_[result.estimate, result.std_error, result.p_value] == pytest.approx(
        np.c_[fit.params, fit.bse, fit.pvalues][[1, 2, 0]]
    )
    assert (result.r_squared, result.joint_chi2 / 2) == pytest.approx((fit.rsquared, fit.fvalue))


def test_ivreg_drops_what_stata_would():
    data = UNEVEN.assign(twice=2 * UNEVEN["h1"], w=1.0 * (UNEVEN.index >= 3), far=UNEVEN["y"] + 1e9)
    result = finestrat.ivreg(
        data, **{**IV, "outcome": "far", "instruments": ["z", "h1"]}, covariates=["h1", "twice"], weights="w"
    )
    plain = finestrat.ivreg(data.iloc[3:], **IV, covariates="h1")
    assert result.notes == ["Left out: 3 rows without w.", "Dropped as constant or collinear: twice."]
    assert (result.estimate[:2], result.std_error) == (
        pytest.approx(plain.estimate[:2]),
        pytest.approx(plain.std_error),
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instruments": None}, "not identified"),
        ({"covariates": "z"}, "not identified"),
        ({"covariates": "d"}, "d is constant or collinear"),
        ({"weights": "h1"}, "h1 is negative"),
        ({"vce": "cluster"}, "give both"),
        ({"covariates": "y"}, "y is the outcome"),
    ],
)
def test_ivreg_refusals(options, message):
    with pytest.raises(finestrat.InputError, match=message):
        finestrat.ivreg(UNEVEN, **{**IV, **options})
