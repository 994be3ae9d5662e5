"""Shares and sampling rates chosen together, and rounded to fractions that groups can carry out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from finestrat.data import Floats, Integers
from finestrat.planning.allocation import shares
from finestrat.planning.allocation.budget import Budget
from finestrat.planning.allocation.imbalance import imbalance
from finestrat.planning.allocation.rates import optimal_rates, rounded_rates
from finestrat.planning.arms import Ratio, Share, arm_shares, as_share, group_size
from finestrat.planning.pilot.moments import Moments

# An arm without variance would get a share of 0, at which no variance is defined.
_EDGE = 1e-6
_ROUNDS = 8


class Allocation(NamedTuple):
    """A rate for each unit of the pool, and a share for each or one ratio of several arms.

    `variance` allows for imperfect matches.
    """

    share: Floats | Ratio
    rate: Floats
    variance: float

    @property
    def constant_share(self) -> float | Ratio | None:
        if isinstance(self.share, tuple):
            return self.share
        return None if np.ptp(self.share) else float(self.share[0])


def inside(share: Share) -> Share:
    if isinstance(share, tuple):
        return tuple(max(part, _EDGE) for part in share)
    return np.asarray(np.clip(share, _EDGE, 1 - _EDGE))


class Allocator(NamedTuple):
    """`matched_within` holds the pool's strata if groups will be matched on the index, else None."""

    moments: Moments
    budget: Budget | None
    matched_within: Integers | None = None
    one_rate: bool = False

    def best_rates(self, share: Share) -> Floats:
        budget, everyone = self.budget, np.ones(self.moments.mean.shape[1])
        if budget is None or self.one_rate:
            return everyone * (1 if budget is None else budget.even_rate(share))
        return optimal_rates(self.moments.noise(inside(share)), budget.expected(share), budget.amount)

    def best_constant_share(self) -> float | Ratio:
        """Each of share and rates is optimal given the other; a few rounds settle both."""
        variance, uses = self.moments.variance, self.moments.uses
        share = shares.best_ratio(variance.mean(axis=1), uses)
        for _ in range(0 if self.budget is None else _ROUNDS):
            share = shares.best_ratio(np.mean(variance / self.best_rates(share), axis=1), uses)
        return self._best_for_costs(share) if self.budget and self.budget.by_arm else share

    def _best_for_costs(self, start: float | Ratio) -> float | Ratio:
        """A cheaper mix of arms buys more units, but only until all are sampled: there is no closed form."""
        from scipy.optimize import minimize

        def share(log_odds: Floats) -> float | Ratio:
            return as_share(np.exp(np.clip([0, *log_odds], -12, 12)))

        def log_variance(log_odds: Floats) -> float:
            p = share(log_odds)
            return float(np.log(np.mean(self.moments.noise(p) / self.best_rates(p))))

        control, *others = np.log(arm_shares(inside(start)))
        simplex = np.subtract(others, control) - np.eye(len(others) + 1, len(others)) / 2
        settings = {"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-9, "adaptive": len(others) > 2}
        return share(minimize(log_variance, simplex[-1], method="Nelder-Mead", options=settings).x)

    def variance_by_cost(self) -> Floats:
        """What each unit's best share is Neyman's allocation of: where a budget binds, variance over cost."""
        budget, variance = self.budget, self.moments.variance
        if budget is None or not budget.by_arm or budget.even_rate(shares.neyman(variance)) == 1:
            return variance
        return np.asarray(variance * budget.costs.mean(axis=0) / budget.costs)

    def _imbalance(self, share: Share, rate: Floats) -> float:
        if self.matched_within is None:
            return 0.0
        index, comparisons = self.moments.balance(share), self.moments.comparisons
        return imbalance(index, self.matched_within, share, rate, comparisons, counted=True)

    def _variance(self, share: Share, rate: Floats) -> float:
        unbalanced = self._imbalance(share, rate) / len(rate) / self.moments.compliance**2
        return self.moments.stratified(share, rate) + unbalanced

    def allocate(self, share: Share) -> Allocation:
        """Rounded rates for these shares."""
        budget, rate = self.budget, np.ones(self.moments.mean.shape[1])
        if budget is not None:
            noise, costs = self.moments.noise(share), budget.expected(share)
            rate = rounded_rates(noise, costs, budget.amount, lambda q: self._imbalance(share, q))
        each = share if isinstance(share, tuple) else np.broadcast_to(share, len(rate)).copy()
        return Allocation(each, rate, self._variance(share, rate))

    def allocate_ratio(self, variances: Floats, n: float) -> Allocation:
        """For several arms, or costs by arm: a simple ratio, if the arms have these average variances."""
        seen = self.moments.variance.mean(axis=1, keepdims=True)
        shape = np.divide(
            self.moments.variance, seen, out=np.ones_like(self.moments.variance), where=seen > 0
        )
        assumed = self._replace(moments=self.moments._replace(variance=shape * variances[:, None]))

        def variance(share: float | Ratio) -> float:
            best = assumed.best_rates(share)
            # Rates of its own would put each unit in a cell of its own.
            even = np.full(len(best), best.mean())
            inflation = assumed._variance(share, even) / assumed.moments.stratified(share, even)
            return inflation * assumed.moments.stratified(share, best)

        return self.allocate(shares.simple_ratio(assumed.best_constant_share(), variance, n))

    def allocate_constant(self, best: float, std_error: float, n: float) -> Allocation:
        """For two arms: one half, or a simple fraction near the best."""
        likely = shares.shrunk_share(best, std_error)
        if likely == 0.5:
            return self.allocate(0.5)
        share = shares.simple_share((1 - likely) ** 2, likely**2, n)
        first = self.allocate(share)
        if self.matched_within is None:
            return first

        def variance(p: float) -> float:
            """Smaller groups match better, which may outweigh a share that is further from the best."""
            inflation = self._variance(p, first.rate) / self.moments.stratified(p, first.rate)
            return inflation * ((1 - likely) ** 2 / (1 - p) + likely**2 / p)

        sizes = range(2, group_size(share) + 1)
        tighter = min((min(max(round(likely * k), 1), k - 1) / k for k in sizes), key=variance)
        return first if tighter == share else self.allocate(tighter)

    def allocate_varying(self, strata: Integers | None, n: float) -> Allocation:
        """C23 (4.7), for n units. Strata are drawn apart in any case, so each may have its own fraction."""
        variance = self.variance_by_cost()
        rate = self.best_rates(shares.neyman(variance))
        rate *= n / rate.sum()
        if strata is None:
            return self.allocate(shares.varying_shares(variance, rate))
        return self.allocate(shares.shares_by_run(variance, rate, strata))
