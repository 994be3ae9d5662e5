"""Lets a column of numbers remember which variables a design was matched and stratified on.

The rows take turns to name one variable each, so sorting, merging and losing rows do no harm. A row's code
has seven digits, which every export keeps: six hash the name, and the last places the row's own value among
the others. That digit tells a baseline variable from an endline one that has taken its name.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Columns, Floats, Integers, Mask, categorize
from finestrat.errors import InputError

_OTHER_DISTANCES = ("mahalanobis", "range", "raw")
_MISSING = 9
_STATA_INDICATOR = re.compile(r"\d+[bno]*\.(\w+)")


class Remembered(NamedTuple):
    match_on: tuple[str, ...] = ()
    """As the option takes them, with `i.` before categorical ones."""
    strata: tuple[str, ...] = ()
    distance: str = "standardized"
    changed: tuple[str, ...] = ()
    """Columns that have the name of such a variable, but other values."""
    absent: int = 0
    """How many of the variables no column is named after."""

    @property
    def shortfall(self) -> str | None:
        """A sentence on the variables that could not be found, if there are any."""
        causes = [f"{checks.listed(self.changed)} changed since"] if self.changed else []
        causes += [f"the data lacks {checks.counted(self.absent, 'of them', 'of them')}"] * bool(self.absent)
        return f"Of the variables behind the groups, {' and '.join(causes)}." if causes else None


class _Entry(NamedTuple):
    role: str
    """numbers or categories (both of `match_on`), strata or distance."""
    name: str

    @property
    def code(self) -> int:
        text = f"{self.role}/{self.name.strip().casefold()}".encode("utf-8", "surrogatepass")
        return 100_000 + int.from_bytes(hashlib.sha256(text).digest()[:8], "big") % 900_000


def encode(
    table: Columns,
    rows: Integers | Mask,
    match_on: Sequence[str],
    strata: Sequence[str],
    distance: str | None = None,
) -> Floats:
    """The column of codes: NaN outside `rows`, and everywhere if there is nothing to remember."""
    entries = [
        *(_matched(table, name) for term in match_on for name in _parts(table, term)),
        *(_Entry("strata", name) for name in strata),
    ]
    entries += [_Entry("distance", distance)] if match_on and distance in _OTHER_DISTANCES else []
    entries = list(dict.fromkeys(entries))
    positions = np.arange(table.n_rows)[rows]
    column = np.full(table.n_rows, np.nan)
    for turn, entry in enumerate(entries):
        own = positions[turn :: len(entries)]
        column[own] = 10 * entry.code + _digits(table, entry, own)
    return column


def recall(table: Columns, column: str = fs.MATCHED_ON, rows: Mask | None = None) -> Remembered:
    """The variables that are still there as they were. In an extended design, those that all batches used."""
    if column not in table.names or table.is_categorical(column):
        return Remembered()
    codes = table.numbers(column)
    coded = np.flatnonzero((codes >= 10**6) & (codes < 10**7) & (True if rows is None else rows))
    if not len(coded):
        return Remembered()
    batch = np.nan_to_num(table.numbers(fs.BATCH)[coded]) if fs.BATCH in table.names else np.zeros(len(coded))
    named, digits = np.divmod(codes[coded].astype(np.intp), 10)
    batches = [batch == number for number in categorize(batch).levels]
    wanted = set.intersection(*(set(categorize(named[within]).levels.tolist()) for within in batches))

    found: dict[int, _Entry] = {}
    changed: dict[int, str] = {}
    for entry in _candidates(table):
        if (code := entry.code) in wanted and code not in found:
            turns = (within & (named == code) for within in batches)
            if all(_fits(table, entry, coded[own], digits[own]) for own in turns):
                found[code] = entry
            else:
                changed[code] = entry.name
    entries = list(found.values())
    return Remembered(
        tuple(
            "i." * (role == "categories") + name
            for role, name in entries
            if role in ("numbers", "categories")
        ),
        tuple(name for role, name in entries if role == "strata"),
        next((name for role, name in entries if role == "distance"), "standardized"),
        tuple(dict.fromkeys(name for code, name in changed.items() if code not in found)),
        len(wanted - {*found, *changed}),
    )


def _parts(table: Columns, term: str) -> list[str]:
    """Stata's c.age#2.region is remembered as age and region, since no later file holds their product."""
    parts = [part.removeprefix("c.") for part in term.split("#")]
    known = all(_STATA_INDICATOR.sub(r"\1", part) in table.names for part in parts)
    return parts if known and len(parts) > 1 else [term]


def _matched(table: Columns, name: str) -> _Entry:
    if name.startswith("i.") and name not in table.names:
        return _Entry("categories", name[2:])
    # Stata sends i.village as 2.village, 3.village and so on, which no later file holds.
    if (indicator := _STATA_INDICATOR.fullmatch(name)) and indicator[1] in table.names:
        return _Entry("categories", indicator[1])
    return _Entry("categories" if table.is_categorical(name) else "numbers", name)


def _candidates(table: Columns) -> Iterator[_Entry]:
    yield from (_Entry(role, name) for name in table.names for role in ("numbers", "categories", "strata"))
    yield from (_Entry("distance", name) for name in _OTHER_DISTANCES)


def _digits(table: Columns, entry: _Entry, rows: Integers) -> Integers:
    """A number's ninth of the ranks, or a category's position counted round in nines."""
    if entry.role == "distance":
        return np.zeros(len(rows), dtype=np.intp)
    if entry.role == "numbers":
        values = table.numbers(entry.name)[rows]
        edges = np.sort(values)[np.arange(1, 9) * len(rows) // 9] if len(rows) else values
        return np.where(np.isnan(values), _MISSING, np.searchsorted(edges, values))
    codes = table.categories(entry.name).take(rows).codes
    return np.where(codes < 0, _MISSING, codes % 9)


def _fits(table: Columns, entry: _Entry, rows: Integers, digits: Integers) -> bool:
    """Rounding, rescaling and relabelling keep a variable's order or its categories. New answers do not."""
    if entry.role == "distance":
        return True
    rows, digits = rows[digits != _MISSING], digits[digits != _MISSING]
    try:
        if entry.role == "numbers":
            values = table.numbers(entry.name)[rows]
        else:
            codes = table.categories(entry.name).codes[rows]
            values = np.where(codes < 0, np.nan, codes)
    except InputError:
        return False
    seen = ~np.isnan(values)
    if 2 * seen.sum() < len(rows):
        return False
    values, digits = values[seen], digits[seen]
    steps = np.diff(digits[np.lexsort((digits, values))])
    if entry.role == "numbers":
        return bool((steps >= 0).all())
    return not steps[np.diff(np.sort(values)) == 0].any()
