"""What a model says of the pool, and the asymptotic variance that each design would have there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from finestrat.data import Floats

Probability = float | Floats
"""A treated share or a sampling rate: one for all, or one for each unit."""


class Moments(NamedTuple):
    """The score's `mean` and `variance` for each unit, in rows for the control and the treated arm.

    `explained` is the covariance matrix of the two rows of means, less what estimation noise adds to it.
    Every variance below is the estimator's, times the number of units in the pool.
    """

    mean: Floats
    variance: Floats
    explained: Floats
    compliance: float

    def _spread(self, control: float, treated: float) -> float:
        mix = np.array([control, treated])
        return float(mix @ self.explained @ mix)

    def noise(self, share: Probability) -> Floats:
        """The ex-ante variance, C26 (5.2)."""
        noise: Floats = self.variance[1] / share + self.variance[0] / (1 - share)
        return noise

    def stratified(self, share: Probability, rate: Probability = 1.0) -> float:
        """Sampling and assignment both balance the means: C23 (4.1), and BG (3.6) when `rate` is 1."""
        return (self._spread(-1, 1) + float(np.mean(self.noise(share) / rate))) / self.compliance**2

    def complete(self, share: float, rate: float = 1.0) -> float:
        """Complete randomization of a random sample. It is also BG's 2S under coin flips, (5.4)."""
        imbalance = self._spread(share, 1 - share) / (share * (1 - share))
        return (self.stratified(share) + imbalance / self.compliance**2) / rate

    def fixed_effects_under_coins(self, share: float) -> float:
        """BG (4.4) with τ = 1."""
        extra = (1 - 2 * share) ** 2 * max(self._spread(-1, 1), 0) / (share * (1 - share))
        return self.stratified(share) + extra / self.compliance**2

    def r_squared(self, share: float) -> float:
        return 1 - self.stratified(share) / self.complete(share)

    def balance(self, share: Probability) -> Floats:
        """The index to match on: Bai (7) times share × (1 − share), which puts it in the outcome's units."""
        index: Floats = share * self.mean[0] + (1 - share) * self.mean[1]
        return index

    def effect(self) -> Floats:
        """The conditional effect, on which sampling is best stratified (C23 §5.2)."""
        effect: Floats = self.mean[1] - self.mean[0]
        return effect


def homoskedastic(n: int) -> Moments:
    """What is assumed without outcomes: nothing predicts them, and their variance is the same for all."""
    return Moments(np.zeros((2, n)), np.ones((2, n)), np.zeros((2, 2)), 1.0)
