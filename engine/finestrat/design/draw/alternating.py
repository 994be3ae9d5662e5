"""The alternating design of C23 Theorem 4.5: one best split of the units, or its mirror image."""

from __future__ import annotations

import heapq
import math

import numpy as np

from finestrat.data import Floats, Mask

EXACT_UP_TO = 32
_MOST_SWAPS = 50


def even_split(values: Floats) -> Mask:
    """`best_split` into halves of one size, so that a shift of the outcome changes nothing.

    The count must be even. Above `EXACT_UP_TO` units, neighbours in rank go to opposite sides, and the
    search is for which goes where (Yakir's balanced differencing).
    """
    if len(values) <= EXACT_UP_TO:
        centred = values - values.mean()
        # A level above any imbalance makes every split of unequal sizes worse than all the others.
        return best_split(centred + 2 * np.abs(centred).sum() + 1)
    lower, upper = np.argsort(values, kind="stable").reshape(-1, 2).T
    side = np.empty(len(values), dtype=bool)
    side[upper] = best_split(values[upper] - values[lower])
    side[lower] = ~side[upper]
    return _swapped(values, side)


def _swapped(values: Floats, side: Mask) -> Mask:
    """Make the best swap while one helps. In a long tail, one gap can outweigh all the others together."""
    order = np.argsort(values, kind="stable")
    for _ in range(_MOST_SWAPS):
        ours, theirs = order[side[order]], order[~side[order]]
        gap = math.fsum(np.where(side, values, -values).tolist())
        above = np.searchsorted(values[theirs], values[ours] - gap / 2)
        partners = theirs[np.clip([above - 1, above], 0, len(theirs) - 1)]
        gaps = np.abs(gap - 2 * (values[ours] - values[partners]))
        best = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[best] > 0.99 * abs(gap) or not gap:
            break
        side[ours[best[1]]], side[partners[best]] = False, True
    return side


def best_split(balance: Floats) -> Mask:
    """Solve the Max-Cut problem (4.8), exactly up to `EXACT_UP_TO` units and by a heuristic above.

    Its weights are products, so the cut is the product of the two sides' sums. That is largest where the
    sums are nearest to equal, which makes it a number partitioning problem.
    """
    return _exact(balance) if len(balance) <= EXACT_UP_TO else _differenced(balance)


def _signed_sums(values: Floats) -> Floats:
    """Entry m adds the values whose bits are set in m, and subtracts the others."""
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums - value, sums + value])
    return sums


def _exact(values: Floats) -> Mask:
    """Meet in the middle: each signed sum of one half looks up its nearest opposite in the other."""
    half = len(values) // 2
    first, second = _signed_sums(values[:half]), _signed_sums(values[half:])
    order = np.argsort(second, kind="stable")
    # Every split has a mirror image, so looking to one side of the opposite is enough.
    partner = order[np.minimum(np.searchsorted(second[order], -first), len(order) - 1)]
    best = int(np.argmin(np.abs(first + second[partner])))
    bits = best | int(partner[best]) << half
    return np.array([bits >> unit & 1 for unit in range(len(values))], dtype=bool)


def _differenced(values: Floats) -> Mask:
    """Karmarkar and Karp's heuristic: put the two largest on opposite sides, and go on with their gap."""
    heap = [(-abs(value), unit) for unit, value in enumerate(values.tolist())]
    heapq.heapify(heap)
    opposed = []
    while len(heap) > 1:
        (larger, kept), (smaller, other) = heapq.heappop(heap), heapq.heappop(heap)
        opposed.append((kept, other))
        heapq.heappush(heap, (larger - smaller, kept))
    side = np.zeros(len(values), dtype=bool)
    for kept, other in reversed(opposed):
        side[other] = not side[kept]
    return side ^ (values < 0)
