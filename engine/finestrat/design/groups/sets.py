"""Sets of similar groups, which give a variance to groups with fewer than two units in an arm."""

from __future__ import annotations

import numpy as np

from finestrat.data import Integers, Mask, categorize
from finestrat.design.baseline.labels import combine, per_group
from finestrat.design.baseline.reading import Baseline
from finestrat.design.draw import stream
from finestrat.design.draw.shares import Shares
from finestrat.design.groups.partition import Partition, centroids
from finestrat.matching.sets import similar_sets


def needs_a_set(shares: Shares, partition: Partition) -> Mask:
    """Whether each group has fewer than two units in some arm, and a chance of every arm."""
    ratios = shares.ratios[per_group(shares.of_unit, partition.group)]
    needs: Mask = partition.sizes * ratios.min(axis=1) < 2 * ratios.sum(axis=1)
    needs &= ratios.min(axis=1) > 0
    return needs


def similar_groups(
    baseline: Baseline, partition: Partition, share_and_rate: Integers, needed: Mask
) -> Integers:
    """Each group's set, from 0, or -1 (Cytrynbaum 2026, section 6).

    Only full groups that are `needed` join a set, with groups of their share and rate: in their own
    stratum if it has another, else with groups that are alone in theirs, else with the nearest set.
    """
    sets = np.full(len(share_and_rate), -1, dtype=np.intp)
    eligible = needed & ~partition.leftover
    if eligible.sum() < 2:
        return sets
    centres = centroids(baseline.points, partition.group)
    for cell in (combine(share_and_rate, per_group(baseline.strata, partition.group)), share_and_rate):
        groups = np.flatnonzero(eligible & (sets < 0))
        if len(groups) > 1:
            # Shuffled, so that tied groups are not paired by their ids or rows.
            groups = groups[np.argsort(stream.words("ties", 1, len(groups)))]
            cells = categorize(cell[groups])
            found = similar_sets(centres[groups], cells.codes if cells.n_levels > 1 else None)
            sets[groups] = np.where(found < 0, -1, found + sets.max() + 1)
    for alone in np.flatnonzero(eligible & (sets < 0)):
        others = np.flatnonzero((sets >= 0) & (share_and_rate == share_and_rate[alone]))
        if len(others):
            nearest = others[np.square(centres[others] - centres[alone]).sum(axis=1).argmin()]
            if (sets == sets[nearest]).sum() == 3:
                sets[nearest] = sets.max() + 1
            sets[alone] = sets[nearest]
    return numbered_sets(sets)


def numbered_sets(sets: Integers) -> Integers:
    """The sets of two groups or more, numbered in the order of their first groups."""
    _, first, members, sizes = np.unique(sets, return_index=True, return_inverse=True, return_counts=True)
    return categorize(first[members], (sets < 0) | (sizes[members] < 2)).codes
