"""Cuts sorted units into the few runs that will each share one fraction."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from finestrat.data import Floats, Integers

_MOST_CUTS = 120

RunLoss = Callable[[Floats], Floats]
"""Takes the totals of runs, one kind to a row, and gives each run's loss; infinite if it is not allowed."""


def partitions(key: Floats, amounts: Floats, loss: RunLoss, most: int) -> Iterator[Integers]:
    """Each unit's run under the least total loss: with one run, then two, up to `most`.

    Units with the same `key` stay together, so nothing depends on the order of rows. `amounts` has a row
    for each kind of total and a column for each unit.
    """
    # Keys that differ by rounding error alone are ties.
    coarse = key.astype(np.float32)
    tops = np.unique(coarse)
    if len(tops) > _MOST_CUTS:
        by_count = np.quantile(coarse, np.linspace(0, 1, _MOST_CUTS + 1)[1:], method="inverted_cdf")
        tops = np.unique(by_count)
    piece = np.searchsorted(tops, coarse)
    running = np.pad(np.cumsum([np.bincount(piece, row) for row in amounts], axis=1), ((0, 0), (1, 0)))
    start, stop = np.triu_indices(len(tops) + 1, 1)
    losses = np.full((len(tops) + 1, len(tops) + 1), np.inf)
    losses[start, stop] = loss(running[:, stop] - running[:, start])
    yield np.zeros(len(key), dtype=np.intp)
    least, previous = losses[0], []
    for _ in range(1, most):
        extended = least[:, None] + losses
        previous.append(extended.argmin(axis=0))
        least = extended.min(axis=0)
        if not np.isfinite(least[-1]):
            return
        cuts = [len(tops)]
        for step in reversed(previous):
            cuts.insert(0, int(step[cuts[0]]))
        yield np.searchsorted(cuts, piece, side="right")


def most_levels(n: float) -> int:
    """Few enough that an experiment of n units still has close matches at each level (after C26 §7.1)."""
    return 2 if n < 100 else 3 if n < 1000 else 4
