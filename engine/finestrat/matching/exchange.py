"""The tuned method: median splits, then exchanges between neighbouring groups.

1. Identical units are grouped with each other, but at least 2k of each value stay free to mix.
2. The units are split at the median of their widest variable, again and again, at multiples of k.
3. Each group gives up a member and bids for the neighbour whose squared distance to the other members'
   centroid, plus its price, is least. A group that is robbed bids next. Each bid raises a price, as in
   Bertsekas's auction, which steers long chains. Shortest-path searches fill the last seats.
4. Neighbours change places while that lowers F.

Plain k-means stalls in small groups, where a unit pulls its own centroid towards itself. A bid leaves the
unit out of the centroid, which prices the exchange exactly. Above 12 units a group, balanced k-means takes
the place of chains. With clusters, ties or outliers, groups that span a gap are matched afresh. Such data
also gets further starts up to 20,000 units, and simulated annealing up to 4,800.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from finestrat.data import Floats, Integers
from finestrat.matching.kernels.annealing import anneal
from finestrat.matching.kernels.spreads import totals
from finestrat.matching.search import Search
from finestrat.matching.snake import snake
from finestrat.matching.strata import Layout, regroup

_HEATS = (0.4, 0.2, 0.3, 0.1, 0.15)
_MOST_ROAMING = 512
_SHAKEN_STEPS = 24
_TORN_SHARE = 0.01
"""Torn groups are worth mending when they hold this share of the sum of squares."""


def exchange(points: Floats, layout: Layout, *, nested: bool = False) -> Integers:
    """The seats of strata that are each small enough to be searched whole.

    Luck matters most to small problems, and they can afford more tries. A `nested` call, on the torn groups
    of another, tries less.
    """
    n, search = len(points), Search(points, layout)
    seats = search.swaps(_regrouped(search, search.median_splits()))
    torn, costs = search.torn(layout.groups(seats))
    smooth = search.by_chains and search.copies < 0.5
    if smooth and costs[torn].sum() <= _TORN_SHARE * costs.sum():
        for turn in range(1, min(600 // n, 4)):
            seats = _improve(search, seats, turn)
        return search.order[seats]

    # With clusters, ties or large groups, much depends on how many groups each region starts with.
    seats = _mend(search, search.swaps(search.kmeans(seats)), pool=not nested)
    only_outliers = smooth and (search.islands == layout.starts[layout.strata]).all()
    for attempt in range(min(4_800 // n + (n <= 20_000), 1 if only_outliers else 2 if nested else 8)):
        if attempt == 0:
            start = search.kmeans(snake(search.points, layout))
        else:
            start = search.median_splits(_mirrored(search.points, attempt))
            start = search.kmeans(start, _SHAKEN_STEPS // 3 if search.by_chains else _SHAKEN_STEPS)
        tried = _mend(search, _improve(search, search.swaps(start)), pool=False)
        seats = search.best_of(seats, tried)
    if not (nested or only_outliers):
        seats = _reheat(search, search.best_of(seats, _rebridge(search, seats)))
    return search.order[seats]


def _regrouped(search: Search, seats: Integers, turn: int = 0) -> Integers:
    return search.chains(seats, turn) if search.by_chains else search.kmeans(seats, _SHAKEN_STEPS)


def _improve(search: Search, seats: Integers, turn: int = 0) -> Integers:
    return search.best_of(seats, search.swaps(_regrouped(search, seats, turn)))


def _improve_in_order(points: Floats, layout: Layout) -> Integers:
    search = Search(points, layout)
    return search.order[_improve(search, np.argsort(search.order))]


def _mend(search: Search, seats: Integers, *, pool: bool) -> Integers:
    """Work on the torn groups, which between far clusters make up most of F.

    To `pool` them is to match their members afresh, among whom neighbours reach across the gaps.
    """
    layout, points = search.layout, search.points
    for _ in range(1 + pool):
        torn, costs = search.torn(layout.groups(seats))
        before = costs.sum()
        if costs[torn].sum() <= _TORN_SHARE * before:
            break
        if pool and not torn.all():
            seats = search.best_of(
                seats, regroup(partial(exchange, nested=True), points, layout, seats, torn)
            )
        seats = search.kmeans(seats)
        torn, costs = search.torn(layout.groups(seats))
        worst = np.argsort(-costs * torn, kind="stable")[: max(_MOST_ROAMING // layout.size, 1)]
        seats = search.swaps(seats, layout.groups(seats)[worst[torn[worst]]].ravel())
        # Those swaps disturb the clusters. The torn groups sit out the repair, which would break them up.
        seats = regroup(_improve_in_order, points, layout, seats, ~search.torn(layout.groups(seats))[0])
        if totals(points, layout, seats).sum() > 0.98 * before:
            break
    return seats


def _rebridge(search: Search, seats: Integers) -> Integers:
    """Choose afresh which islands share groups, as if each island's units were nearly alike.

    Two groups that bridge the same gap far apart can cancel, but only if units shift all the way between.
    """
    layout, points, islands = search.layout, search.points, search.islands
    bridging = search.bridging(layout.groups(seats))
    if bridging.all() or not bridging.any():
        return seats
    sums = np.column_stack([np.bincount(islands, column) for column in points.T])
    shrunk = 0.05 * points + 0.95 * sums[islands] / np.bincount(islands)[islands, None]
    seats = regroup(partial(exchange, nested=True), shrunk, layout, seats, bridging)
    seats = regroup(_improve_in_order, points, layout, seats, ~search.bridging(layout.groups(seats)))
    return _mend(search, seats, pool=False)


def _reheat(search: Search, seats: Integers) -> Integers:
    """Anneal a small problem a few times. It gains nothing unless units are tied or groups span gaps."""
    layout = search.layout
    if search.copies >= 0.5 or search.bridging(layout.groups(seats)).any():
        for heat in _HEATS[: 4_800 // len(seats)]:
            tried = search.swaps(anneal(search.points, search.neighbours, layout, seats, heat))
            seats = search.best_of(seats, _mend(search, _improve(search, tried), pool=False))
    return seats


def _mirrored(points: Floats, attempt: int) -> Floats:
    """The points reflected in a plane that differs with each attempt, so that they split differently."""
    normal = (np.arange(1, points.shape[1] + 1) ** 2 * 0.6180339887 + 0.37) * attempt % 1 - 0.5
    return np.asarray(
        points - (points * normal).sum(axis=1)[:, None] * (2 * normal / np.square(normal).sum())
    )
