"""The pool of eligible units, and those that were sampled from it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Columns, Floats, Mask
from finestrat.errors import InputError
from finestrat.results import Notes


class Pool(NamedTuple):
    """By row of the data."""

    eligible: Mask
    sampled: Mask
    weights: Floats
    """The inverse of each sampled row's rate, and 1 for the others."""


def holds(data: Columns, name: str) -> bool:
    """A design column that is missing in every row counts as absent."""
    return name in data.names and data.categories(name).n_levels > 0


def sampling_weights(data: Columns, rows: Mask) -> Floats:
    """By row, for data without arms: the inverse of the rates that `sample` wrote, or ones."""
    rates = np.where(rows, data.numbers(fs.RATE), 1.0) if holds(data, fs.RATE) else np.ones(data.n_rows)
    if not ((rates > 0) & (rates <= 1)).all():
        raise InputError(
            f"{fs.RATE} must be above 0 and at most 1 in every row that is used. Mend or drop it."
        )
    return 1 / rates


def read_pool(data: Columns, notes: Notes) -> Pool | None:
    """None unless the data holds a sample."""
    if not holds(data, fs.SAMPLED):
        return None
    drawn = data.numbers(fs.SAMPLED)
    eligible, sampled = ~np.isnan(drawn), drawn == 1
    if (eligible & ~sampled & (drawn != 0)).any() or not sampled.any():
        raise InputError(f"{fs.SAMPLED} must be 0 or 1, and 1 in some row, as sample wrote it.")
    rates = np.where(sampled, data.numbers(fs.RATE) if fs.RATE in data.names else 0.0, 1.0)
    if not ((rates > 0) & (rates <= 1)).all():
        raise InputError(
            f"{fs.RATE} must be above 0 and at most 1 wherever {fs.SAMPLED} is 1. Keep the columns that "
            f"sample wrote, or drop {fs.SAMPLED} to use every row."
        )
    if not eligible.all():
        notes.add(
            f"{checks.counted(int((~eligible).sum()), 'row')} where {fs.SAMPLED} is missing take no part."
        )
    return Pool(eligible, sampled, 1 / rates)
