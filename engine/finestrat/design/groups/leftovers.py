"""What it costs to leave the outliers over: they enter the estimate unmatched."""

from __future__ import annotations

import numpy as np

from finestrat import checks
from finestrat.data import Floats, Integers
from finestrat.design.baseline.labels import per_group
from finestrat.design.baseline.reading import Baseline
from finestrat.design.groups.partition import Partition, centroids, matched_groups
from finestrat.results import Notes

_WORTH_A_WARNING = 0.03


def warn_of_outliers(
    baseline: Baseline, partition: Partition, cell: Integers, size: Integers, rarer: Floats, notes: Notes
) -> None:
    """`size` is each unit's size of group, and `rarer` its chance of the least likely arm.

    The outcome is taken as linear in the points, in any direction alike, plus noise of the same variance.
    """
    if baseline.grouping.leftovers != "outliers" or partition.leftover.all() or not partition.leftover.any():
        return
    points = baseline.points - baseline.points.mean(axis=0)
    noise = float(np.einsum("ij,ij->", points, points))
    left = np.flatnonzero(partition.leftover)
    count, cells = partition.sizes[left], per_group(cell, partition.group)[left]
    level, spread = _level_and_spread(points, partition.group)
    cell_level, cell_spread = _level_and_spread(points, cell)
    # A group with one arm is compared with all the others, so its level counts as well as its spread.
    one_arm = np.where(count == 1, 1, np.maximum(1 - np.bincount(partition.group, rarer)[left], 0))
    outlying = count @ (spread[left] + one_arm * level[left])
    typical = count @ (cell_spread[cells] + one_arm * cell_level[cells])
    if outlying - typical <= _WORTH_A_WARNING * (noise + typical):
        return
    # Matching the outliers would loosen the full groups, and only doing so tells by how much.
    other = baseline._replace(grouping=baseline.grouping._replace(leftovers="random"))
    at_random = typical + _within_full_groups(points, matched_groups(other, cell, size, 0, Notes()))
    extra = (noise + outlying + _within_full_groups(points, partition)) / (noise + at_random) - 1
    if extra >= _WORTH_A_WARNING:
        notes.warn(
            "outliers_left_over",
            f"Leaving {checks.counted(int(count.sum()), 'outlier')} unmatched adds about {extra:.0%} to the "
            "estimate's variance if the matching variables explain half of the outcome's, and more if they "
            "explain more. To avoid that, give leftovers random.",
        )


def _level_and_spread(points: Floats, labels: Integers) -> tuple[Floats, Floats]:
    """The squared length of each label's centroid, and the variance about it."""
    level, sizes = np.square(centroids(points, labels)).sum(axis=1), np.bincount(labels)
    squares = np.bincount(labels, np.einsum("ij,ij->i", points, points))
    return level, (squares - sizes * level) / np.maximum(sizes - 1, 1)


def _within_full_groups(points: Floats, partition: Partition) -> float:
    spread = _level_and_spread(points, partition.group)[1]
    return float((partition.sizes * spread)[~partition.leftover].sum())
