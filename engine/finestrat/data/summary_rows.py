"""Rows that are no units: a spreadsheet's totals, subtotals and means."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from finestrat import checks
from finestrat.data.categories import Categories
from finestrat.data.columns import Columns, Floats, Mask
from finestrat.errors import Caution, InputError

_TOTAL = (
    r"(?:grand |sub\W?|sous\W)?tota(?:ls?|ux|les?)|gesamt(?:ergebnis)?|(?:zwischen)?summe|итого|всего|合计"
)
_OTHER = r"sum|means?|averages?|avg|median|overall|all|moyenne|promedio|média|media|mittelwert|ergebnis"
_SURE_LABEL = re.compile(rf"\W*(?:{_TOTAL})(?: g[eé]n[eé]ral| geral)?\W*(?:n ?= ?\d+\W*)?")
# "Kisumu Total" is how Excel names a subtotal, but Total Energies is a firm and Average an answer.
_POSSIBLE_LABEL = re.compile(rf"\b(?:{_TOTAL}|{_OTHER})\b")
_LEADING_COLUMNS = 4
_COLUMNS_COMPARED = 12
_FEWEST_SUMMED = 3
_ALL_SEARCHED = 2_000_000
"""Cells. In a larger table, the columns that are not in use may not be in memory."""


def summary_rows(table: Columns, names: Sequence[str]) -> list[str]:
    """Warnings, for `Notes.add`, on such rows. A label far from the first columns and the named ones needs
    the numbers to bear it out.
    """
    searched = list(dict.fromkeys([*table.names[:_LEADING_COLUMNS], *names]))
    searched = [name for name in searched if name in table.names]
    looked_at = dict.fromkeys([*searched, *table.names * (table.n_rows * len(table.names) <= _ALL_SEARCHED)])
    texts = {name: found for name in looked_at if (found := _texts(table, name)) is not None}
    rows, example = np.zeros(table.n_rows, dtype=bool), ""
    for name, found in texts.items():
        labelled = _labelled(table, found, searched, trusted=name in searched)
        if labelled.any() and not example:
            example = f", where {name} is {found.shown(found.codes[labelled.argmax()])!r}"
        rows |= labelled
    for values in _numeric(table, [name for name in names if name in table.names and name not in texts]):
        rows |= _sums(values)
    if not rows.any():
        return []
    count = int(rows.sum())
    seems = "seems to hold a total or a mean" if count == 1 else "seem to hold totals or means"
    message = (
        f"{checks.counted(count, 'row')} {seems} of other rows, first {table.row_name(int(rows.argmax()))}"
        f"{example}. Every row was taken for a unit. Remove such rows and run the command again."
    )
    return [Caution(message, "summary_rows")]


def _texts(table: Columns, name: str) -> Categories | None:
    with suppress(InputError):
        return table.texts(name)
    return None


def _numeric(table: Columns, names: Sequence[str]) -> Iterator[Floats]:
    for name in names:
        with suppress(InputError):
            yield table.numbers(name)


def _may_be_label(text: str) -> bool:
    """Not a long answer, nor an id such as HH0042, of which there may be millions."""
    return len(text) < 80 and (" " in text or not text[-1:].isdigit())


def _labelled(table: Columns, found: Categories, searched: Sequence[str], *, trusted: bool) -> Mask:
    levels = [text.casefold() if _may_be_label(text) else "" for text in map(str, found.levels.tolist())]
    nothing = np.zeros(table.n_rows, dtype=bool)
    if not _POSSIBLE_LABEL.search("\n".join(filter(None, levels))):
        return nothing
    sure, possible = (
        np.array([*(bool(test(level)) for level in levels), False])[found.codes]
        for test in (_SURE_LABEL.fullmatch, _POSSIBLE_LABEL.search)
    )
    if 2 * possible.sum() > table.n_rows:
        return nothing
    compared = list(dict.fromkeys([*table.names[:_COLUMNS_COMPARED], *searched]))
    confirmed = nothing.copy()
    for values in _numeric(table, compared):
        confirmed |= _summarizes(values, possible)
    if 2 * confirmed.sum() > possible.sum():
        return np.asarray(confirmed | sure)
    # Among Partial and None, Total is an answer too.
    return sure if (trusted and 4 * sure.sum() <= table.n_rows) or sure.sum() == 1 else nothing


def _summarizes(values: Floats, marked: Mask) -> Mask:
    """The marked rows that hold the sum or mean of the rows just above, just below, or of all the others."""
    rows = np.flatnonzero(marked)
    block = np.cumsum(marked)
    seen = ~marked & np.isfinite(values)
    sums, counts, nonzero = (
        np.bincount(block[seen], weights, minlength=len(rows) + 1)
        for weights in (values[seen], None, values[seen] != 0)
    )
    # Several summaries in a row, as a total and a mean, are of the same rows.
    filled = np.flatnonzero(np.bincount(block[~marked], minlength=len(rows) + 1))
    after = np.searchsorted(filled, np.arange(len(rows)), side="right")
    sums, counts, nonzero = (np.append(each, each.sum()) for each in (sums, counts, nonzero))
    found = np.zeros(len(values), dtype=bool)
    varies = seen.any() and np.ptp(values[seen]) > 0
    for blocks in (
        (filled.take(after - 1, mode="clip"), filled.take(after, mode="clip"), -1) if varies else ()
    ):
        # Two small counts add up to a third too often.
        fewest = np.where(np.abs(values[rows]) < 20, _FEWEST_SUMMED, 2)
        is_sum = np.isclose(values[rows], sums[blocks], 1e-4, 0) & (nonzero[blocks] >= fewest)
        means = sums[blocks] / np.maximum(counts[blocks], 1)
        is_mean = np.isclose(values[rows], means, 1e-3, 0) & (counts[blocks] >= _FEWEST_SUMMED) & (means != 0)
        # A rounded mean counts where it keeps decimals; a whole number would match too many real rows.
        for decimals in (1, 2):
            is_mean |= (values[rows] == np.round(means, decimals)) & (values[rows] % 1 > 0)
        found[rows] |= is_sum | is_mean
    return found


def _sums(values: Floats) -> Mask:
    """Totals without a label: one of the whole column, and subtotals that account for all of it."""
    found = np.zeros(len(values), dtype=bool)
    amounts = np.nan_to_num(values, posinf=0, neginf=0)
    if np.count_nonzero(amounts) < 8 or amounts.min() < 0:
        return found
    largest = int(amounts.argmax())
    # The total is half of the column's sum, or a third if there are subtotals too.
    if any(abs(amounts.sum() - parts * amounts[largest]) < 1e-7 * amounts[largest] for parts in (2, 3)):
        found[largest], amounts[largest] = True, 0
    for order in (slice(None), slice(None, None, -1)):
        found[order][_subtotals(amounts[order])] = True
    return found if found.sum() > 1 or largest in (0, len(values) - 1) else np.zeros_like(found)


def _subtotals(amounts: Floats) -> list[int]:
    """Rows that each hold the sum of the rows since the last of them, if they reach the column's end."""
    before = np.cumsum(amounts) - amounts
    # What the running sum must have been after the last subtotal, for this row to be the next.
    start, rows, at = before - amounts, [], 0
    while amounts[at:].any():
        fits = np.abs(start[at:] - before[at]) < 1e-7 * amounts[at:]
        if not fits.any():
            return []
        rows.append(at + int(fits.argmax()))
        at = rows[-1] + 1
        # Small counts add up by chance, but only in short runs.
        if len(rows) == 3 and np.count_nonzero(amounts[:at]) < 3 * (_FEWEST_SUMMED + 1):
            return []
    return rows if len(rows) > 1 and np.count_nonzero(amounts) >= 5 * len(rows) else []
