"""What a model says of the pool, and the asymptotic variance that each design would have there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from finestrat.data import Floats
from finestrat.planning.arms import TWO_ARMS, Comparisons, Probability, Share, arm_shares


class Moments(NamedTuple):
    """The score's `mean` and `variance` for each unit, with a row for each arm, control first.

    `explained` is the covariance matrix of the rows of means, less what estimation noise adds to it.
    Every variance below is the estimator's, times the number of units in the pool, and is the average
    over the `comparisons`.
    """

    mean: Floats
    variance: Floats
    explained: Floats
    compliance: float
    comparisons: Comparisons = TWO_ARMS.comparisons

    def _effect_variance(self) -> float:
        explained = self.explained
        spreads = [explained[a, a] - 2 * explained[a, b] + explained[b, b] for a, b in self.comparisons]
        return float(np.mean(spreads))

    @property
    def uses(self) -> Floats:
        """The part of the comparisons that each arm enters."""
        return np.bincount(np.ravel(self.comparisons), minlength=len(self.mean)) / len(self.comparisons)

    def noise(self, share: Share) -> Floats:
        """The ex-ante variance, C26 (5.2)."""
        parts = zip(self.uses, self.variance, arm_shares(share), strict=True)
        return np.asarray(sum(use * variance / p for use, variance, p in parts))

    def stratified(self, share: Share, rate: Probability = 1.0) -> float:
        """Sampling and assignment both balance the means: C23 (4.1), and BG (3.6) when `rate` is 1."""
        return (self._effect_variance() + float(np.mean(self.noise(share) / rate))) / self.compliance**2

    def complete(self, share: Share, rate: float = 1.0) -> float:
        """Complete randomization of a random sample. It is also BG's 2S under coin flips, (5.4)."""
        total = self.variance.mean(axis=1) + np.diag(self.explained)
        return float(self.uses @ (total / arm_shares(share))) / self.compliance**2 / rate

    def fixed_effects_under_coins(self, share: float) -> float:
        """BG (4.4) with τ = 1."""
        extra = (1 - 2 * share) ** 2 * max(self._effect_variance(), 0) / (share * (1 - share))
        return self.stratified(share) + extra / self.compliance**2

    def balance(self, share: Share) -> Floats:
        """The index to match on: Bai (7) times share × (1 − share), which puts it in the outcome's units."""
        p, mean = arm_shares(share), self.mean
        indexes = [(p[b] * mean[a] + p[a] * mean[b]) / (p[a] + p[b]) for a, b in self.comparisons]
        return np.asarray(np.mean(indexes, axis=0))

    def effect(self) -> Floats:
        """The conditional effect, on which sampling is best stratified (C23 §5.2)."""
        return np.asarray(np.mean([self.mean[b] - self.mean[a] for a, b in self.comparisons], axis=0))
