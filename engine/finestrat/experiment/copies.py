"""Rows that a merge has doubled, where lost rows keep the groups from showing it."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.arrays import one_each
from finestrat.data import Categories, Columns, Integers, categorize
from finestrat.errors import InputError
from finestrat.experiment.columns import DesignColumns
from finestrat.experiment.units import Membership
from finestrat.results import Notes

LIKE_AN_ID = re.compile(r".*id|key|uuid", re.IGNORECASE)
_ALWAYS_LOOK = 20_000
"""Rows. In larger data, copies are looked for only if some group has lost a row."""
_MOST_COLUMNS = 30
_FEWEST_ROWS = 10
_MOSTLY = 0.7


def warn_of_copies(
    data: Columns, columns: DesignColumns, rows: Membership, has_losses: bool, notes: Notes
) -> None:
    found = None
    if fs.UNIT in columns.saved:
        found = _repeated_numbers(data, columns.saved[fs.UNIT], rows)
    elif fs.SIZE in columns.saved and rows.clusters is None and (has_losses or len(rows.arm) <= _ALWAYS_LOOK):
        cell = rows.groups.codes * (rows.arm.max() + 1) + rows.arm
        found = _repeated_id(data, rows, cell) or _identical_rows(data, rows, cell)
    if found:
        notes.warn(
            "repeated_ids",
            f"{found}, as when a merge doubles them. Each counts as a unit here, which changes the estimate. "
            "Drop the copies, or if a unit does have several rows, name its id with cluster.",
        )


def _in_rows(data: Columns, name: str, rows: Membership) -> Categories:
    return data.categories(name) if rows.rows is None else data.categories(name).take(rows.rows)


def _repeated_numbers(data: Columns, name: str, rows: Membership) -> str | None:
    numbers = _in_rows(data, name, rows)
    known = numbers.codes >= 0
    if np.count_nonzero(known) == numbers.n_levels:
        return None
    wave = 0 if rows.waves is None else rows.waves.codes * numbers.n_levels
    codes = categorize((numbers.codes + wave)[known]).codes
    first = np.unique(codes, return_index=True)[1]
    extra = np.bincount(codes) - 1
    if rows.units is not None:
        # Rows that took their design from one row of a cluster share its number.
        cluster = rows.units.codes[known][first]
        extra *= np.bincount(cluster)[cluster] > 1
        if np.count_nonzero(extra) > _MOSTLY * len(extra):
            return None
    return f"{checks.counted(int(extra.sum()), 'row')} repeat the {name} of another" if extra.any() else None


def _repeated_id(data: Columns, rows: Membership, cell: Integers) -> str | None:
    """An id is nearly unique, and its repeats never cross a group or an arm."""
    for name in filter(LIKE_AN_ID.fullmatch, data.names):
        with suppress(InputError):
            ids = _in_rows(data, name, rows)
            codes, cells = ids.codes[ids.codes >= 0], cell[ids.codes >= 0]
            nearly_unique = max(_MOSTLY * len(codes), _FEWEST_ROWS) <= ids.n_levels < len(codes)
            if nearly_unique and (one_each(cells, codes, ids.n_levels)[codes] == cells).all():
                return f"{checks.counted(len(codes) - ids.n_levels, 'row')} repeat the {name} of another"
    return None


def _identical_rows(data: Columns, rows: Membership, cell: Integers) -> str | None:
    """Rows that agree in everything, in data whose other rows can nearly all be told apart."""
    names = [name for name in data.names if not name.casefold().startswith("fs_")][:_MOST_COLUMNS]
    kinds, alike, most_values = np.zeros_like(cell), cell, 0
    for name in sorted(names, key=lambda name: not LIKE_AN_ID.fullmatch(name)):
        with suppress(InputError):
            values = _in_rows(data, name, rows)
            alike = categorize(alike * (values.n_levels + 1) + values.codes + 1).codes
            if alike.max() + 1 == len(cell):
                return None
            kinds = categorize(kinds * (values.n_levels + 1) + values.codes + 1).codes
            most_values = max(most_values, values.n_levels)
    distinct = int(alike.max()) + 1
    if most_values < max(_MOSTLY * distinct, _FEWEST_ROWS) or kinds.max() + 1 < distinct:
        return None
    return f"{checks.counted(len(cell) - distinct, 'row')} equal another in every column"
