"""Rounds every group's expected counts together, so that each arm's total is as near its own as it can be.

This is unbiased controlled rounding (Cox 1987). Groups and arms are the nodes of a graph, whose edges are
the counts that are not yet whole. Adding and subtracting one amount in turn round a cycle keeps every
group's size and every arm's total. It is done in one direction or the other, with the chances that keep each
count's mean, until some count is whole. The arithmetic is exact. No release may change the steps.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from finestrat.data import Integers
from finestrat.design.draw import stream

Edge = tuple[int, int]
"""A group and an arm."""


def rounded_counts(sizes: Integers, ratios: Integers, purpose: str, seed: int) -> Integers:
    """Groups by arms, given each group's size and ratio."""
    totals = ratios.sum(axis=1)
    counts: Integers
    counts, remainders = np.divmod(sizes[:, None] * ratios, totals[:, None])
    uneven = np.flatnonzero(remainders.any(axis=1))
    if not len(uneven):
        return counts
    uneven = uneven[np.argsort(stream.words(f"{purpose}/order", seed, len(uneven)))]
    whole = math.lcm(*set(totals[uneven].tolist()))
    fractions = [
        [remainder * (whole // total) for remainder in row]
        for row, total in zip(remainders[uneven].tolist(), totals[uneven].tolist(), strict=True)
    ]
    # One more row, which is no group, makes each arm's total whole.
    fractions.append([-sum(column) % whole for column in zip(*fractions, strict=True)])
    words = iter(stream.words(f"{purpose}/rounding", seed, len(fractions) * ratios.shape[1]).tolist())
    _round(fractions, whole, words)
    counts[uneven] += np.array([[part // whole for part in row] for row in fractions[:-1]], dtype=np.intp)
    return counts


def _round(fractions: list[list[int]], whole: int, words: Iterator[int]) -> None:
    """Make every entry 0 or `whole`. Rows join one at a time, so few are ever unfinished."""
    unfinished: dict[int, list[int]] = {}
    for group, row in enumerate(fractions):
        unfinished[group] = list(range(len(row)))
        while True:
            unfinished = {
                other: left
                for other, arms in unfinished.items()
                if (left := [arm for arm in arms if 0 < fractions[other][arm] < whole])
            }
            if group not in unfinished or not (cycle := _cycle(unfinished, group)):
                break
            room = [
                whole - fractions[other][arm] if place % 2 == 0 else fractions[other][arm]
                for place, (other, arm) in enumerate(cycle)
            ]
            forward, backward = min(room), whole - max(room)
            step = forward if next(words) * (forward + backward) < backward << 64 else -backward
            for place, (other, arm) in enumerate(cycle):
                fractions[other][arm] += -step if place % 2 else step


def _cycle(unfinished: dict[int, list[int]], newest: int) -> list[Edge]:
    """A cycle's edges in turn, or none. The other groups form a forest, so it passes through `newest`."""
    for start in unfinished[newest]:
        paths = {start: [(newest, start)]}
        for arm in (reached := [start]):
            for group, arms in unfinished.items():
                for other in arms if group != newest and arm in arms else ():
                    if other not in paths:
                        paths[other] = [*paths[arm], (group, arm), (group, other)]
                        if other in unfinished[newest]:
                            return [*paths[other], (newest, other)]
                        reached.append(other)
    return []
