from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize

import finestrat
from finestrat.planning.allocation.levels import partitions
from finestrat.planning.allocation.rates import optimal_rates, rounded_rates
from tests.planning.samples import ROLES, pilot, pool, row


def allocator(n, seed):
    rng = np.random.default_rng(seed)
    return rng.lognormal(size=n), rng.lognormal(size=n)


@pytest.mark.parametrize(("part", "capped"), [(0.05, False), (0.4, True), (0.8, True), (0.99, True)])
def test_optimal_rates_match_a_general_solver(part, capped):
    noise, costs = allocator(40, 1)
    budget = part * costs.sum()
    ours = optimal_rates(noise, costs, budget)
    # In logs of the rates the allocator is well scaled.
    solved = minimize(
        lambda u: np.log(noise @ np.exp(-u)),
        np.full(40, np.log(part)),
        jac=lambda u: -noise * np.exp(-u) / (noise @ np.exp(-u)),
        bounds=[(-20, 0)] * 40,
        constraints={"type": "eq", "fun": lambda u: costs @ np.exp(u) / budget - 1},
        method="SLSQP",
        options={"ftol": 1e-15, "maxiter": 1000},
    )
    assert ours == approx(np.exp(solved.x), abs=1e-5)
    assert ours @ costs == approx(budget, rel=1e-12)
    assert (ours.max() == 1) == capped


@given(st.integers(5, 3000), st.floats(0.001, 1.2), st.integers(0, 99), st.booleans())
def test_rounded_rates_are_a_few_fractions_within_the_budget(n, part, seed, tied):
    noise, costs = allocator(n, seed)
    if tied:
        noise, costs = np.ones(n), np.ceil(costs)
    budget = max(part * costs.sum(), 4 * costs.mean())
    rates = rounded_rates(noise, costs, budget)
    assert rates @ costs <= budget * (1 + 1e-12)
    assert len(set(rates)) <= 4 and 0 < rates.min() <= rates.max() <= 1
    for rate in set(rates):
        exact = Fraction(rate).limit_denominator(10**6)
        assert float(exact) == rate and (exact.denominator <= 50 or exact.numerator == 1)
    order = np.random.default_rng(seed).permutation(n)
    assert rounded_rates(noise[order], costs[order], budget) == approx(rates[order])


@pytest.mark.parametrize("part", [0.02, 0.1, 0.37, 0.6, 0.9])
def test_rounding_loses_little(part):
    noise, costs = np.sqrt(allocator(6000, 2))
    budget = part * costs.sum()
    rounded, best = (np.sum(noise / f(noise, costs, budget)) for f in (rounded_rates, optimal_rates))
    assert best <= rounded < 1.04 * best


def test_partitions_are_the_best_of_all_cuts():
    key = np.sort(np.random.default_rng(0).lognormal(size=12))

    def loss(totals):
        return totals[2] - totals[1] ** 2 / totals[0]

    amounts = np.array([key**0, key, key**2])
    for levels, run in enumerate(partitions(key, amounts, loss, 4), 1):
        every = [
            np.searchsorted(cuts, np.arange(12), "right") for cuts in combinations(range(1, 12), levels - 1)
        ]
        ours, *others = (loss(np.array([np.bincount(r, a) for a in amounts])).sum() for r in (run, *every))
        assert ours == approx(min(others))
    assert levels == 4


def test_from_costs_alone_rates_go_with_the_inverse_root_of_cost():
    result = finestrat.plan(finestrat.example("baseline"), cost="cost", budget=6000)
    assert dict(zip(result.data["cost"], result.data["fs_plan_rate"], strict=True)) == {10: 0.4, 40: 0.2}
    assert result.expected_cost == approx(6000) and result.gain == approx(0.12)
    assert "as good as 12% more sample" in result.recommendation


@pytest.mark.parametrize("budget", [30, 1e6])
def test_a_budget_that_covers_everyone_gives_rates_of_1(budget):
    result = finestrat.plan({"cost": np.full(300, 0.1)}, cost="cost", budget=budget)
    assert (result.data["fs_plan_rate"] == 1).all() and result.gain == approx(0)
    assert "Sample everyone" in result.recommendation and "covers everyone" in result.notes[0]


def test_without_a_cost_the_budget_counts_units():
    assert finestrat.plan(pool(900), budget=300).n == approx(300)


@pytest.mark.parametrize("untreated", [False, True])
def test_rates_follow_the_outcomes_variance(untreated):
    def sd(table):
        return np.sqrt(1 + 15 * table["x"] ** 2)

    data, baseline = pilot(8000, control_sd=sd, treated_sd=sd), pool(4000)
    roles = {"outcome": "y"} if untreated else ROLES
    if untreated:
        data = {name: values[::2] for name, values in data.items()}
    result = finestrat.plan(
        baseline, pilot=data, covariates="x", cost="cost", budget=2000, learner="ridge", **roles
    )
    noise, costs = sd(baseline) ** 2, baseline["cost"]
    ours, best, by_cost = (
        np.mean(noise / rates)
        for rates in (
            result.data["fs_plan_rate"],
            *(optimal_rates(v, costs, 2000) for v in (noise, noise**0)),
        )
    )
    assert ours < 1.05 * best < 0.95 * by_cost
    assert (
        result.expected_cost == approx(costs @ result.data["fs_plan_rate"]) and result.expected_cost <= 2000
    )


def test_the_joint_optimum_is_c23s():
    sds = np.array([[1, 1, 3, 2], [3, 1, 1, 2.0]])
    data = pilot(200_000, control_sd=lambda t: sds[0][t["s"]], treated_sd=lambda t: sds[1][t["s"]], slope=0)
    baseline = pool(4000)
    result = finestrat.plan(
        baseline, pilot=data, strata="s", cost="cost", budget=2000, vary_share=True, **ROLES
    )
    # With (4.7) put into (4.1), the variance is (Σ (σ1 + σ0) √cost / N)² / budget.
    expected = np.mean(sds.sum(axis=0)[baseline["s"]] * np.sqrt(baseline["cost"])) / 2000**0.5
    assert row(result, "with best rates, varying share", "std_error") == approx(expected, rel=0.01)
    assert result.std_error == approx(expected, rel=0.02)


def test_noise_in_a_pilots_variances_seldom_moves_the_rates():
    gains = [
        row(result, "with best rates", "gain") - row(result, "matched", "gain")
        for seed in range(30)
        for result in [
            finestrat.plan(
                pool(800),
                pilot=pilot(300, seed, slope=0),
                covariates=["x", "z"],
                budget=200,
                learner="ridge",
                **ROLES,
            )
        ]
    ]
    assert np.mean(gains) < 0.005


def test_a_stratum_whose_pilot_outcomes_are_all_alike_is_still_sampled():
    data, baseline = pilot(200, slope=0), pool(800)
    data["y"] = (data["y"] > 0.5) & (data["s"] > 0)
    result = finestrat.plan(baseline, pilot=data, strata="s", budget=400, **ROLES)
    assert result.data["fs_plan_rate"].min() > 0.1
    assert np.isfinite(result.designs["plug_in"]).all() and result.best_share == approx(0.5, abs=0.1)


@pytest.mark.parametrize("rate", [16 / 49, 35 / 47, 13 / 50, 3 / 47])
def test_sample_draws_at_the_very_rates_of_the_plan(rate):
    planned = finestrat.plan(pool(2000), budget=2000 * rate)
    sampled = finestrat.sample(planned.data, rate="fs_plan_rate", match_on="x", seed=1).data
    assert np.array_equal(sampled["fs_rate"], sampled["fs_plan_rate"])
    assert 0.97 * rate < sampled["fs_rate"][0] <= rate
