"""The default variance, against its definition: pseudo-outcomes passed through the literal formula."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import finestrat
from evidence.trials import Trial
from finestrat.inference import calibration, distributions
from tests.estimation.trials import ATE, LATE, codes, designed, strata, tuples

TRIALS = {
    "pairs with one left over": (Trial(21), {}),
    "one of four": (Trial(40, "1/4"), {}),
    "three arms": (Trial(30, "1:1:1"), {}),
    "strata": (Trial(48, strata=4), {}),
    "shares that vary": (Trial(37, "varying"), {}),
    "attrition": (Trial(40, attrition=0.2), {}),
    "two stages": (Trial(30, rate=0.5), {}),
    "waves": (Trial(36, waves=2), {}),
    "unequal clusters": (Trial(16, sizes="unequal"), {}),
    "clusters with covariates": (Trial(16, sizes="unequal", covariates=2, adjust="lin"), {}),
    "the SATE": (Trial(24), {"estimand": "sate"}),
    "too many units to write out": (Trial(140, "1/3", covariates=2, adjust="plin"), {}),
    **{
        name: (Trial(30, "1/3", covariates=2, adjust=name), {})
        for name in ("naive", "lin", "fe", "plin", "go", "tom")
    },
    "stratum": (Trial(40, strata=2, covariates=2, adjust="stratum"), {}),
}


@pytest.mark.parametrize(("trial", "options"), TRIALS.values(), ids=TRIALS)
def test_the_factor_and_the_degrees_of_freedom(trial, options):
    data = pd.DataFrame(trial.run(np.random.default_rng(1)))
    default = trial.estimate(data, **options)
    literal = {**options, "vce": default.vce}
    unit = pd.get_dummies(data["village"] + 1000 * data.get("wave", 0), dtype=float)
    rows = unit[data["y"].notna()].sum()
    pseudo = (unit * np.sqrt(1 / rows + 0.5 / rows[rows > 0].mean())).loc[:, rows > 0].add_prefix("e")
    each = trial.estimate(data.join(pseudo.mask(data["y"].isna(), axis=0)), **literal, outcome=list(pseudo))
    n_terms, plain = len(default.terms), trial.estimate(data, **literal)
    for term in range(n_terms):
        form = each.vcov[term::n_terms, term::n_terms]
        factor = np.square(each.estimate[term::n_terms]).sum() / np.trace(form)
        assert default.vcov[term, term] == pytest.approx(factor * plain.vcov[term, term], rel=1e-8)
        assert default.df_by_term[term] == pytest.approx(
            np.trace(form) ** 2 / np.square(form).sum(), rel=1e-8
        )
    assert default.df == default.df_by_term.min() and plain.df is None
    assert default.p_value == pytest.approx(2 * stats.t.sf(abs(default.statistic), default.df_by_term))


def test_pairs_get_the_paired_t_test():
    data = tuples([0, 1], 10)
    pairs = data.pivot_table("y", "s", "z")
    test, result = stats.ttest_rel(pairs[1], pairs[0]), finestrat.ate(data, **ATE)
    assert (result.conf_low[0], result.conf_high[0]) == pytest.approx(tuple(test.confidence_interval()))
    assert "t with 9 degrees of freedom" in result.summary()


def test_small_changes_nothing_under_auto_and_calibrates_a_named_design_variance():
    data = designed([0, 0, 1], 12)
    default = finestrat.ate(data, outcome="y")
    for vce in ("auto", "groups"):
        result = finestrat.ate(data, outcome="y", vce=vce, small=True)
        assert (result.vcov, result.df) == (default.vcov, default.df)


@pytest.mark.parametrize("covariates", [[], ["h1", "h2"]])
@pytest.mark.parametrize("data", [designed([0, 1], 700), designed([0, 0, 1], 500), strata(n=1500)], ids=len)
def test_no_jump_where_large_trials_take_closed_forms(data, covariates, monkeypatch):
    quick = finestrat.ate(data, **ATE, covariates=covariates)
    monkeypatch.setattr(calibration, "MANY_UNITS", 10**9)
    exact = finestrat.ate(data, **ATE, covariates=covariates)
    assert quick.df != exact.df
    assert quick.conf_high - quick.estimate == pytest.approx(exact.conf_high - exact.estimate, rel=0.005)


def test_it_reaches_the_first_stage_and_the_anderson_rubin_set():
    data = tuples([0, 1], 15)
    result, first = finestrat.late(data, **LATE), finestrat.ate(data, **{**ATE, "outcome": "d"})
    assert result.first_stage_std_error == pytest.approx(first.std_error)
    for end in (result.anderson_rubin["low"][0], result.anderson_rubin["high"][0]):
        assert finestrat.ate(data.assign(y=data["y"] - end * data["d"]), **ATE).p_value[0] == pytest.approx(
            0.05
        )


def test_a_first_stage_of_exactly_zero_still_has_its_set():
    data = tuples([0, 1], 20).eval("d = (s + z) % 2").eval("y = y + 5 * z")
    result = finestrat.late(data, **LATE)
    assert np.isnan(result.estimate[0]) and "weak_first_stage" in codes(result)
    low, high = result.anderson_rubin["low"], result.anderson_rubin["high"]
    assert (low[0], high[1]) == (-np.inf, np.inf)
    assert finestrat.ate(data.assign(y=data["y"] - low[1] * data["d"]), **ATE).p_value[0] == pytest.approx(
        0.05
    )


def test_the_joint_test_in_pairs_is_hotellings():
    data, outcomes = tuples([0, 1], 12), ["y", "h1", "h2"]
    gaps = data.groupby(["z", "s"])[outcomes].mean().pipe(lambda means: means.loc[1] - means.loc[0])
    square = 12 * gaps.mean() @ np.linalg.solve(gaps.cov(), gaps.mean())
    result = finestrat.ate(data, **{**ATE, "outcome": outcomes})
    assert result.joint_p_value == pytest.approx(stats.f.sf(square * 9 / 33, 3, 9))


@pytest.mark.parametrize("df", [1, 1.3, 2, 4.7, 19, 250.5, 1e4, 3e6])
def test_our_t_and_f_are_scipys(df):
    statistics = np.array([0, 0.01, 0.7, 1.96, 5, 30])
    assert distributions.two_sided_p(statistics, df) == pytest.approx(
        2 * stats.t.sf(statistics, df), rel=1e-8
    )
    for level in (0.5, 0.95, 0.9999):
        assert distributions.critical_value(level, df) == pytest.approx(
            stats.t.isf((1 - level) / 2, df), rel=1e-8
        )
    assert distributions.wald_p(7.5, 3, df) == pytest.approx(stats.f.sf(2.5, 3, df), rel=1e-8)
