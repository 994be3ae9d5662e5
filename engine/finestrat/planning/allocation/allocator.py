"""Shares and sampling rates chosen together, and rounded to fractions that groups can carry out."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finestrat.data import Floats, Integers
from finestrat.planning.allocation import shares
from finestrat.planning.allocation.imbalance import imbalance
from finestrat.planning.allocation.rates import optimal_rates, rounded_rates
from finestrat.planning.pilot.moments import Moments, Probability

# An arm without variance would get a share of 0, at which no variance is defined.
_EDGE = 1e-6
_ROUNDS = 8


class Budget(NamedTuple):
    costs: Floats
    amount: float

    @property
    def even_rate(self) -> float:
        return min(self.amount / float(self.costs.sum()), 1.0)


class Allocation(NamedTuple):
    """One share and one rate for each unit of the pool. `variance` allows for imperfect matches."""

    share: Floats
    rate: Floats
    variance: float


def inside(share: Probability) -> Floats:
    return np.asarray(np.clip(share, _EDGE, 1 - _EDGE))


class Allocator(NamedTuple):
    """`matched_within` holds the pool's strata if groups will be matched on the index, else None."""

    moments: Moments
    budget: Budget | None
    matched_within: Integers | None = None

    def best_rates(self, share: Probability) -> Floats:
        if self.budget is None:
            return np.ones(self.moments.mean.shape[1])
        return optimal_rates(self.moments.noise(inside(share)), *self.budget)

    def best_constant_share(self) -> float:
        """Each of share and rates is optimal given the other; a few rounds settle both."""
        share = shares.constant_share(self.moments.variance)
        for _ in range(0 if self.budget is None else _ROUNDS):
            share = shares.constant_share(self.moments.variance, self.best_rates(share))
        return share

    def _imbalance(self, share: Probability, rate: Floats) -> float:
        if self.matched_within is None:
            return 0.0
        return imbalance(self.moments.balance(share), self.matched_within, share, rate, counted=True)

    def _variance(self, share: Probability, rate: Floats) -> float:
        unbalanced = self._imbalance(share, rate) / len(rate) / self.moments.compliance**2
        return self.moments.stratified(share, rate) + unbalanced

    def allocate(self, share: Probability) -> Allocation:
        """Rounded rates for these shares."""
        rate = np.ones(self.moments.mean.shape[1])
        if self.budget is not None:
            rate = rounded_rates(self.moments.noise(share), *self.budget, lambda q: self._imbalance(share, q))
        return Allocation(np.broadcast_to(share, len(rate)).copy(), rate, self._variance(share, rate))

    def allocate_constant(self, best: float, std_error: float, n: float) -> Allocation:
        """One half unless the pilot rules it out, as C23 Remark 5.3 suggests; then a simple fraction."""
        if not abs(best - 0.5) > 1.96 * std_error:
            return self.allocate(0.5)
        # Part of the distance from one half is noise.
        likely = best - std_error**2 / (best - 0.5)
        share = shares.simple_share((1 - likely) ** 2, likely**2, n)
        first = self.allocate(share)
        if self.matched_within is None:
            return first

        def variance(p: float) -> float:
            """Smaller groups match better, which may outweigh a share that is further from the best."""
            inflation = self._variance(p, first.rate) / self.moments.stratified(p, first.rate)
            return inflation * ((1 - likely) ** 2 / (1 - p) + likely**2 / p)

        sizes = range(2, Fraction(share).limit_denominator().denominator + 1)
        tighter = min((min(max(round(likely * k), 1), k - 1) / k for k in sizes), key=variance)
        return first if tighter == share else self.allocate(tighter)

    def allocate_varying(self, strata: Integers | None, n: float) -> Allocation:
        """C23 (4.7), for n units. Strata are drawn apart in any case, so each may have its own fraction."""
        variance = self.moments.variance
        rate = self.best_rates(shares.neyman(variance))
        rate *= n / rate.sum()
        if strata is None:
            return self.allocate(shares.varying_shares(variance, rate))
        return self.allocate(shares.shares_by_run(variance, rate, strata))
