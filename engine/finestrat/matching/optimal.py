"""Pairs with the least total squared distance, proven so over all pairs.

Edmonds's blossom algorithm finds the best pairs among each unit's eight nearest neighbours, with a dual value
for each unit and blossom. They are the best of all pairs if no distance is below what those values allow,
which a k-d tree checks. Pairs that fail are added, and the solve goes on until none does. The arithmetic is
exact, on squared distances rounded to whole numbers, in steps below 1e-11 of the stratum's total.
"""

from __future__ import annotations

import numpy as np

from finestrat.data import Floats, Integers
from finestrat.matching.kernels.augmenting import complete
from finestrat.matching.kernels.blossom import admit, empty_matching, mates_of
from finestrat.matching.kernels.neighbours import COPY, edges_of, link, nearest
from finestrat.matching.kernels.pricing import violations, weigh
from finestrat.matching.kernels.spreads import totals
from finestrat.matching.kernels.tree import Tree, grow_tree
from finestrat.matching.strata import Layout, without_copies

_NEIGHBOURS = 8

TOTAL_WEIGHT = 2.0**52
"""Distances become integers, scaled so that a known pairing weighs this much. Duals then cannot overflow."""


def optimal_pairs(points: Floats, layout: Layout) -> Integers:
    """The seats of the best pairs. In an odd stratum, the unit left over is the best one to leave."""
    # Two copies of a point that are paired elsewhere can be paired together at no loss, unless their mates
    # lie at an obtuse angle. In d dimensions at most d + 1 directions are all at obtuse angles.
    return without_copies(_optimal_pairs, points, layout, points.shape[1] + 1)


def _optimal_pairs(points: Floats, layout: Layout) -> Integers:
    tree = grow_tree(points, layout.starts, 2)
    seats = np.arange(len(points))
    found = totals(tree.rows, layout, seats)
    while True:
        better = _least(tree, layout, seats, TOTAL_WEIGHT / np.maximum(2 * found, 1e-280))
        seats = np.where(layout.each(found) > 0, better, seats)
        bounds, found = found, totals(tree.rows, layout, seats)
        # A far lower total than the scale allowed for was found with coarse weights, so solve again.
        if ((found >= bounds / 1024) | (found == 0)).all():
            return tree.order[seats]


def _least(tree: Tree, layout: Layout, seats: Integers, scales: Floats) -> Integers:
    """Solve on near neighbours, then add the pairs that the duals do not rule out, until there are none."""
    n, scales = len(seats), scales[layout.strata]
    neighbours, distances = nearest(tree, _NEIGHBOURS)
    reach = np.where(distances[:, -1] < COPY, 0.0, distances[:, -1])
    # An odd stratum gets a stand-in, at no distance from any of its units. Its mate is the leftover.
    odd = layout.counts % 2 == 1
    stand_ins = np.where(odd, n + np.cumsum(odd) - 1, -1)[layout.strata]
    known = np.full(n, -1)
    pairs = layout.groups(seats)
    known[pairs[:, 0]] = pairs[:, 1]
    sources, targets = edges_of(np.column_stack([neighbours, known, stand_ins]))
    vertices = n + int(odd.sum())

    graph = link(vertices, sources, targets)
    weights = weigh(tree.rows, scales, graph)
    duals = np.zeros(vertices, dtype=np.intp)
    duals[:n] = np.minimum(distances[:, 0], TOTAL_WEIGHT / scales) * scales * (0.25 - 1e-6)
    duals *= 2
    duals[n:] = -np.maximum.reduceat(duals[:n], layout.starts[:-1])[odd]
    matching = empty_matching(duals)
    while True:
        complete(matching, graph, weights)
        missing = violations(tree, scales, reach, matching)
        if len(missing[0]) == 0:
            return _seats_of_pairs(mates_of(matching)[:n], layout)
        admit(*matching, *missing)
        sources, targets = np.concatenate([sources, missing[0]]), np.concatenate([targets, missing[1]])
        graph = link(vertices, sources, targets)
        weights = weigh(tree.rows, scales, graph)


def _seats_of_pairs(mates: Integers, layout: Layout) -> Integers:
    units = np.arange(len(mates))
    left_over = mates >= len(mates)
    firsts = np.flatnonzero((units < mates) & ~left_over)
    return layout.seat(np.column_stack([firsts, mates[firsts]]), units[left_over])
