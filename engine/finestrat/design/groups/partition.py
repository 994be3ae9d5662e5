"""Splits units into the groups that are drawn apart."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Floats, Integers, Mask, categorize
from finestrat.design.baseline.labels import combine
from finestrat.design.baseline.reading import Baseline
from finestrat.design.draw import stream
from finestrat.design.draw.randomization import Stage
from finestrat.matching.groups import form_groups
from finestrat.progress import progress_bar
from finestrat.results import Notes


class Partition(NamedTuple):
    group: Integers
    """Each unit's group, from 0."""
    leftover: Mask
    """Whether each group is a stratum's leftovers."""
    method: str | None = None
    """The method that matched, if any did."""

    @property
    def sizes(self) -> Integers:
        return np.bincount(self.group)


def blocks(cell: Integers) -> Partition:
    """One group for each cell."""
    return Partition(cell, np.zeros(int(cell.max()) + 1, dtype=bool))


def matched_groups(
    baseline: Baseline, cell: Integers, size: Integers, seed: int, notes: Notes, stage: Stage = "assign"
) -> Partition:
    """Match within each cell into groups of its units' `size`. A cell of size 1 stays one group.

    Groups are numbered by cell and then by their first unit, with a cell's leftovers last.
    """
    count = len(cell)
    # Ties fall at random, yet the same way under every seed, so the groups depend on the data alone.
    shuffled = np.argsort(stream.words("ties", 0, count))
    wanted = size > 1
    if baseline.grouping.leftovers == "random":
        wanted &= stream.ranks_within(f"{stage}/leftovers", seed, cell) >= np.bincount(cell)[cell] % size
    # Each group is known by its first unit, and the rest of a cell by `count`.
    first = np.full(count, count)
    methods, done, total = set(), 0, int(wanted.sum())
    with progress_bar("Matching") as progress:
        for group_size in categorize(size[wanted]).levels.tolist():
            members = shuffled[(wanted & (size == group_size))[shuffled]]
            cells = categorize(cell[members])
            labels, method = form_groups(
                baseline.points[members],
                group_size,
                baseline.grouping.method,
                strata=cells.codes if cells.n_levels > 1 else None,
                progress=_part_of(progress, done / total, len(members) / total),
            )
            grouped, labels = members[labels >= 0], labels[labels >= 0]
            firsts = np.full(len(grouped) // group_size, count)
            np.minimum.at(firsts, labels, grouped)
            first[grouped] = firsts[labels]
            methods.add(method)
            done += len(members)
    group = combine(cell, first)
    left = (first == count) & (size > 1)
    _note_leftovers(int(left.sum()), count, baseline.units.noun, notes)
    method_used = "+".join(sorted(methods)) if (first < count).any() else None
    return Partition(group, np.bincount(group, left) > 0, method_used)


def _part_of(progress: Callable[[float], None], start: float, length: float) -> Callable[[float], None]:
    return lambda done: progress(start + length * done)


def _note_leftovers(left: int, count: int, noun: str, notes: Notes) -> None:
    if left > count / 4:
        notes.warn(
            "many_leftovers",
            f"{left:,} of {checks.counted(count, noun)} fit in no full group, so they are not matched. "
            "Use smaller groups or fewer strata; a variable can go in match_on in place of strata.",
        )


def centroids(points: Floats, group: Integers) -> Floats:
    sizes = np.bincount(group)
    return np.column_stack([np.bincount(group, column) / sizes for column in points.T])
