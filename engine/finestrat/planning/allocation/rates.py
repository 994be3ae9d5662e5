"""Sampling rates that give the least variance within a budget."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from finestrat.data import Floats
from finestrat.design.draw.fractions import is_kept
from finestrat.planning.allocation.levels import most_levels, partitions

_FEWEST_AT_A_RATE = 12
_LARGEST_GROUPS = (4, 6, 10, 20, 50)
# Simpler rates win unless they raise the variance by more than this part.
_TOLERANCE = 0.01


def covers(budget: float, total: float) -> bool:
    """Costs such as 0.1 add up to a hair more than the total that the user typed."""
    return bool(budget >= total * (1 - 1e-12))


def optimal_rates(noise: Floats, costs: Floats, budget: float) -> Floats:
    """Minimize Σ noise/rate with Σ cost × rate = budget and no rate above 1: C26 (5.5) and its cap."""
    if covers(budget, costs.sum()):
        return np.ones(len(costs))
    # A stratum's sample variance may be zero, but no rate may.
    worth = np.sqrt(np.maximum(noise, 1e-24 * noise.max()) / costs)
    order = np.argsort(-worth, kind="stable")
    left = budget - (np.cumsum(costs[order]) - costs[order])
    # scale[j] spends the budget if the first j units are capped; the first that needs no more caps is it.
    scale = left / np.cumsum((worth * costs)[order][::-1])[::-1]
    rates: Floats = np.minimum(scale[np.argmax(scale * worth[order] <= 1)] * worth, 1)
    return rates


def rounded_rates(
    noise: Floats, costs: Floats, budget: float, imbalance: Callable[[Floats], float] = lambda _: 0
) -> Floats:
    """A few fractions a/k whose expected cost is within the budget: the simplest that lose little.

    `imbalance` is what rates add to Σ noise/rate by keeping units at different rates out of one group.
    """
    if covers(budget, costs.sum()):
        return np.ones(len(costs))
    best, worth = optimal_rates(noise, costs, budget), np.sqrt(noise / costs)
    scale = float(np.max(best / worth))

    def loss(totals: Floats) -> Floats:
        rate = np.minimum(scale * np.sqrt(totals[0] / totals[1]), 1)
        lagrangian = totals[0] / rate + totals[1] * rate / scale**2
        return np.where(rate * totals[2] >= _FEWEST_AT_A_RATE, lagrangian, np.inf)

    amounts = np.array([noise, costs, np.ones(len(costs))])
    options = []
    for run in partitions(worth / worth.max(), amounts, loss, most_levels(best.sum())):
        run_noise, run_cost = np.array([np.bincount(run, noise), np.bincount(run, costs)])
        targets = optimal_rates(run_noise, run_cost, budget)
        extra = imbalance(targets[run])
        for largest in _LARGEST_GROUPS:
            if largest <= 10 or largest * 10 <= np.bincount(run).min():
                rates = np.array(list(product(*(_near(target, largest) for target in targets))))
                variance = np.where(rates @ run_cost <= budget * (1 + 1e-14), 1 / rates @ run_noise, np.inf)
                options.append((variance.min() + extra, rates[variance.argmin()], run))
    least = min(option[0] for option in options)
    _, levels, run = next(option for option in options if option[0] <= least * (1 + _TOLERANCE))
    chosen: Floats = levels[run]
    return chosen


def _near(target: float, largest: int) -> list[float]:
    """The three fractions on each side of the target, with k up to `largest` or of the form 1/k."""
    group = math.ceil(1 / target)
    fractions = {1 / k for k in range(max(group - 3, 1), group + 3)}
    for k in range(1, largest + 1):
        parts = range(max(int(target * k) - 1, 1), min(int(target * k) + 2, k) + 1)
        # `sample` would round any other, perhaps beyond the budget.
        fractions.update(a / k for a in parts if is_kept(a, k))
    ordered = sorted(fractions)
    place = int(np.searchsorted(ordered, target, side="right"))
    return ordered[max(place - 3, 0) : place + 3]
