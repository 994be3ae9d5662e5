"""Splits units into the groups that are drawn apart, and groups into sets of similar ones."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Floats, Integers, Mask, categorize
from finestrat.design import stream
from finestrat.design.labels import combine, each_group
from finestrat.design.lottery import Stage
from finestrat.design.problem import Problem
from finestrat.matching.groups import form_groups
from finestrat.matching.sets import similar_sets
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
    problem: Problem, cell: Integers, size: Integers, seed: int, notes: Notes, stage: Stage = "assign"
) -> Partition:
    """Match within each cell into groups of its units' `size`. A cell of size 1 stays one group.

    Groups are numbered by cell and then by their first unit, with a cell's leftovers last.
    """
    count = len(cell)
    # Ties fall at random, yet the same way under every seed, so the groups depend on the data alone.
    shuffled = np.argsort(stream.words("ties", 0, count))
    wanted = size > 1
    if problem.settings.leftovers == "random":
        wanted &= stream.ranks_within(f"{stage}/leftovers", seed, cell) >= np.bincount(cell)[cell] % size
    # Each group is known by its first unit, and the rest of a cell by `count`.
    first = np.full(count, count)
    methods, done, total = set(), 0, int(wanted.sum())
    with progress_bar("Matching") as progress:
        for group_size in categorize(size[wanted]).levels.tolist():
            members = shuffled[(wanted & (size == group_size))[shuffled]]
            cells = categorize(cell[members])
            labels, method = form_groups(
                problem.points[members],
                group_size,
                problem.settings.method,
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
    _note_leftovers(int(left.sum()), count, problem.units.noun, notes)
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


def similar_groups(problem: Problem, partition: Partition, kind: Integers, needed: Mask) -> Integers:
    """Each group's set, from 0, or -1 (Cytrynbaum 2026, section 6).

    Only full groups that are `needed` join a set, with groups of their `kind`: in their own stratum if it
    has another, else with groups that are alone in theirs, else with the nearest set.
    """
    sets = np.full(len(kind), -1, dtype=np.intp)
    wanting = needed & ~partition.leftover
    if wanting.sum() < 2:
        return sets
    centres = centroids(problem.points, partition.group)
    for cell in (combine(kind, each_group(problem.strata, partition.group)), kind):
        groups = np.flatnonzero(wanting & (sets < 0))
        if len(groups) > 1:
            # Shuffled, so that tied groups are not paired by their ids or rows.
            groups = groups[np.argsort(stream.words("ties", 1, len(groups)))]
            cells = categorize(cell[groups])
            found = similar_sets(centres[groups], cells.codes if cells.n_levels > 1 else None)
            sets[groups] = np.where(found < 0, -1, found + sets.max() + 1)
    for alone in np.flatnonzero(wanting & (sets < 0)):
        others = np.flatnonzero((sets >= 0) & (kind == kind[alone]))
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
