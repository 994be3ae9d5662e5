"""The alternating design of C23 Theorem 4.5: one best split of the units, or its mirror image."""

from __future__ import annotations

import heapq

import numpy as np

from finestrat.data import Floats, Mask

EXACT_UP_TO = 32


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
