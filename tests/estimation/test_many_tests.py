import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from finestrat.inference import multiple


@pytest.mark.parametrize("seed", range(5))
def test_a_q_value_is_the_least_rate_at_which_the_two_stages_reject(seed):
    p_values = np.random.default_rng(seed).random(12) ** 4
    found = multiple.q_values(p_values)
    for rate in np.linspace(0.002, 0.9, 60):
        assert list(found <= rate) == list(multipletests(p_values, rate, "fdr_tsbky")[0])


def test_the_stepdown_of_independent_tests_is_sidaks():
    p_values = np.array([0.2, 0.004, 0.03, 0.6, 0.011])
    expected = multipletests(p_values, method="holm-sidak")[1]
    assert multiple.stepdown(p_values, np.diag([1, 4, 9, 2, 5.0]), 0) == pytest.approx(expected, abs=0.006)


def test_the_stepdown_of_correlated_tests():
    vcov, p_values = 0.8 + 0.2 * np.eye(3), np.array([0.02, 0.3, 0.5])
    limit = np.full(3, stats.norm.isf(0.01))
    expected = 1 - stats.multivariate_normal(cov=vcov).cdf(limit, lower_limit=-limit)
    assert multiple.stepdown(p_values, vcov, 0)[0] == pytest.approx(expected, abs=0.004)
    assert multiple.stepdown(np.full(3, 0.02), np.ones((3, 3)), 0) == pytest.approx([0.02] * 3, abs=0.003)
