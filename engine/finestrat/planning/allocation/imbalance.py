"""What groups of a finite study leave unbalanced, which the asymptotic variance leaves out.

It matters when the index explains most of the outcome and the groups are large or the strata many.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from finestrat.data import Floats, Integers, categorize, cross
from finestrat.planning.arms import TWO_ARMS, Comparisons, Probability, Ratio, Share, arm_shares, group_size

_LARGEST_GROUP = 40
_SMALLEST_STUDY, _LARGEST_STUDY = 40, 4000
_SUBSAMPLES = 20


def imbalance(
    index: Floats,
    stratum: Integers,
    share: Share,
    rate: Probability = 1.0,
    comparisons: Comparisons = TWO_ARMS.comparisons,
    *,
    counted: bool,
) -> float:
    """The variance of the score's difference in means that the index leaves, times the pool's size squared.

    It changes only with the log of the number of units, so the pool's spacing serves for a sample from it.
    With `counted`, these are the very units to be assigned, so the number of leftovers is known.
    """
    shares, rates = (np.broadcast_to(chance, len(index)) for chance in (arm_shares(share)[1], rate))
    cell = cross([categorize(stratum), categorize(shares), categorize(rates)]).codes
    order, centred, total = np.lexsort((index, cell)), index - index.mean(), 0.0
    for members in np.split(order, np.cumsum(np.bincount(cell))[:-1]):
        values, q = centred[members], rates[members[0]]
        own = share if isinstance(share, tuple) else float(shares[members[0]])
        size, p = group_size(own, _LARGEST_GROUP), arm_shares(own)
        left = np.array([len(values) % size]) if counted and q == 1 else np.arange(size)
        # Leftovers, taken at random, are compared within their cell if they hold both arms, else with all.
        one_arm = np.where(left == 1, 1, np.maximum(1 - left * p.min(), 0))
        leftovers = np.mean(left * (values.var() + one_arm * values.mean() ** 2))
        total += (
            (_within_groups(values, size) + leftovers)
            * (1 / p)[np.array(comparisons)].sum(axis=1).mean()
            / q**2
        )
    return float(total)


def imbalance_by_size(
    index: Floats, stratum: Integers, share: float | Ratio, comparisons: Comparisons
) -> Callable[[float], float]:
    """`imbalance` for a study of any size, from subsamples of the pilot; beyond the pilot, at its size."""
    size, strata = group_size(share, _LARGEST_GROUP), np.ptp(stratum) > 0
    ordered, rng = np.lexsort((index, stratum)), np.random.default_rng(0)
    # Without strata, n can be a multiple of the group's size and leave nobody over.
    sizes = np.unique(np.geomspace(_SMALLEST_STUDY, min(len(index), _LARGEST_STUDY), 6) // size * size)
    sizes = np.clip(sizes, 2, len(index)).astype(int)
    means = []
    for n in sizes:
        picks = [rng.choice(ordered, n, replace=False) for _ in range(_SUBSAMPLES if n < len(index) else 1)]
        means.append(
            np.mean(
                [
                    imbalance(index[rows], stratum[rows], share, 1.0, comparisons, counted=not strata)
                    for rows in picks
                ]
            )
        )
    return lambda n: float(np.interp(np.log(n), np.log(sizes), means))


def _within_groups(ordered: Floats, size: int) -> float:
    """The sum over units of their group's variance (Bai, Theorem C.1), wherever the groups may start."""
    if not 1 < size <= len(ordered):
        return 0.0
    windows = np.lib.stride_tricks.sliding_window_view(ordered, size)
    # Groups at the ends always form, though few windows reach them.
    ends = windows[[0, -1]].var(axis=1, ddof=1).sum() * (size - 1) / 2
    return float(windows.var(axis=1, ddof=1).sum() + ends)
