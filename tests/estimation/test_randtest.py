from itertools import product

import numpy as np
import pytest
from scipy import stats

import finestrat
from finestrat.inference import shuffles
from tests.estimation.trials import ATE, LATE, designed, strata, tuples


def test_pairs_are_enumerated_as_scipy_does():
    data = tuples([0, 1], 9)
    pairs = data.pivot_table("y", "s", "z")
    expected = stats.permutation_test(
        (pairs[1] - pairs[0] - 1,),
        lambda gaps: stats.ttest_1samp(gaps, 0).statistic,
        permutation_type="samples",
        vectorized=False,
    )
    result = finestrat.randtest(data, **ATE, null=1)
    assert (result.exact, result.draws, result.p_value[0]) == (True, 512, pytest.approx(expected.pvalue))


@pytest.mark.parametrize("options", [{}, {"covariates": "h1"}], ids=str)
def test_it_is_ate_on_every_assignment_with_attrition_and_clusters(options):
    villages = designed([0, 0, 1], 4)
    people = villages.loc[villages.index.repeat(2)].assign(fs_cluster=lambda data: data.index)
    people["y"] += np.r_[np.nan, np.nan, np.arange(22) / 9]

    literal = {"outcome": "y", "vce": "groups", **options}

    def statistic(treated):
        arm = np.isin(people["fs_cluster"], 3 * np.arange(4) + treated).astype(int)
        return abs(finestrat.ate(people.assign(fs_arm=arm, fs_prob=(2 - arm) / 3), **literal).statistic[0])

    observed = abs(finestrat.ate(people, **literal).statistic[0])
    expected = np.mean(
        [statistic(np.array(treated)) >= observed - 1e-9 for treated in product(range(3), repeat=4)]
    )
    result = finestrat.randtest(people, outcome="y", **options)
    assert (result.draws, result.p_value[0]) == (81, pytest.approx(expected))


def test_random_draws_are_seeded_and_near_the_exact_answer():
    data = tuples([0, 1], 11)
    exact = finestrat.randtest(data, **ATE, null=1)
    first, again = (finestrat.randtest(data, **ATE, null=1, draws=999, seed=5) for _ in range(2))
    assert not first.exact and first.to_dict() == again.to_dict()
    assert abs(first.p_value[0] - exact.p_value[0]) < 3 * first.p_value_std_error[0]
    unseeded = finestrat.randtest(data, **ATE, draws=99)
    assert finestrat.randtest(data, **ATE, draws=99, seed=unseeded.seed).to_dict() == unseeded.to_dict()


def test_with_take_up_it_is_the_anderson_rubin_test():
    data = strata(n=400)
    late = finestrat.late(data, **LATE, null=1, vce="car")
    result = finestrat.randtest(data, **LATE, null=1, draws=999, seed=1)
    assert 2 * stats.norm.sf(abs(result.statistic)) == pytest.approx(late.anderson_rubin_p_value)
    assert (result.estimate, result.p_value) == (
        pytest.approx(late.estimate),
        pytest.approx(late.anderson_rubin_p_value, abs=0.05),
    )


def test_size_under_the_sharp_null_with_three_arms():
    p_values = []
    for seed in range(150):
        data = tuples([0, 1, 2], 6, seed).assign(y=lambda data: np.exp(2 * data["h1"]))
        p_values.append(finestrat.randtest(data, **ATE, draws=19, seed=seed).joint_p_value)
    assert np.mean(p_values) == pytest.approx(0.525, abs=0.06)


def test_a_perfect_effect_gets_the_least_p_value():
    data = tuples([0, 1], 6).assign(y=lambda data: 0.1 * data["z"] + data["s"] / 3)
    assert finestrat.randtest(data, **ATE).p_value[0] == 2 / 64


def test_shuffles_are_uniform_over_the_enumeration():
    arm, blocks = np.array([0, 1, 2, 0, 1, 0, 1, 1]), np.array([3, 3, 3, 3, -1, -1, 0, 5])
    every = [tuple(drawn) for drawn in np.concatenate(list(shuffles.every(arm, blocks, at_once=5)))]
    assert len(every) == len(set(every)) == shuffles.count(arm, blocks, most=100) == 12
    drawn = [
        every.index(tuple(each))
        for each in np.concatenate(list(shuffles.random(arm, blocks, 2400, seed=0, at_once=500)))
    ]
    assert stats.chisquare(np.bincount(drawn)).pvalue > 0.01


@pytest.mark.parametrize(
    "options",
    [
        {"covariates": ["h1", "h2"], "adjust": "lin"},
        {"covariates": "h1", "adjust": "plin"},
        {"covariates": "h1", "adjust": "naive", "estimator": "2s"},
        {"estimator": "sfe"},
        {"weights": "w"},
        {"by": "f"},
        {"outcome": ["y", "h2"], "baseline": ["h1", "psi"], "adjust": "fe"},
    ],
    ids=str,
)
def test_many_draws_at_once_are_ate_on_each(options):
    data, options = designed([0, 1], 7).eval("w = 1 + h2").eval("f = s > 2"), {"outcome": "y", **options}
    sizes = np.abs(
        [
            finestrat.ate(
                data.assign(fs_arm=data["z"] ^ np.repeat(flips, 2)), **options, vce="groups"
            ).statistic
            for flips in product((0, 1), repeat=7)
        ]
    )
    result = finestrat.randtest(data, **options)
    assert np.abs(result.statistic) == pytest.approx(sizes[0])
    assert result.p_value == pytest.approx(np.mean(sizes >= sizes[0] - 1e-9, axis=0))
    assert result.p_value_stepdown.min() == pytest.approx(np.mean(sizes.max(axis=1) >= sizes[0].max() - 1e-9))


@pytest.mark.parametrize("options", [{}, {"treatment": "d"}, {"covariates": "h1"}], ids=str)
def test_the_interval_inverts_the_test(options):
    data, options = designed([0, 1], 30), {"outcome": "y", "draws": 399, "seed": 1, **options}
    result = finestrat.randtest(data, **options, level=0.9)
    for end, outward in ((result.conf_low[0], -1e-3), (result.conf_high[0], 1e-3)):
        inside, outside = (finestrat.randtest(data, **options, null=end + side * outward) for side in (-1, 1))
        assert outside.p_value[0] <= 0.1 < inside.p_value[0]


def test_one_sided_alternatives_are_scipys():
    data = tuples([0, 1], 9)
    pairs = data.pivot_table("y", "s", "z")
    for alternative, open_end in (("greater", "conf_high"), ("less", "conf_low")):
        expected = stats.permutation_test(
            (pairs[1] - pairs[0],), np.mean, permutation_type="samples", alternative=alternative
        )
        result = finestrat.randtest(data, **ATE, alternative=alternative)
        assert result.p_value[0] == pytest.approx(expected.pvalue) and np.isinf(getattr(result, open_end)[0])


def uneven_response():
    """Two large strata with opposite shares, where half of one arm in each does not respond."""
    rng, stratum = np.random.default_rng(1), np.arange(400) // 200
    arm = np.array([0, 0, 0, 1] * 50 + [0, 1, 1, 1] * 50)
    lost = (arm == stratum) & (rng.random(400) < 0.5)
    y = np.where(lost, np.nan, 10 * stratum + rng.normal(size=400))
    return {"s": stratum, "z": arm, "y": y, "full": rng.normal(size=400), "twin": y + rng.normal(size=400)}


def test_another_outcome_changes_no_outcomes_own_test():
    data, names = uneven_response(), ["y", "full", "twin"]
    options = {"assignment": "z", "strata": "s", "seed": 1, "draws": 199}
    together = finestrat.randtest(data, outcome=names, **options).to_dict()
    for at, name in enumerate(names):
        alone = finestrat.randtest(data, outcome=name, **options).to_dict()
        for key in ("estimate", "p_value", "conf_low", "conf_high"):
            assert together[key][at] == pytest.approx(alone[key][0])
    assert min(together["p_value_stepdown"]) == pytest.approx(min(3 * min(together["p_value"]), 1))


def test_balance_weights_a_variable_with_gaps_as_ate_does():
    data, options = uneven_response(), {"assignment": "z", "strata": "s"}
    table, effect = (
        finestrat.balance(data, covariates="y", **options),
        finestrat.ate(data, outcome="y", **options),
    )
    found = table.to_dict()["balance"]
    assert [*found["diff_1"], *found["std_error_1"]] == pytest.approx([*effect.estimate, *effect.std_error])


def test_one_sided_tests_are_of_the_effect_when_assignment_lowers_take_up():
    rng, arm = np.random.default_rng(0), np.arange(200) % 2
    took_up = 1 - arm * (rng.random(200) < 0.7)
    data = {"z": arm, "d": took_up, "y": 2 * took_up + rng.normal(size=200)}
    options = {"outcome": "y", "treatment": "d", "assignment": "z", "seed": 1, "draws": 199}
    above, below = (finestrat.randtest(data, **options, alternative=side) for side in ("greater", "less"))
    assert (above.p_value[0], below.p_value[0]) == (0.005, 1) and 1 < above.conf_low[0] < 2 < below.conf_high[
        0
    ]


def test_counts_that_no_blocks_could_give_are_taken_for_coin_flips():
    rng, stratum = np.random.default_rng(0), np.arange(800) // 4
    chance = np.where(stratum % 2, 0.25, 0.75)
    arm = 1 * (rng.random(800) < chance)
    data = {"s": stratum, "p": chance, "z": arm, "y": 3 * (stratum % 2) + arm + rng.normal(size=800)}
    options = {"assignment": "z", "strata": "s", "probability": "p"}
    said = finestrat.ate(data, outcome="y", scheme="srs", **options)
    unsaid = finestrat.ate(data, outcome="y", **options)
    assert unsaid.estimate == pytest.approx(said.estimate) and "coin flips" in unsaid.warnings[0].message
    test = finestrat.randtest(data, outcome="y", scheme="srs", draws=19, **options)
    table = finestrat.balance(data, covariates="y", scheme="srs", **options)
    assert [*test.estimate, *table.to_dict()["balance"]["diff_1"]] == pytest.approx([said.estimate[0]] * 2)
    assert not test.warnings and not table.warnings
