"""Warnings on what an earlier draw left in the data, which a new draw or batch would overlook."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Columns, Floats, Mask
from finestrat.design import stages
from finestrat.errors import InputError
from finestrat.experiment.copies import LIKE_AN_ID
from finestrat.results import Notes

_BEYOND_CHANCE = 20
"""Rows. In fewer, a column may equal the arms, or have no repeats, by chance."""


def warn_of_doubled_rows(table: Columns, notes: Notes) -> None:
    """Rows that took their design from one row of a cluster share its number, so clusters are passed over."""
    if fs.UNIT in table.names and not stages.holds(table, fs.CLUSTER):
        numbers = table.categories(fs.UNIT)
        if extra := np.count_nonzero(numbers.codes >= 0) - numbers.n_levels:
            notes.warn(
                "repeated_ids",
                f"{checks.counted(int(extra), 'row')} repeat the {fs.UNIT} of another, as when a merge "
                "doubles them. Drop the copies.",
            )


def warn_if_listed_before(table: Columns, assigned: Mask, late: Mask, notes: Notes) -> None:
    """For `extend` without `id`: a column that told the earlier units apart stands in for it."""
    for name in filter(LIKE_AN_ID.fullmatch, table.names):
        with suppress(InputError):
            codes = table.categories(name).codes
            before = codes[assigned & (codes >= 0)]
            again = int(np.isin(codes[late], before).sum())
            if again and len(np.unique(before)) >= max(0.95 * len(before), _BEYOND_CHANCE):
                notes.warn(
                    "repeated_ids",
                    f"{checks.counted(again, 'late row')} repeat the {name} of a row that has an arm. If "
                    "they are the same units, they were drawn twice: remove them and draw again, with id "
                    f"{name}.",
                )
                return


def warn_of_outdated_copies(table: Columns, generate: str | None, notes: Notes) -> None:
    """A column that equals the earlier arms may be take-up, so `extend` never fills it in unasked."""
    before = table.numbers(fs.ARM)
    if np.count_nonzero(before >= 0) < _BEYOND_CHANCE:
        return
    if copies := [name for name in _equal_to(table, before) if name != generate]:
        notes.warn(
            "groups_changed",
            f"{checks.listed(copies)} equalled {fs.ARM}, and stays missing for the late arrivals. To keep a "
            "copy of the arms up to date, name it in generate.",
        )


def _equal_to(table: Columns, values: Floats) -> Iterator[str]:
    for name in (name for name in table.names if "fs_" not in name.casefold()):
        with suppress(InputError):
            if np.array_equal(table.numbers(name), values, equal_nan=True):
                yield name
