"""Corrections for many tests. A p-value that is NaN stays so, and does not count."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from finestrat.arrays import ratio
from finestrat.data import Floats, Mask

_DRAWS = 20_000
_CELLS_AT_ONCE = 500_000


def among(family: Mask, p_values: Floats, adjust: Callable[[Mask], Floats]) -> Floats:
    """Adjusted within the family. Any other p-value is that of a single test, and stays as it is."""
    members, adjusted = family & ~np.isnan(p_values), p_values.copy()
    if np.count_nonzero(members) > 1:
        adjusted[members] = adjust(members)
    return adjusted


def holm(p_values: Floats) -> Floats:
    """Holm's (1979) step-down adjustment."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def beyond_largest(sizes: Floats, observed: Floats) -> Floats:
    """For each test, how many draws exceed it in some test that is no more significant.

    `sizes` is draws by tests, and the tests run from the most significant to the least.
    """
    largest = np.maximum.accumulate(sizes[:, ::-1], axis=1)[:, ::-1]
    counts: Floats = np.count_nonzero(largest >= observed, axis=0)
    return counts


def stepdown(p_values: Floats, vcov: Floats, seed: int) -> Floats:
    """Romano and Wolf's (2005) step-down on the smallest p-value, by normal draws with this covariance."""
    from statistics import NormalDist

    order = np.argsort(p_values, kind="stable")
    observed = np.array([-NormalDist().inv_cdf(max(each / 2, 1e-300)) for each in p_values[order].tolist()])
    scale = ratio(1.0, np.sqrt(np.diag(vcov)))[order]
    values, vectors = np.linalg.eigh(vcov[np.ix_(order, order)] * np.outer(scale, scale))
    # The symmetric root does not depend on the signs that the eigenvectors happen to get.
    root = ((vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T).astype(np.float32)
    generator, counts, step = (
        np.random.default_rng(seed),
        np.ones(len(order)),
        _CELLS_AT_ONCE // len(order) + 1,
    )
    for done in range(0, _DRAWS, step):
        draws = generator.standard_normal((min(step, _DRAWS - done), len(order)), dtype=np.float32) @ root
        counts += beyond_largest(np.abs(draws), observed)
    simulated = counts / (_DRAWS + 1)
    # The last step is one test alone, whose p-value needs no draws.
    simulated[-1] = 0
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(simulated.clip(p_values[order], holm(p_values)[order]))
    return adjusted


def q_values(p_values: Floats) -> Floats:
    """The least false discovery rate at which each is rejected (Benjamini, Krieger and Yekutieli 2006)."""
    order, count = np.argsort(p_values), len(p_values)
    one_stage = np.minimum.accumulate((p_values[order] * count / np.arange(1, count + 1))[::-1])[::-1]
    # Once the first stage rejects r tests, the second takes only count − r of them to be true.
    first_stage, still_true = np.r_[0, one_stage], 1 - np.arange(count + 1) / count
    level = np.array([np.maximum(first_stage, each * still_true).min() for each in one_stage])
    found = np.empty(count)
    found[order] = np.minimum(level / np.maximum(1 - level, 0.5), 1)
    return found
