"""The share to treat: Neyman's allocation, which for the LATE's score is BG (6.6) and (6.8)."""

from __future__ import annotations

import numpy as np

from finestrat.data import Floats, Integers
from finestrat.planning.allocation.levels import most_levels, partitions
from finestrat.planning.pilot.model import Model
from finestrat.planning.pilot.moments import Probability
from finestrat.planning.pilot.reading import Pilot

_LARGEST_GROUP = 10
_FEWEST_AT_A_SHARE = 20
_TAILS_KNOWN_FROM = 100
# A smaller group wins unless it raises the variance by more than this part.
_TOLERANCE = 0.005


def neyman(variance: Floats) -> Floats:
    """σ1/(σ1 + σ0), from the control and the treated arm's variances; one half where both are zero."""
    control, treated = np.sqrt(variance)
    total = control + treated
    share: Floats = np.divide(treated, total, out=np.full_like(total, 0.5), where=total > 0)
    return share


def constant_share(variance: Floats, rate: Probability = 1.0) -> float:
    """BG (6.8) and C23 (4.6); with rates, each unit counts as in C23 (4.1)."""
    return float(neyman(np.mean(variance / rate, axis=1)))


def share_std_error(pilot: Pilot, model: Model, share: float) -> float:
    """The delta method on the two arms' mean squared residuals; NaN if the pilot cannot compare them."""
    if pilot.untreated or not all(arm.residual.any() for arm in model.arms):
        return np.nan
    relative = 0.0
    for rows, arm in zip(pilot.arms, model.arms, strict=True):
        weight, squares = pilot.weight[rows], arm.residual**2
        seen = float(np.sum((weight * (squares / (weight @ squares) - 1)) ** 2))
        # A few rows understate the tails, so they count as no lighter than the normal's.
        freedom = max(len(squares) - len(pilot.strata) - pilot.units.x.shape[1], 1)
        relative += max(seen, 2 / freedom) if freedom < _TAILS_KNOWN_FROM else seen
    return float(share * (1 - share) * np.sqrt(relative) / 2)


def simple_share(control: float, treated: float, n: float) -> float:
    """The a/k with the smallest k that loses little, given the arms' variances (C23 Remark 5.4)."""
    largest = int(np.clip(np.sqrt(n), 2, _LARGEST_GROUP))
    shares = np.array([a / k for k in range(2, largest + 1) for a in range(1, k)])
    variance = treated / shares + control / (1 - shares)
    return float(shares[np.argmax(variance <= variance.min() * (1 + _TOLERANCE))])


def shares_by_run(variance: Floats, rate: Floats, run: Integers) -> Floats:
    totals = (np.bincount(run, amount) for amount in (*(variance / rate), rate))
    shares: Floats = np.array([simple_share(*amounts) for amounts in zip(*totals, strict=True)])[run]
    return shares


def varying_shares(variance: Floats, rate: Floats) -> Floats:
    """C23 (4.7)'s share, rounded to the fewest fractions that lose little."""

    def loss(totals: Floats) -> Floats:
        least = (np.sqrt(totals[0]) + np.sqrt(totals[1])) ** 2
        return np.where(totals[2] >= _FEWEST_AT_A_SHARE, least, np.inf)

    runs = partitions(neyman(variance), np.array([*(variance / rate), rate]), loss, most_levels(rate.sum()))
    options = [shares_by_run(variance, rate, run) for run in runs]
    totals = [np.sum((variance[1] / share + variance[0] / (1 - share)) / rate) for share in options]
    return options[int(np.argmax(totals <= min(totals) * (1 + _TOLERANCE)))]
