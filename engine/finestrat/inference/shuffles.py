"""The assignments that a design could have drawn: arms shuffled within blocks. Block -1 stays as it is."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, islice, pairwise, product
from typing import cast

import numpy as np

from finestrat.data import Integers


def _members(arm: Integers, blocks: Integers) -> Iterator[Integers]:
    """The units of each block that holds more than one arm."""
    order = np.argsort(blocks, kind="stable")
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(blocks[order])) + 1).tolist(), len(order)]):
        units = order[start:end]
        if blocks[units[0]] >= 0 and np.ptp(arm[units]):
            yield units


def count(arm: Integers, blocks: Integers, most: int) -> int:
    """How many there are, or any number above `most` if there are more than that."""
    total = 1
    for units in _members(arm, blocks):
        left = len(units)
        if left > most:
            return left
        for size in np.bincount(arm[units]).tolist():
            total *= math.comb(left, size)
            left -= size
        if total > most:
            break
    return total


def _arrangements(arms: Integers) -> Iterator[Integers]:
    first = arms == arms.min()
    if first.all():
        yield arms
        return
    for places in combinations(range(len(arms)), int(first.sum())):
        others = np.delete(np.arange(len(arms)), places)
        for rest in _arrangements(arms[~first]):
            arranged = np.full(len(arms), arms.min())
            arranged[others] = rest
            yield arranged


def every(arm: Integers, blocks: Integers, at_once: int) -> Iterator[Integers]:
    """Draws by units, so many at a time."""
    members = list(_members(arm, blocks))
    choices = product(*(_arrangements(arm[units]) for units in members))
    while some := list(islice(choices, at_once)):
        drawn = np.tile(arm, (len(some), 1))
        for units, arms in zip(members, zip(*some, strict=True), strict=True):
            drawn[:, units] = arms
        yield drawn


def random(arm: Integers, blocks: Integers, draws: int, seed: int, at_once: int) -> Iterator[Integers]:
    """Each block is put in the order of its units' keys. Those are PCG64's raw bits, which numpy never
    changes.
    """
    bits, small = np.random.PCG64(seed % 2**64), cast("Integers", arm.astype(np.int8))
    units = np.flatnonzero(blocks >= 0)
    units = units[np.argsort(blocks[units], kind="stable")]
    in_pair = np.bincount(blocks[units])[blocks[units]] == 2
    firsts, others = np.flatnonzero(in_pair)[::2], np.flatnonzero(~in_pair)
    first, second = small[units[firsts]], small[units[firsts + 1]]
    # One sort of a key with the block in its high bits shuffles all the larger blocks at once.
    width = np.uint64(max(int(blocks.max()).bit_length(), 1))
    high, of_others = blocks[units[others]].astype(np.uint64) << (np.uint64(64) - width), small[units[others]]
    fixed = np.flatnonzero(blocks < 0)
    place = np.argsort(np.concatenate([units[firsts], units[firsts + 1], units[others], fixed]))
    for done in range(0, draws, at_once):
        keys = bits.random_raw((min(at_once, draws - done), len(units)))
        step = (keys[:, :-1] > keys[:, 1:]).take(firsts, axis=1) * (second - first)
        shuffled = of_others[np.argsort(high | keys.take(others, axis=1) >> width, axis=1)]
        parts = [first + step, second - step, shuffled, np.tile(small[fixed], (len(keys), 1))]
        yield np.concatenate(parts, axis=1).take(place, axis=1)
