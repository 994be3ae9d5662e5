"""Each variance for small groups, against its equation written out term by term."""

from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import finestrat
from tests.estimation.trials import ATE, LATE, codes, designed, strata, tuples


def exactly(value):
    return pytest.approx(value, rel=1e-10)


def groups_formula(data, score, pool=None, sate=False):
    """C26 (6.2)-(6.5) for any mix of sizes, group by group."""
    cells = score.groupby([data["s"], data["z"]])
    means, counts = cells.mean().unstack(), cells.size().unstack()
    by_group = data.groupby("s").first()
    weight = counts.sum(axis=1) / by_group.get("fs_rate", 1)
    weight /= weight.sum()
    effect = means[1] - means[0]
    needy = counts.min(axis=1) < 2
    in_set = effect[needy].groupby(by_group["set"])
    members = in_set.transform("size")
    residual = (cells.var().unstack() / counts).sum(axis=1)
    residual[needy] = members / (members - 1) * (effect[needy] - in_set.transform("mean")) ** 2
    if sate:
        return np.sum(weight**2 * residual)
    n = pool or len(data)
    return np.sum(weight * (effect - weight @ effect) ** 2) / n + np.sum(weight * (weight - 1 / n) * residual)


def stacked(*parts):
    ids = ("s", "set", "fs_group", "fs_set")
    return pd.concat(
        [
            part.assign(**{name: part[name] + 1000 * index for name in ids})
            for index, part in enumerate(parts)
        ],
        ignore_index=True,
    )


DESIGNS = {
    "pairs": designed([0, 1], 60),
    "odd pairs": designed([0, 1], 61),
    "triples": designed([0, 0, 1], 41),
    "two of five": designed([0, 0, 0, 1, 1], 30),
    "mixed": stacked(designed([0, 1], 31), designed([0, 1, 1], 20, 1), designed([0, 1] * 40, 2, 2)),
}


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize("estimand", ["ate", "sate"])
def test_groups(name, estimand):
    data, sate = DESIGNS[name], estimand == "sate"
    assert finestrat.ate(data, outcome="y", estimand=estimand).vce == "groups"
    effect = finestrat.ate(data, outcome="y", estimand=estimand, vce="groups")
    assert effect.vcov[0, 0] == exactly(groups_formula(data, data["y"], sate=sate))
    late = finestrat.late(data, outcome="y", treatment="d", estimand=estimand, vce="groups")
    score = data["y"] - late.estimate[0] * data["d"]
    assert late.vcov[0, 0] == exactly(groups_formula(data, score, sate=sate) / late.first_stage[0] ** 2)


def two_stage():
    data = stacked(designed([0, 1], 30).assign(fs_rate=1 / 4), designed([0, 1], 40, 1).assign(fs_rate=1 / 2))
    return data.assign(fs_pool=400)


def test_varying_sampling_rates_are_c26_6_5():
    data = two_stage()
    pairs = data.pivot_table("y", ["fs_rate", "set", "s"], "z")
    effects = pairs[1] - pairs[0]
    shares = {1 / 4: 240 / 400, 1 / 2: 160 / 400}
    estimate = sum(share * effects[rate].mean() for rate, share in shares.items())
    total = 0
    for rate, share in shares.items():
        own = effects[rate]
        p_squared = (own.groupby("set").diff().dropna() ** 2).sum() / len(own)
        total += share * (own.var(ddof=0) + (2 - rate) / rate * p_squared + (own.mean() - estimate) ** 2)
    result = finestrat.ate(data, outcome="y", vce="groups")
    assert (result.estimate[0], result.vcov[0, 0]) == (exactly(estimate), exactly(total / 400))


def test_the_pool_counts_only_if_assign_saved_it():
    data = DESIGNS["triples"].assign(fs_rate=1 / 5)
    for pool in (None, 5 * len(data), 5 * len(data) + 3):
        result = finestrat.ate(data.assign(fs_pool=pool or np.nan), outcome="y", vce="groups")
        assert result.vcov[0, 0] == exactly(groups_formula(data, data["y"], pool))


def ipw_formula(data, score, pool):
    """C23 (6.1), which is C24 (4.3) when all are sampled."""
    d, q = data["z"], data.get("fs_rate", pd.Series(1.0, data.index))
    p = d.groupby(data["s"]).transform("mean")
    summands = np.r_[(d - p) * score / (q * (p - p**2)), np.zeros(pool - len(data))]
    total = np.var(summands)
    for arm, chance in ((1, p * q), (0, (1 - p) * q)):
        weighted = (score * np.sqrt((1 - chance) / chance**2))[d == arm]
        for _, members in weighted.groupby(data["set"]):
            total -= sum(a * b for a, b in permutations(members, 2)) / (len(members) - 1) / pool
    for _, group in data.assign(w=score / np.sqrt(q)).groupby("s"):
        treated, control = group["w"][group["z"] == 1], group["w"][group["z"] == 0]
        total -= 2 * len(group) / (len(treated) * len(control)) * treated.sum() * control.sum() / pool
    return total / pool


@pytest.mark.parametrize("data", [DESIGNS["odd pairs"], DESIGNS["triples"], two_stage()])
def test_ipw(data):
    pool = 400 if "fs_pool" in data else len(data)
    assert finestrat.ate(data, outcome="y", vce="ipw").vcov[0, 0] == exactly(
        ipw_formula(data, data["y"], pool)
    )


def test_ipw_after_adjustment_uses_the_augmented_outcome_of_c24_4_1():
    data = DESIGNS["triples"].assign(c=lambda data: data["h1"] - data.groupby("s")["h1"].transform("mean"))
    slopes = smf.ols("y ~ z * c", data).fit().params
    gamma = 2 / 3 * (slopes["c"] + slopes["z:c"]) + slopes["c"] / 3
    for vce, formula in (("ipw", ipw_formula), ("groups", groups_formula)):
        result = finestrat.ate(data, outcome="y", covariates="h1", adjust="plin", vce=vce)
        assert result.vcov[0, 0] == exactly(formula(data, data["y"] - gamma * data["h1"], len(data)))


def bai_formula(data, rho):
    arms = data.groupby("z")["y"]
    return (arms.var(ddof=0).sum() - rho / 2 + arms.mean().sum() ** 2 / 2) / (len(data) / 2)


def test_bai_for_pairs_is_equation_14():
    data = DESIGNS["pairs"]
    sums = data.groupby("s")["y"].sum().to_numpy()
    rho = 2 / len(sums) * np.sum(sums[::2] * sums[1::2])
    assert finestrat.ate(data, outcome="y", vce="bai").vcov[0, 0] == exactly(bai_formula(data, rho))


def test_bai_for_an_odd_number_of_pairs_ignores_a_shift():
    data = DESIGNS["odd pairs"]
    shifted = finestrat.ate(data.assign(y=data["y"] + 1000), outcome="y", vce="bai")
    assert shifted.vcov == exactly(finestrat.ate(data, outcome="y", vce="bai").vcov)


def test_bai_for_fours_is_equation_s64_with_both_cross_products():
    data = designed([0, 0, 1, 1], 30)
    outcomes = data.sort_values(["s", "z"])["y"].to_numpy().reshape(-1, 4)
    rho = 2 / 60 * sum(((i + k) * (j + m) + (i + m) * (j + k)) / 2 for k, m, i, j in outcomes)
    for vce in ("bai", "groups"):
        assert finestrat.ate(data, outcome="y", vce=vce).vcov[0, 0] == exactly(bai_formula(data, rho))


def test_paired_is_the_paired_t_test_and_the_default_without_likeness():
    data = tuples([0, 1], 25)
    pairs = data.pivot_table("y", "s", "z")
    test, result = stats.ttest_rel(pairs[1], pairs[0]), finestrat.ate(data, **ATE, small=True)
    assert (result.vce, result.df) == ("paired", 24)
    assert (result.statistic[0], result.p_value[0]) == (exactly(test.statistic), exactly(test.pvalue))


def test_match_on_pairs_the_groups_on_their_centroids():
    data = tuples([0, 1], 60)
    relabelled = data.assign(s=np.random.default_rng(0).permutation(60)[data["s"]])
    assert finestrat.ate(relabelled, **ATE, match_on="psi").vce == "groups"
    result = finestrat.ate(relabelled, **ATE, match_on="psi", vce="groups")
    assert result.vcov[0, 0] == exactly(groups_formula(data, data["y"]))


def test_groups_with_equal_centroids_share_one_set():
    data = tuples([0, 1], 60).assign(set=lambda data: data["s"] // 20)
    result = finestrat.ate(data, **ATE, match_on="set", vce="groups")
    assert result.vcov[0, 0] == exactly(groups_formula(data, data["y"]))


def test_the_sate_variance_is_unbiased_under_constant_effects():
    """Over every assignment of two groups of five."""
    untreated = np.random.default_rng(1).normal(size=10)
    results = []
    for first in combinations(range(5), 2):
        for second in combinations(range(5, 10), 3):
            z = np.isin(np.arange(10), first + second).astype(int)
            results.append(
                finestrat.ate({"y": untreated + z, "z": z, "s": np.arange(10) // 5}, **ATE, estimand="sate")
            )
    assert np.mean([each.vcov[0, 0] for each in results]) == exactly(
        np.var([each.estimate[0] for each in results])
    )


@pytest.mark.parametrize(
    ("adjust", "formula"),
    [("none", "z"), ("naive", "z + h1"), ("lin", "z * center(h1)"), ("fe", "z + h1 + C(s)")],
)
@pytest.mark.parametrize(("vce", "kind"), [("hc2", "HC2"), ("robust", "HC0"), ("unadjusted", "nonrobust")])
def test_conventional_variances_are_the_regressions(adjust, formula, vce, kind):
    data = tuples([0, 0, 1], 40)
    fit = smf.ols(f"y ~ {formula}", data).fit(cov_type=kind)
    result = finestrat.ate(data, **ATE, covariates="h1", adjust=adjust, vce=vce, small=vce == "unadjusted")
    assert result.std_error[0] == exactly(fit.bse["z"])
    assert result.robust_std_error[0] == exactly(fit.HC1_se["z"])


def test_auto_and_a_warning_for_car_in_small_strata():
    assert finestrat.late(strata(), **LATE).vce == "car"
    assert finestrat.late(strata(n=150), **LATE).vce == "groups"
    assert finestrat.late(strata(), **LATE, match_on="psi").vce == "groups"
    assert codes(finestrat.ate(tuples([0, 1] * 3, 50), **ATE, vce="car")) == ["small_strata"]


def test_the_sharper_bound_in_large_strata_is_c23_9_1():
    data = strata((0.3, 0.5, 0.6)).eval("y = y * (1 + z * s)")
    cells = data.groupby(["s", "z"])["y"]
    sd, counts = cells.std().unstack(), cells.size().unstack()
    sizes = counts.sum(axis=1)
    expected = ((sd**2 / counts).sum(axis=1) - (sd[1] - sd[0]) ** 2 / sizes) @ (sizes / len(data)) ** 2
    assert finestrat.ate(data, **ATE, estimand="sate", vce="sharp").vcov[0, 0] == exactly(expected)
    with pytest.raises(finestrat.InputError, match="needs estimand sate"):
        finestrat.ate(data, **ATE, vce="sharp")


@pytest.mark.parametrize("arms", [[0, 1], [0, 0, 1, 1, 1]], ids=str)
def test_the_sharper_bound_is_attained_when_treatment_stretches_the_noise(arms):
    rng, data, found = np.random.default_rng(0), designed(arms, 300), []
    for _ in range(400):
        noise = rng.normal(size=len(data))
        trial, options = (
            data.assign(y=data["psi"] + noise * (1 + 4 * data["z"])),
            {"outcome": "y", "estimand": "sate"},
        )
        sharp, usual = (finestrat.ate(trial, **options, vce=vce) for vce in ("sharp", "groups"))
        found.append(((sharp.estimate[0] - 4 * noise.mean()) ** 2, sharp.vcov[0, 0], usual.vcov[0, 0]))
    true, sharp, usual = np.mean(found, axis=0)
    assert sharp == pytest.approx(true, rel=0.2) and sharp < 0.75 * usual
