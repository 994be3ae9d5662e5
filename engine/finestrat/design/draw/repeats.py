"""Finds an earlier draw that a new one repeats, as happens when one seed is used twice on one list."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np

from finestrat import checks
from finestrat.data import Columns, Floats, Integers, Mask
from finestrat.design.baseline.units import Units
from finestrat.errors import InputError
from finestrat.results import Notes

_MOST_ARMS = 8
_UNITS_COMPARED = 20_000
_MOST_CELLS = 50_000_000
_FALSE_ALARMS = 1e-4


def warn_of_repeats(
    units: Units, group: Integers, arms: Integers, seed: int, ignored: Collection[str | None], notes: Notes
) -> None:
    """A fresh draw is independent of every column that came before it, so a strong link is a repeat."""
    if units.table.n_rows * len(units.table.names) > _MOST_CELLS:
        notes.add(f"The data is too large to search for an earlier draw. Use seed {seed} for no other.")
        return
    # The first groups show a repeat as well as all of them would.
    last = np.searchsorted(np.cumsum(np.bincount(group)), _UNITS_COMPARED)
    compared = np.flatnonzero(group <= last)[:_UNITS_COMPARED]
    group, arms = group[compared], arms[compared]
    candidates = dict(_possible_draws(units.table, units.rows[units.starts[compared]], ignored))
    ours = _indicators(arms) if candidates else []
    threshold = _FALSE_ALARMS / max(
        len(ours) * sum(len(_indicators(codes)) for codes in candidates.values()), 1
    )
    links: dict[str, list[str]] = {}
    for name, codes in candidates.items():
        known = codes >= 0
        tests = [_overlap(group[known], new[known], old) for new in ours for old in _indicators(codes[known])]
        if found := [nested for chance, nested in tests if chance < threshold]:
            verb = "equals" if (codes == arms).all() else "nests with" if any(found) else "goes closely with"
            links.setdefault(verb, []).append(name)
    if links:
        how = " and ".join(f"{verb} the column {checks.listed(names)}" for verb, names in links.items())
        notes.warn(
            "draw_repeated",
            f"The new draw {how}, far beyond chance: seed {seed} seems to have been used on these "
            f"{units.noun}s before. If this is to be a separate randomization, give another seed. To cross "
            "two treatments, draw them together with factors.",
        )


def _possible_draws(
    table: Columns, rows: Integers, ignored: Collection[str | None]
) -> Iterator[tuple[str, Integers]]:
    """Each column with few values, as a code for each of the rows."""
    for name in table.names:
        if name in ignored or name.startswith("fs_"):
            continue
        with suppress(InputError):
            if not table.is_categorical(name):
                first = table.numbers(name)[rows[:100]]
                if len(set(first[~np.isnan(first)].tolist())) > _MOST_ARMS:
                    continue
            if 2 <= (found := table.categories(name).take(rows)).n_levels <= _MOST_ARMS:
                yield name, found.codes


def _indicators(codes: Integers) -> list[Mask]:
    count = int(codes.max()) + 1
    return [codes == code for code in range(count == 2, count)]


def _overlap(group: Integers, new: Mask, old: Mask) -> tuple[float, bool]:
    """A bound on the chance of so unusual an overlap, and whether it is the most or least that can be.

    The overlap in a group is hypergeometric, and so a sum of independent coins. Bernstein's inequality holds.
    """
    counts = np.array(
        [np.bincount(group, weights) for weights in (None, new, old, new & old)], dtype=np.float64
    )
    size, ours, theirs, both = counts[:, (counts[1:3] % np.maximum(counts[0], 1) > 0).all(axis=0)]
    if not len(size):
        return 1, False
    excess = abs(float((both - ours * theirs / size).sum()))
    variance = float((ours * theirs * (size - ours) * (size - theirs) / (size**2 * (size - 1))).sum())
    if not ((both == np.minimum(ours, theirs)).all() or (both == np.maximum(ours + theirs - size, 0)).all()):
        return 2 * math.exp(-(excess**2) / (2 * variance + 2 * excess / 3)), False
    ways = _log_choose(theirs, both) + _log_choose(size - theirs, ours - both) - _log_choose(size, ours)
    return 2 * math.exp(ways), True


def _log_choose(counts: Floats, chosen: Floats) -> float:
    """The log of the product of the binomial coefficients."""
    pairs = zip(counts.tolist(), chosen.tolist(), strict=True)
    return sum(math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1) for n, k in pairs)
