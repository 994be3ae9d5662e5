"""Several arms, costs by arm, two rates, attrition and low compliance."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from statsmodels.stats.power import NormalIndPower, TTestIndPower

import finestrat
from finestrat import InputError
from tests.planning.samples import ROLES, codes, pilot, pool, row

LINEAR = {**ROLES, "covariates": "x", "learner": "linear"}


def three_arms(n, sds=(1, 1, 3)):
    table, arm = pool(n, 5), np.arange(n) % 3
    noise = np.take(sds, arm) * np.random.default_rng(6).standard_normal(n)
    return table | {"a": arm, "y": 2 * table["x"] + arm**2 + noise}


@pytest.mark.parametrize(
    ("options", "ratio"),
    [
        ({"arms": 3}, "3:2:2"),
        ({"arms": 5}, "2:1:1:1:1"),
        ({"arms": 3, "comparisons": "all"}, "1:1:1"),
        ({"arms": 3, "comparisons": ["1-0", "2-1"]}, "2:3:2"),
        ({"arms": 3, "arm_costs": [1, 8, 8]}, "4:1:1"),
    ],
)
def test_arms_get_the_root_of_their_comparisons_over_their_cost(options, ratio):
    assert finestrat.power(effect=0.05, **options).ratio == ratio


def test_each_comparison_has_its_own_two_sample_power_and_the_weakest_counts():
    result = finestrat.power(effect=0.4, n=300, share="3:2:1", comparisons="all", large_sample=True)
    sizes = {"1-0": (100, 150), "2-0": (50, 150), "2-1": (50, 100)}
    assert list(result.comparisons["comparison"]) == list(sizes)
    assert result.comparisons["power"] == approx(
        [NormalIndPower().power(0.4, one, 0.05, other / one) for one, other in sizes.values()]
    )
    assert result.power == result.comparisons["power"][-1]
    assert finestrat.power(effect=0.4, n=90, share="1:1:1").power == approx(
        TTestIndPower().power(0.4, 30, 0.05)
    )


def test_a_budget_is_split_by_the_root_of_the_costs():
    result = finestrat.power(cost=2, arm_costs=[0, 16], budget=6000)
    assert (result.share, result.n, result.cost) == (0.25, 1000, 6000)


def test_two_rates_agree_with_statsmodels():
    from statsmodels.stats.proportion import power_proportions_2indep

    result = finestrat.power(control_rate=0.1, treated_rate=0.16, n=900, share="1/3", large_sample=True)
    theirs = power_proportions_2indep(0.06, 0.1, 300, ratio=2)
    assert result.std_error == approx(theirs.std_alt / 300**0.5)
    detectable = finestrat.power(control_rate=0.1, n=900)
    assert finestrat.power(control_rate=0.1, effect=detectable.effect, n=900).power == approx(0.8)
    assert codes(finestrat.power(control_rate=0.01, treated_rate=0.1, n=200)) == ["small_sample"]


def test_attrition_costs_pairs_more_than_the_people_lost():
    result = finestrat.power(n=400, r2=0.8, attrition=0.25)
    assert row(result, "complete randomization", "variance") == approx(4 / 0.75)
    rng, x = np.random.default_rng(0), np.repeat(np.random.default_rng(1).standard_normal(100_000), 2)
    y = np.where(rng.random(200_000) < 0.25, np.nan, 0.8**0.5 * x + 0.2**0.5 * rng.standard_normal(200_000))
    study = {"y": y, "a": np.arange(200_000) % 2, "pair": np.arange(200_000) // 2}
    reported = finestrat.ate(study, **ROLES, strata="pair").std_error[0]
    assert result.variance == approx(200_000 * reported**2, rel=0.03) and result.variance > 1.9 * 0.8 / 0.75


def test_plan_and_power_allow_for_attrition_alike():
    options = {**LINEAR, "attrition": 0.3}
    plan, sized = (
        finestrat.plan(pilot=pilot(4000), **options),
        finestrat.power(pilot(4000), n=10**7, **options),
    )
    # Each arm has a residual variance of 1, and slopes of 2 and 4 on a variance of 1/3.
    expected = 4 / 3 + 2 * (2 + 0.3 * 20 / 3) / 0.7
    assert row(plan, "matched", "variance") == approx(sized.variance, rel=1e-3) == approx(expected, rel=0.05)


@pytest.mark.parametrize("gap", [-1.5, 1.5])
def test_the_lates_power_at_low_compliance_allows_for_who_complies(gap):
    rng, shape = np.random.default_rng(0), (6000, 200)
    stated = {"n": 400, "compliance": 0.3, "sd": (1 + 0.21 * gap**2) ** 0.5}
    result = finestrat.power(**stated, complier_gap=gap)
    control, took_up = gap * (rng.random(shape) < 0.3) + rng.standard_normal(shape), rng.random(shape) < 0.3
    treated = (gap + result.effect) * took_up + rng.standard_normal(shape)
    estimate = (treated.mean(axis=1) - control.mean(axis=1)) / took_up.mean(axis=1)
    variance = ((treated - estimate[:, None] * took_up).var(axis=1) + control.var(axis=1)) / 199
    assert np.mean(np.abs(estimate) * took_up.mean(axis=1) > 1.966 * variance**0.5) == approx(0.8, abs=0.02)
    unknown = finestrat.power(**stated, effect=result.effect)
    assert abs(unknown.power - 0.8) > 0.035
    assert min(abs(end - 0.8) for end in (unknown.power_low, unknown.power_high)) < 0.015


def test_a_pilot_of_three_arms_gives_the_noisy_arm_more():
    baseline = pool(6000)
    plan = finestrat.plan(baseline, pilot=three_arms(9000), **LINEAR)
    # √2 : 1 : 3
    assert plan.ratio in ("2:1:4", "3:2:5") and np.isnan(plan.share)
    parts = np.array(plan.ratio.split(":"), dtype=float)
    shares = parts / parts.sum()
    assert [plan.data[name][0] for name in ("fs_plan_share", "fs_plan_share2")] == approx(shares[1:])
    assert plan.variance == approx(np.array([1, 0.5, 4.5]) @ (1 / shares), rel=0.05)
    assert row(plan, "complete randomization", "variance") == approx(3 * (6 + 8 / 3), rel=0.05)
    assert finestrat.plan(baseline, pilot=three_arms(150, (1, 1.1, 0.9)), **LINEAR).ratio == "3:2:2"


def test_several_arms_under_a_budget_are_dry_run_and_can_be_drawn():
    options = {**LINEAR, "covariates": ["x", "z"], "cost": "cost", "budget": 900}
    plan = finestrat.plan(pool(900), pilot=three_arms(300), **options)
    drawn = finestrat.assign(finestrat.sample(plan.data, from_plan=True, seed=1).data, from_plan=True, seed=2)
    parts = np.array(plan.ratio.split(":"), dtype=float)
    assert np.unique(drawn.data["fs_prob"][drawn.data["fs_sampled"] == 1]) == approx(
        np.unique(parts / parts.sum())
    )
    assert np.nanmax(drawn.data["fs_arm"]) == 2
    assert 1 <= plan.std_error / row(plan, "with best rates and share", "std_error") < 1.15


@pytest.mark.parametrize("budget", [600, 3500, 6000, 10**5])
def test_costs_by_arm_reach_the_joint_optimum(budget):
    """At 6,000 everyone is sampled, and the budget still limits the share."""
    baseline = pool(1000)
    plan = finestrat.plan(baseline, cost="cost", arm_costs=[0, 9], budget=budget)
    weight, cost = np.array([np.mean(baseline["cost"] == c) for c in (1, 4)]), np.array([1, 4])
    best = minimize(
        lambda v: np.log(weight @ (1 / v[1:]) / (v[0] * (1 - v[0]))),
        [0.3, 0.1, 0.1],
        bounds=[(0.01, 0.99), (0.01, 1), (0.01, 1)],
        constraints={"type": "ineq", "fun": lambda v: budget / 1000 - (weight * v[1:]) @ (cost + 9 * v[0])},
        tol=1e-12,
    )
    complete = 4 / min(budget / 1000 / (weight @ cost + 4.5), 1)
    assert 1 + row(plan, "with best rates and share", "gain") == approx(complete / np.exp(best.fun), rel=1e-4)
    assert 1 + plan.gain > 0.96 * complete / np.exp(best.fun)
    spent = plan.data["fs_plan_rate"] @ (baseline["cost"] + 9 * plan.data["fs_plan_share"])
    assert plan.expected_cost == approx(spent) and spent <= budget * (1 + 1e-12)


def test_shares_that_vary_follow_both_variances_and_costs():
    data = pilot(20_000, treated_sd=lambda t: np.where(t["s"] < 2, 2, 6))
    plan = finestrat.plan(
        pool(8000), pilot=data, **ROLES, strata="s", arm_costs=[1, 9], budget=8000, vary_share=True
    )
    # Within a stratum, the treated arm's variance is 16/3 + 4 or 36, and control's is 4/3 + 1.
    odds = np.sqrt((16 / 3 + np.array([4, 4, 36, 36])) / 9 / (7 / 3))
    assert plan.by_stratum["share"] == approx(odds / (1 + odds), abs=0.05)


def test_the_combined_variance_function_sets_the_rates_of_c26():
    data = pilot(
        8000, control_sd=lambda t: (1 + 3 * t["x"] ** 2) ** 0.5, treated_sd=lambda t: (9 + 8 * t["z"]) ** 0.5
    )
    baseline, options = pool(4000), {**ROLES, "covariates": ["x", "z"], "learner": "ridge", "share": 0.25}
    plan = finestrat.plan(baseline, pilot=data, **options, budget=1000, variance_fit="combined")
    noise = (9 + 8 * baseline["z"]) / 0.25 + (1 + 3 * baseline["x"] ** 2) / 0.75
    level = np.unique(plan.data["fs_plan_rate"], return_inverse=True)[1]
    best = np.bincount(level, 1000 * noise**0.5 / np.sum(noise**0.5)) / np.bincount(level)
    assert len(best) > 1 and plan.rates["best_rate"] == approx(best, rel=0.08)
    assert (
        plan.to_dict()["rates"]
        != finestrat.plan(baseline, pilot=data, **options, budget=1000).to_dict()["rates"]
    )


def test_compare_scores_each_comparison_against_its_own_truth():
    options = {"share": "2:1:1", "comparisons": "all", "designs": "matched", "estimators": "sat", "jobs": 1}
    grid = finestrat.compare(three_arms(6000), **LINEAR, **options, n=400, draws=20, seed=1).designs
    assert list(grid["comparison"]) == ["1-0", "1-0", "2-0", "2-0", "2-1", "2-1"]
    assert grid["truth"] == approx([1, 1, 4, 4, 3, 3], abs=0.2)
    assert (np.abs(grid["bias"]) < 3.5 * grid["bias_mcse"]).all()
    assert grid["length"][1::2] / 3.96 == approx(np.sqrt(np.array([6, 38, 40]) / 400), rel=0.08)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"arms": 3, "share": 0.5}, "3 from arms and 2 from share"),
        ({"arms": 1}, "at least 2"),
        ({"share": "1:0:1"}, "ratio of the arms"),
        ({"arms": 3, "comparisons": "3-0"}, "numbered from 0 for control to 2"),
        ({"arms": 3, "comparisons": "1-0"}, "leaves out arm 2"),
        ({"arms": 3, "comparisons": "all", "compliance": 0.5}, "leave out comparisons"),
        ({"arm_costs": [1, 2, 3]}, "one for each of the 2 arms"),
        ({"arm_costs": [0, 2]}, "would cost nothing"),
        ({"arm_costs": [-1, 2]}, "at least 0"),
        ({"budget": 100}, "leave out n"),
        ({"attrition": 20}, "as a fraction"),
        ({"treated_rate": 0.2}, "needs control_rate"),
        ({"control_rate": 30}, "below 1"),
        ({"control_rate": 0.3, "sd": 1}, "leave out sd"),
        ({"control_rate": 0.3, "treated_rate": 0.3}, "effect is 0"),
        ({"complier_gap": 1}, "leave out complier_gap"),
        ({"data": three_arms(90) | {"d": np.arange(90) % 2}, **ROLES, "treatment": "d"}, "its own compliers"),
    ],
)
def test_bad_input_is_refused_in_plain_words(options, words):
    with pytest.raises(InputError, match=words):
        finestrat.power(n=500, **options)
