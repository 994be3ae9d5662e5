"""SAT, SFE and 2S against linearmodels and against Bugni and Gao's equations as they print them."""

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS
from scipy import stats

import finestrat
from tests.estimation.trials import ATE, LATE, codes, strata


def exactly(value):
    return pytest.approx(value, rel=1e-10, abs=1e-12)


@pytest.fixture(scope="module")
def data():
    return strata((0.3, 0.5, 0.6, 0.7))


def saturated(data):
    dummies = pd.get_dummies(data["s"], dtype=float)
    parts = (
        dummies.mul(factor, axis=0).add_prefix(name)
        for name, factor in (("g", 1), ("b", data["d"]), ("z", data["z"]))
    )
    return IV2SLS(data["y"], *parts).fit(cov_type="robust")


def paper(data, tau):
    """Equations (3.3), (3.4), (3.6), (4.4) and (5.4)."""
    fit, n = saturated(data), len(data)
    u, a, d, s = fit.resids, data["z"], data["d"], data["s"]
    gamma, beta = fit.params.filter(like="g").to_numpy(), fit.params.filter(like="b").to_numpy()
    n_s, n_a, n_d, n_ad = (np.bincount(s, column) for column in (np.ones(n), a, d, a * d))
    d1, d0, pi = n_ad / n_a, (n_d - n_ad) / (n_s - n_a), n_a / n_s
    p_c = np.sum(n_s / n * (d1 - d0))
    beta_sat = np.sum(n_s / n * (d1 - d0) / p_c * beta)
    gap = beta - beta_sat

    def arm_term(arm, count, take_up):
        takers = (d == 1) * (a == arm) * (u + ((1 - take_up) * gap)[s]) ** 2
        others = (d == 0) * (a == arm) * (u - (take_up * gap)[s]) ** 2
        return np.sum((n_s / count) ** 2 * np.bincount(s, takers + others) / n)

    v_sat = (
        arm_term(1, n_a, d1) + arm_term(0, n_s - n_a, d0) + np.sum(n_s / n * (d1 - d0) ** 2 * gap**2)
    ) / p_c**2
    v_sfe = np.sum(n_s / n * tau * (1 - 2 * pi) ** 2 / (pi * (1 - pi)) * (d1 - d0) ** 2 * gap**2) / p_c**2
    bracket = (pi * d0 + (1 - pi) * d1) * gap - np.sum(n_d / n * gap) + gamma - np.sum(n_s / n * gamma)
    v_2s = np.sum(n_s / n * tau / (pi * (1 - pi) * p_c**2) * bracket**2)
    return beta_sat, {"sat": v_sat / n, "sfe": (v_sat + v_sfe) / n, "2s": (v_sat + v_2s) / n}


def test_sat_is_the_saturated_regression(data):
    result = finestrat.late(data, **LATE)
    assert result.estimate[0] == exactly(paper(data, 0)[0])
    assert result.by_stratum["estimate"] == exactly(saturated(data).params.filter(like="b").to_numpy())
    assert result.by_stratum["std_error"] == exactly(saturated(data).std_errors.filter(like="b").to_numpy())


@pytest.mark.parametrize("vce", ["unadjusted", "robust", "cluster"])
@pytest.mark.parametrize("small", [False, True])
@pytest.mark.parametrize("estimator", ["sfe", "2s"])
@pytest.mark.parametrize("covariates", [[], ["h1", "h2"]])
def test_sfe_and_2s_are_the_dummy_regressions(data, estimator, covariates, vce, small):
    data = data.assign(one=1.0, village=np.arange(len(data)) % 60)
    exog = pd.get_dummies(data["s"], prefix="s", dtype=float) if estimator == "sfe" else data[["one"]]
    settings = (
        {"cov_type": "clustered", "clusters": data["village"]} if vce == "cluster" else {"cov_type": vce}
    )
    fit = IV2SLS(data["y"], exog.join(data[covariates]), data["d"], data["z"]).fit(debiased=small, **settings)
    cluster = "village" if vce == "cluster" else None
    options = {
        "estimator": estimator,
        "covariates": covariates,
        "vce": vce,
        "small": small,
        "cluster": cluster,
    }
    result = finestrat.late(data, **LATE, **options)
    assert (result.estimate[0], result.std_error[0]) == (
        exactly(fit.params["d"]),
        exactly(fit.std_errors["d"]),
    )
    assert result.df == (None if not small else 59 if cluster else fit.df_resid)


@pytest.mark.parametrize("estimator", ["sat", "sfe", "2s"])
@pytest.mark.parametrize("tau", [0, 1, 0.3, "tau"])
def test_variances_are_the_papers(data, estimator, tau):
    by_stratum = np.array([0, 0.2, 0.7, 1])
    result = finestrat.late(
        data.assign(tau=by_stratum[data["s"]]), **LATE, estimator=estimator, tau=tau, vce="car"
    )
    assert result.vcov[0, 0] == exactly(paper(data, by_stratum if tau == "tau" else tau)[1][estimator])


@pytest.mark.parametrize("estimator", ["sat", "sfe", "2s"])
def test_ate_is_late_under_full_compliance(data, estimator):
    options = {"estimator": estimator, "scheme": "srs"}
    complied, effect = (
        finestrat.late(data.assign(d=data["z"]), **LATE, **options),
        finestrat.ate(data, **ATE, **options),
    )
    assert (complied.estimate, complied.std_error) == (exactly(effect.estimate), exactly(effect.std_error))
    assert complied.to_dict()["first_stage_f"] == [None]


def test_first_stage_and_itt_are_effects_of_assignment(data):
    result = finestrat.late(data, **LATE)
    first, itt = (finestrat.ate(data, **{**ATE, "outcome": name}) for name in ("d", "y"))
    assert (result.first_stage, result.first_stage_std_error) == (
        exactly(first.estimate),
        exactly(first.std_error),
    )
    assert (result.itt, result.itt_std_error) == (exactly(itt.estimate), exactly(itt.std_error))
    assert result.first_stage_f == exactly(first.statistic**2)
    assert result.compliers == exactly(first.estimate)
    assert result.always_takers + result.never_takers == exactly(1 - first.estimate)


@pytest.mark.parametrize(("compliance", "shape"), [(0.6, "interval"), (0.03, "rays"), (0.0, "line")])
def test_anderson_rubin_set_inverts_the_test(data, compliance, shape):
    rng = np.random.default_rng(3)
    weak = data.assign(d=1.0 * (rng.random(len(data)) < 0.3 + compliance * data["z"]))
    weak["y"] = rng.normal(size=len(data)) + (shape == "rays") * data["z"]
    result = finestrat.late(weak, **LATE, level=90, null=0.4)
    low, high = result.anderson_rubin["low"], result.anderson_rubin["high"]

    def p_value(effect):
        return finestrat.ate(weak.assign(y=weak["y"] - effect * weak["d"]), **ATE).p_value[0]

    ends = [end for end in (*low, *high) if np.isfinite(end)]
    assert (len(low), len(ends)) == {"interval": (1, 2), "rays": (2, 2), "line": (1, 0)}[shape]
    assert [p_value(end) for end in ends] == pytest.approx([0.1] * len(ends))
    for effect in (-1e3, -3, 0, 0.1, 3, 1e3):
        assert ((low <= effect) & (effect <= high)).any() == (p_value(effect) >= 0.1)
    assert result.anderson_rubin_p_value[0] == exactly(p_value(0.4))
    assert (
        ("weak_first_stage" in codes(result))
        == ("Anderson-Rubin 90%" in result.summary())
        == (shape != "interval")
    )


def test_primitives_recover_the_population():
    rng = np.random.default_rng(4)
    n = 400_000
    kind, z = rng.choice(3, n, p=[0.5, 0.2, 0.3]), rng.integers(2, size=n)
    d = np.choose(kind, [z, 1, 0])
    cell = np.where(kind == 0, d, kind + 1)
    means, variances = np.array([0, 1, 3, -2]), np.array([0.5, 3, 1, 2])
    y = 100 + rng.normal(means[cell], np.sqrt(variances[cell]))
    found = finestrat.late({"y": y, "d": d, "z": z, "s": np.arange(n) % 2}, **LATE).primitives
    for name, mean, variance in zip(
        ("y0_compliers", "y1_compliers", "y1_always_takers", "y0_never_takers"), means, variances, strict=True
    ):
        assert found[f"mean_{name}"] == pytest.approx([100 + mean] * 2, abs=0.05)
        assert found[f"var_{name}"] == pytest.approx([variance] * 2, abs=0.12)
    assert [found[name][0] for name in ("compliers", "always_takers", "never_takers")] == pytest.approx(
        [0.5, 0.2, 0.3], abs=0.01
    )


@pytest.mark.parametrize("level", [0.5, 0.9, 99.9999])
def test_tests_and_intervals(data, level):
    result = finestrat.late(data, **LATE, null=1.2, level=level, vce="car")
    fraction = level if level < 1 else level / 100
    assert (result.conf_low[0], result.conf_high[0]) == pytest.approx(
        stats.norm.interval(fraction, result.estimate[0], result.std_error[0])
    )
    assert result.p_value == exactly(2 * stats.norm.sf(abs(result.estimate - 1.2) / result.std_error))
    assert result.conf_int().to_numpy().ravel() == exactly([result.conf_low[0], result.conf_high[0]])


def test_a_warning_when_shares_differ_and_only_then(data):
    with pytest.warns(finestrat.FinestratWarning, match="inconsistent") as caught:
        finestrat.late(data, **LATE, estimator="sfe")
    assert caught[0].filename == __file__
    assert codes(finestrat.late(data, **LATE)) == []
    for seed in range(30):
        assert codes(finestrat.ate(strata(seed=seed), **ATE, estimator="2s", scheme="srs")) == []
        blocks = strata((0.5,) * 12, seed=seed)
        blocks["z"] = blocks.groupby("s").cumcount() % 2
        survivors = blocks.sample(frac=0.75, random_state=seed)
        assert "shares_differ" not in codes(finestrat.ate(survivors, **ATE, estimator="2s"))


def test_a_stratum_without_an_arm_is_left_out_with_a_warning(data):
    result = finestrat.ate(pd.concat([data, data[data["z"] == 1].head(7).assign(s=99)]), **ATE)
    assert (result.n, result.n_strata, codes(result)) == (len(data), 4, ["strata_left_out"])
    assert "1 stratum (99), with 7 units" in result.notes[0]
    assert result.vcov == exactly(finestrat.ate(data, **ATE).vcov)


@pytest.mark.parametrize("estimator", ["sfe", "2s"])
def test_coin_flips_with_three_arms_by_simulation(estimator):
    rng = np.random.default_rng(5)
    estimates, matrices = [], []
    for _ in range(1500):
        s, z = rng.integers(3, size=900), rng.choice(3, 900, p=[0.6, 0.25, 0.15])
        y = (s - 1) * np.array([1, 5, -3])[z] + rng.normal(size=900)
        result = finestrat.ate({"y": y, "z": z, "s": s}, **ATE, estimator=estimator, scheme="srs")
        estimates.append(result.estimate)
        matrices.append(result.vcov)
    assert np.diag(np.mean(matrices, axis=0)) == pytest.approx(np.var(estimates, axis=0), rel=0.12)
