"""Each estimand against statsmodels, linearmodels or its score written out."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from linearmodels.iv import IV2SLS
from scipy import stats

import finestrat
from tests.estimation.test_group_variances import groups_formula
from tests.estimation.test_real_trials import clustered, same, with_attrition
from tests.estimation.trials import LATE, codes, designed, strata

DATA = designed([0, 0, 1], 80).eval("w = 0.5 + h2").eval("f = 1 * (h1 > 0)").eval("event = 1 * (y > 0)")
LITERAL = {"outcome": "y", "vce": "groups"}


def exactly(value):
    return pytest.approx(value, rel=1e-8)


def in_arm(values, how="mean"):
    return values.groupby(DATA["z"]).transform(how)


def has_score(result, score, term=0):
    return result.vcov[term, term] == exactly(groups_formula(DATA, score))


def is_regression(result, fit, *names):
    return (result.estimate, result.std_error) == (
        exactly(fit.params[list(names)].to_numpy()),
        exactly(fit.bse[list(names)].to_numpy()),
    )


def test_weights():
    fit = smf.wls("y ~ z", DATA, weights=DATA["w"]).fit(cov_type="HC0")
    assert is_regression(finestrat.ate(DATA, outcome="y", weights="w", vce="robust"), fit, "z")
    result = finestrat.ate(DATA, **LITERAL, weights="w")
    assert has_score(result, DATA["w"] * fit.resid / in_arm(DATA["w"]))
    assert (result.control_mean[0], result.control_mean_weighted) == (exactly(fit.params["Intercept"]), True)
    assert same(result, finestrat.ate(DATA.eval("w = 1000 * w"), **LITERAL, weights="w"))


def test_cluster_size_is_a_weight_of_true_size_over_rows():
    people = clustered()[1].eval("size = 20 + village % 7")
    people["w"] = people["size"] / people.groupby("village")["y"].transform("size")
    result = finestrat.ate(people, **LITERAL, cluster_size="size")
    assert result.estimate[0] == exactly(smf.wls("y ~ z", people, weights=people["w"]).fit().params["z"])
    assert same(result, finestrat.ate(people, **LITERAL, weights="w"))


@pytest.mark.parametrize("command", [finestrat.ate, finestrat.late])
def test_a_subgroup_is_an_outcome_that_is_missing_outside_it(command):
    options = LITERAL | ({"treatment": "d"} if command is finestrat.late else {})
    masked = DATA.assign(y0=DATA["y"].where(DATA["f"] == 0), y1=DATA["y"].where(DATA["f"] == 1))
    result, apart = command(DATA, **options, by="f"), command(masked, **options | {"outcome": ["y0", "y1"]})
    gap, table = np.array([-1, 1]), result.heterogeneity
    assert same(result, apart)
    assert (table["estimate"][0], table["std_error"][0] ** 2) == (
        exactly(gap @ apart.estimate),
        exactly(gap @ apart.vcov @ gap),
    )
    assert table["joint_p_value"] == exactly(table["p_value"])


def test_the_joint_test_of_three_subgroups_is_the_interacted_regressions():
    data = strata((0.5,)).assign(g=lambda data: data.index % 3)
    fit = smf.ols("y ~ z * C(g)", data).fit(cov_type="HC0")
    result = finestrat.ate(data, outcome="y", assignment="z", by="g", vce="robust")
    test = fit.wald_test("z:C(g)[T.1] = 0, z:C(g)[T.2] = 0", scalar=True)
    assert result.heterogeneity["joint_p_value"] == exactly([test.pvalue] * 2)


def test_a_thin_subgroup_is_named_and_a_late_one_is_suspect():
    result = finestrat.ate(DATA.assign(g=np.where(DATA.index < 2, 9, DATA["f"])), outcome="y", by="g")
    (warning,) = (each for each in result.warnings if each.code == "thin_subgroup")
    assert len(result.terms) == 2 and "9" in warning.message
    assert "suspect_subgroup" in codes(finestrat.ate(DATA, outcome="y", by="d"))
    assert codes(finestrat.ate(DATA, outcome="y", by="f")) == []


def test_the_slope_of_the_effect():
    fit = smf.ols("y ~ z * h1", DATA).fit(cov_type="HC0")
    result = finestrat.ate(DATA, outcome="y", interact="h1", vce="robust")
    assert result.terms == ["fs_arm", "fs_arm#h1"]
    assert (result.estimate[1], result.std_error[1]) == (
        exactly(fit.params["z:h1"]),
        exactly(fit.bse["z:h1"]),
    )
    centred = DATA["h1"] - in_arm(DATA["h1"])
    assert has_score(
        finestrat.ate(DATA, **LITERAL, interact="h1"), centred * fit.resid / in_arm(centred**2), 1
    )


@pytest.mark.parametrize(
    ("scale", "family"), [("ratio", sm.families.Poisson()), ("odds", sm.families.Binomial())]
)
def test_ratios_are_generalized_linear_models(scale, family):
    fit = smf.glm("event ~ z", DATA, family=family).fit(cov_type="HC0", tol=1e-14)
    assert is_regression(finestrat.ate(DATA, outcome="event", scale=scale, vce="robust"), fit, "z")
    mean, result = in_arm(DATA["event"]), finestrat.ate(DATA, outcome="event", scale=scale, vce="groups")
    assert has_score(result, (DATA["event"] - mean) / family.variance(mean))
    assert f"{np.exp(result.estimate[0]):.6g}" in result.summary()


def standardized(name):
    """The effect in control SDs, and its score."""
    residual, control = DATA[name] - in_arm(DATA[name]), DATA["z"] == 0
    sd = DATA[name][control].std()
    effect = DATA.groupby("z")[name].mean().diff()[1] / sd
    return effect, residual / sd + control * effect * (residual**2 / np.mean(residual[control] ** 2) - 1) / 2


def test_effects_in_control_sds():
    result, (effect, score) = finestrat.ate(DATA, **LITERAL, scale="sd"), standardized("y")
    assert result.estimate[0] == exactly(effect) and has_score(result, score)


def test_the_index_of_kling_liebman_and_katz():
    result = finestrat.ate(DATA, outcome=["y", "d", "h2"], index="mean", reverse="h2", vce="groups")
    effects, scores = zip(*map(standardized, ["y", "d", "h2"]), strict=True)
    assert (result.terms[3], result.estimate[3]) == ("index:fs_arm", exactly(np.dot([1, 1, -1], effects) / 3))
    assert has_score(result, (scores[0] + scores[1] - scores[2]) / 3, 3)
    assert result.p_value_holm[3] == result.p_value[3]


def test_the_index_of_anderson():
    names = ["y", "h1", "event"]
    weights = np.linalg.inv((DATA[names] / DATA.loc[DATA["z"] == 0, names].std()).cov()).sum(axis=0)
    effects = [standardized(name)[0] for name in names]
    assert finestrat.ate(DATA, outcome=names, index="icw").estimate[3] == exactly(
        weights @ effects / weights.sum()
    )


@pytest.mark.parametrize("level", [0.27, 0.51])
def test_quantiles(level):
    result = finestrat.ate(DATA, **LITERAL, quantiles=level)
    fit = smf.quantreg("y ~ z", DATA).fit(level, p_tol=1e-10, max_iter=10_000)
    assert result.estimate[0] == pytest.approx(fit.params["z"], abs=1e-4)

    def score(own):
        step = 1.96 * np.sqrt(level * (1 - level) / len(own))
        low, middle, high = np.quantile(own, [level - step, level, level + step], method="inverted_cdf")
        return (level - (own <= middle)) * (high - low) / (2 * step)

    scores = in_arm(DATA["y"], score)
    assert result.vcov[0, 0] == pytest.approx(groups_formula(DATA, scores - in_arm(scores)), rel=0.05)
    assert "tied_quantile" in codes(finestrat.ate(DATA.round({"y": -1}), outcome="y", quantiles=level))


def test_a_dose_is_two_stage_least_squares():
    data = DATA.eval("hours = d * (1 + h2)")
    fit = IV2SLS.from_formula("y ~ 1 + [hours ~ z]", data).fit(cov_type="robust")
    result = finestrat.late(data, outcome="y", treatment="hours", dose=True, vce="robust")
    assert (result.estimate[0], result.std_error[0]) == (
        exactly(fit.params["hours"]),
        exactly(fit.std_errors["hours"]),
    )


LOST = DATA.assign(y=DATA["y"].mask((DATA.index % 8 == 0) | ((DATA["z"] == 0) & (DATA.index % 5 == 1))))


@pytest.mark.parametrize("control", [0, 1])
def test_lees_bounds_trim_the_arm_that_responds_more(control):
    rates, (untreated, treated) = (
        LOST["y"].notna().groupby(LOST["z"]).mean(),
        (LOST["y"][LOST["z"] == arm].dropna() for arm in (0, 1)),
    )
    kept = np.clip(len(treated) * rates[0] / rates[1] - np.arange(len(treated)), 0, 1)
    ends = (
        np.array([np.average(np.sort(treated), weights=own) for own in (kept, kept[::-1])]) - untreated.mean()
    )
    table = finestrat.ate(LOST, **LITERAL, bounds="lee", control=control).bounds
    assert [table["lower"][0], table["upper"][0]] == exactly(np.sort(-ends if control else ends))
    # Imbens and Manski's equation 7.
    errors = table["lower_std_error"][0], table["upper_std_error"][0]
    critical = (table["lower"][0] - table["conf_low"][0]) / errors[0]
    assert stats.norm.cdf(critical + np.ptp(ends) / max(errors)) - stats.norm.cdf(-critical) == exactly(0.95)


def test_manskis_bounds_fill_in_the_extremes():
    table, extremes = (
        finestrat.ate(LOST, outcome="y", bounds="manski").bounds,
        (LOST["y"].min(), LOST["y"].max()),
    )
    for end, fills in (("lower", extremes), ("upper", extremes[::-1])):
        filled = finestrat.ate(
            LOST.assign(y=LOST["y"].fillna(pd.Series(np.where(LOST["z"], *fills)))), outcome="y"
        )
        assert (table[end], table[f"{end}_std_error"]) == (
            exactly(filled.estimate),
            exactly(filled.std_error),
        )


def test_the_attrition_tables_are_effects_on_being_missing_and_on_the_stayers_baselines():
    data = with_attrition(DATA)
    result = finestrat.ate(data, outcome="y", covariates="h1")
    lost = finestrat.ate(data.assign(lost=data["y"].isna()), outcome="lost")
    stayers = finestrat.ate(data.assign(h1=data["h1"].mask(data["y"].isna())), outcome="h1")
    assert result.attrition["rate"] == exactly(data["y"].isna().groupby(data["z"]).mean().to_numpy())
    assert result.attrition["p_value"][1] == exactly(lost.p_value[0])
    assert result.attrition_balance["p_value"] == exactly(stayers.p_value)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"quantiles": 0.5, "scale": "ratio"}, "take the log"),
        ({"scale": "odds"}, "from 0 to 1"),
        ({"index": "mean"}, "two or more outcomes"),
        ({"reverse": "y"}, "needs `index`"),
        ({"bounds": "lee", "scale": "sd"}, "own units"),
        ({"baseline": ["h1", "h2"]}, "one column for each outcome"),
        ({"by": "y"}, "came from the trial"),
        ({"weights": "h1"}, "negative"),
        ({"cluster_size": "w"}, "cluster"),
        ({"contrasts": "__import__('os')"}, "contrasts"),
        ({"contrasts": "1 - 1"}, "compares nothing"),
    ],
    ids=str,
)
def test_what_has_no_meaning_is_refused(options, reason):
    with pytest.raises(finestrat.InputError, match=reason):
        finestrat.ate(DATA, outcome="y", **options)


@pytest.mark.parametrize(
    ("contrast", "weights"),
    [("2 - 1", [-1, 1, 0]), ("(1 + 2)/2 - 0", [0.5, 0.5, 0]), ("3 - 0.5*1 - 0.5*2", [-0.5, -0.5, 1])],
)
def test_a_contrast_is_any_linear_combination(contrast, weights):
    result = finestrat.late(designed([0, 1, 2, 3], 40), **LATE, contrasts=contrast, vce="groups")
    assert result.contrasts["estimate"][0] == exactly(result.estimate @ weights)
    assert result.contrasts["std_error"][0] ** 2 == exactly(weights @ result.vcov @ weights)


def test_options_combine():
    data = with_attrition(designed([0, 1, 2], 90).eval("w = 0.5 + h2").eval("f = 1 * (psi > 0)")).eval(
        "other = y + h2"
    )
    options = {"weights": "w", "covariates": "h1", "adjust": "lin", "treatment": "d"}
    result = finestrat.late(data, outcome=["y", "other"], by="f", index="mean", **options)
    alone = finestrat.late(data.assign(other=data["other"].where(data["f"] == 1)), outcome="other", **options)
    at = [result.terms.index(f"other:{arm}.fs_arm#1.f") for arm in (1, 2)]
    assert len(result.terms) == 12 and np.isfinite(result.std_error).all()
    assert (result.estimate[at], result.std_error[at]) == (exactly(alone.estimate), exactly(alone.std_error))


def test_covariates_serve_a_slope_as_in_the_interacted_regression():
    data = DATA.eval("y = y + 20 * h2")
    fit, plain = (
        smf.ols(
            "y ~ z * h1 + h2",
            data,
        ).fit(),
        finestrat.ate(data, outcome="y", interact="h1"),
    )
    weighted = smf.wls("y ~ z * h1 + h2", data, weights=1 + data["z"]).fit()
    adjusted = finestrat.ate(data, outcome="y", interact="h1", covariates="h2", side_by_side=True)
    assert adjusted.estimate[1] == pytest.approx(weighted.params["z:h1"], abs=0.1 * fit.bse["z:h1"])
    assert adjusted.std_error[1] < plain.std_error[1] / 2
    assert adjusted.side_by_side["estimate"][:2] == exactly(plain.estimate)
    with pytest.raises(finestrat.InputError, match="gives no slopes"):
        finestrat.ate(data, outcome="y", interact="h1", vce="hc2")


def test_a_slope_between_clusters_keeps_its_calibration_when_it_varies_a_little_within():
    rng, village = np.random.default_rng(0), np.repeat(np.arange(30), 10)
    data = {"village": village, "pair": village // 2, "z": village % 2, "y": rng.normal(size=300)}
    options = {"outcome": "y", "assignment": "z", "strata": "pair", "cluster": "village", "interact": "h"}
    between, within = rng.normal(size=30)[village], rng.normal(size=300)
    df = [
        finestrat.ate({**data, "h": between + by * within}, **options).df_by_term[1] for by in (0, 1e-4, 30)
    ]
    assert df[1] == pytest.approx(df[0], rel=1e-3) and df[2] > df[0] + 2


def test_fixed_effects_with_weights_have_their_own_regressions_error():
    data = DATA.eval("y = y + 5 * (fs_group % 7)").eval("w = 1 + 8 * f")
    fixed, saturated = (finestrat.ate(data, outcome="y", weights="w", estimator=e) for e in ("sfe", "sat"))
    fit = smf.wls("y ~ z + C(fs_group)", data, weights=data["w"]).fit(cov_type="HC2")
    assert fixed.estimate[0] == exactly(fit.params["z"])
    assert (
        fixed.std_error[0] == pytest.approx(fit.bse["z"], rel=0.3)
        and fixed.std_error < saturated.std_error / 2
    )


def test_weights_that_a_clusters_size_overrides_bring_a_warning():
    data = DATA.eval("village = fs_group * 2 + z").eval("size = 50")[["y", "z", "village", "size", "w"]]
    options = {
        "outcome": "y",
        "assignment": "z",
        "cluster": "village",
        "weights": "w",
        "cluster_size": "size",
    }
    assert "design_ignored" in codes(finestrat.ate(data, **options))
    within = data.assign(w=data["w"] / data.groupby("village")["w"].transform("mean"))
    assert "design_ignored" not in codes(finestrat.ate(within, **options))


@pytest.mark.parametrize("option", ["covariates", "baseline", "by", None])
def test_bounds_never_lose_sight_of_those_who_left(option):
    data = designed([0, 1], 60).eval("pair = fs_group").eval("f = 1 * (h1 > 0)")[["y", "z", "pair", "f"]]
    data.loc[::7, ["y", "f"]] = np.nan
    options = {"outcome": "y", "assignment": "z", "strata": "pair", "bounds": "manski"}
    with pytest.raises(finestrat.InputError, match="Bounds must count"):
        finestrat.ate(data, **options, **{option: "f"}) if option else finestrat.ate(data.dropna(), **options)


def test_bounds_without_attrition_say_so():
    assert "no_attrition" in codes(finestrat.ate(DATA, outcome="y", bounds="lee"))


def test_a_tiny_subgroup_does_not_sink_the_joint_test():
    data = DATA[["y", "z", "f"]].copy()
    data.loc[[*data.index[data.z == 0][:2], *data.index[data.z == 1][:2]], "f"] = 2
    whole, rest = (finestrat.ate(d, outcome="y", assignment="z", by="f") for d in (data, data[data.f < 2]))
    assert len(whole.terms) == 3 and "f = 2" in whole.warnings[0].message
    assert (whole.joint_df, whole.joint_chi2) == (2, pytest.approx(rest.joint_chi2, rel=0.02))


def test_subgroups_follow_a_factors_own_order():
    level = pd.cut(DATA["h1"].rank(), 3, labels=["low", "middle", "high"])
    named, numbered = (finestrat.ate(DATA.assign(g=g), outcome="y", by="g") for g in (level, level.cat.codes))
    assert list(named.term_table["subgroup"]) == ["g = low", "g = middle", "g = high"]
    assert same(named, numbered)
