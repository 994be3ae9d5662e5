"""Finds the table among a sheet's titles, totals and footnotes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Integers
from finestrat.errors import InputError
from finestrat.results.base import Notes
from finestrat_bridge.formats.text.cells import PADDING
from finestrat_bridge.formats.text.notation import MARK_NAMES, is_number, parse
from finestrat_bridge.formats.text.words import MISSING_AMONG_NUMBERS, MISSING_SIGNS

_ROWS_SEARCHED = 60
_ROWS_COMPARED = 2000
_TOTALS = {
    *("total", "totals", "grand total", "sum", "total général", "total general", "gesamt", "summe"),
    *("mean", "average"),
}
_MOST_SUMMARY_ROWS = 3
_MOST_DESCRIBING_ROWS = 3
_UNIT = re.compile(r"^[(\[].*[)\]]$|^[%$€£]$|\w[/=]\w|^(?:[ck]?m|kg|ha|years?|months?|days?|hours?|USD|EUR)$")
_QUALTRICS_MARK = '{"ImportId":'


class Extent(NamedTuple):
    """Rows count from 0 at the top of the file."""

    header: int
    rows: Integers


def find_table(
    filled: Integers,
    cells_of: Callable[[int], Sequence[str]],
    header_row: int | None,
    source: str,
    notes: Notes,
) -> Extent:
    """`filled` lists the rows that are not empty."""

    def trimmed(row: int) -> list[str]:
        return [cell.strip(PADDING) for cell in cells_of(int(row))]

    if len(filled) == 0:
        raise InputError(f"{source} is empty. Save or export the data again.", "bad_file")
    if header_row is not None:
        if header_row - 1 not in filled:
            raise checks.bad_option(f"header_row is {header_row}, but that row of {source} is empty.")
        at = int(np.searchsorted(filled, header_row - 1))
    else:
        top = [trimmed(row) for row in filled[:_ROWS_SEARCHED]]
        at = _header_among(top, filled)
        if _is_data(top[at], top[at + 1 :]):
            raise InputError(
                f"Row {filled[at] + 1} of {source} holds numbers where the columns' names should be. "
                "Add a row of names, or give header_row if that row or another holds them.",
                "ambiguous",
            )
        if at:
            notes.add(
                f"The names in {source} were found in row {filled[at] + 1}, and the rows above it were not "
                "read. If that is wrong, give header_row."
            )
    rows = filled[at + 1 :]
    described = 0 if header_row else _n_describing(top[at], top[at + 1 :])
    if described:
        notes.add(
            f"The rows of {source} down to row {rows[described - 1] + 1} name and describe the columns, and "
            "were not read as data. If that is wrong, give header_row."
        )
        rows = rows[described:]
    end = _end_of_data(rows, trimmed, _n_filled(trimmed(filled[at])))
    if end < len(rows):
        opening = next(filter(None, trimmed(rows[end])), "")[:30]
        notes.add(f"Row {rows[end] + 1} of {source} ({opening!r}) and any below it were not read as data.")
    rows = rows[:end]
    gaps = np.flatnonzero(np.diff(rows) > 1)
    if len(gaps):
        empty = checks.counted(int(rows[-1] - rows[0]) + 1 - len(rows), "empty row")
        notes.add(f"In {source}, {empty} among the data did not count, first row {rows[gaps[0]] + 2}.")
    return Extent(int(filled[at]), rows)


def _n_filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _numeric(row: Sequence[str]) -> set[int]:
    return {position for position, cell in enumerate(row) if is_number(cell)}


def _header_among(rows: Sequence[Sequence[str]], numbers: Integers) -> int:
    """The first row that spans the table, unless a neighbour looks more like a row of names."""
    sizes = [_n_filled(row) for row in rows]
    # One overlong row is a fault to report, not the table's width.
    widest = sorted(sizes)[-2] if len(sizes) > 2 else max(sizes)
    # pandas and R leave the first name blank.
    spans = [
        size + (len(row) > 1 and not row[0] and bool(row[1])) for row, size in zip(rows, sizes, strict=True)
    ]
    at = next(at for at, span in enumerate(spans) if 2 * span > widest or span == widest)
    if at and sizes[at - 1] > 1 and _has_values(rows[at]) and _names_the_numbers(rows[at - 1], rows[at]):
        return at - 1
    below = range(at + 1, len(rows))
    first_data = next((row for row in below if _numeric(rows[row]) and not _is_detail(rows[row], widest)), at)
    last = first_data - 1
    if last > at and _names_the_numbers(rows[last], rows[first_data]):
        set_off = numbers[last] > numbers[last - 1] + 1
        if sizes[last] > spans[at] or (set_off and sizes[last] >= sizes[at]):
            return last
    return at


def _n_describing(names: Sequence[str], rows: Sequence[Sequence[str]]) -> int:
    """How many rows below the names hold the questions or labels, as survey programs export them."""
    if len(rows) > 1 and rows[1][0].startswith(_QUALTRICS_MARK):
        return 2
    first = next((at for at, row in enumerate(rows) if _numeric(row)), len(rows))
    data = rows[first:]
    if not 0 < first <= _MOST_DESCRIBING_ROWS or len(data) < 2:
        return 0
    held = Counter(position for row in data for position in _numeric(row))
    # The design's columns were added later, and have no description.
    numeric = [
        position for position, name in enumerate(names) if held[position] > 1 and not name.startswith("fs_")
    ]
    return len(list(takewhile(lambda row: _describes(row, numeric, data), rows[:first])))


def _describes(row: Sequence[str], numeric: Sequence[int], data: Sequence[Sequence[str]]) -> bool:
    """Whether a row without numbers holds units or labels, and not one unit's refusals to answer."""
    words = [row[position] for position in numeric if position < len(row) and row[position]]
    if any(word in MISSING_AMONG_NUMBERS or word in MISSING_SIGNS for word in words):
        return False
    if any(word in other for other in data for word in words):
        return False
    lacks_id = not row[0] and all(other[0] for other in data)
    like_units = sum(_UNIT.search(word) is not None for word in words)
    # Two words could be one unit's answers, unless one stands where the others have their id.
    if lacks_id or 0 in numeric:
        has_no_id = lacks_id or not row[0].strip("-–—")
        return len(set(words)) >= 2 or like_units > 0 or (has_no_id and len(words) >= 2)
    return len(set(words)) >= 4 or like_units >= 2


def _are_words(cells: Sequence[str]) -> bool:
    return all(any(map(str.isalpha, cell)) and cell not in MISSING_AMONG_NUMBERS for cell in cells)


def _is_detail(row: Sequence[str], widest: int) -> bool:
    """Whether the row is like "Round:, 2" above a wider table."""
    return len(row) > 1 and row[0].endswith(":") and _n_filled(row) < widest


def _names_the_numbers(names: Sequence[str], data: Sequence[str]) -> bool:
    above = [names[position] if position < len(names) else "" for position in _numeric(data)]
    return _are_words(above) and not _numeric(names) and _are_distinct(names)


def _has_values(row: Sequence[str]) -> bool:
    """Whether it holds numbers other than years, which can be names."""
    return any(len(row[position]) != 4 or row[position][:2] not in ("19", "20") for position in _numeric(row))


def _are_distinct(row: Sequence[str]) -> bool:
    return len(set(row) - {""}) == _n_filled(row)


def _is_data(header: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether most columns of numbers have a number for their name."""
    numeric = _numeric(below[0]) if below else set()
    return _has_values(header) and 2 * len(numeric & _numeric(header)) > len(numeric)


def _end_of_data(rows: Integers, cells_of: Callable[[int], Sequence[str]], width: int) -> int:
    end = len(rows)
    for at in range(len(rows) - 1, max(0, len(rows) - _ROWS_SEARCHED), -1):
        cells = [cell for cell in cells_of(rows[at]) if cell]
        if width < 2 or len(cells) != 1 or " " not in cells[0]:
            break
        # Sentences that an empty row sets off from the table.
        if rows[at] > rows[at - 1] + 1:
            end = at
    for _ in range(_MOST_SUMMARY_ROWS if width > 1 else 0):
        if end < 2 or not (_is_total(rows[:end], cells_of) or _is_bare_sum(rows[:end], cells_of)):
            break
        end -= 1
    return end


def _is_bare_sum(rows: Integers, cells_of: Callable[[int], Sequence[str]]) -> bool:
    """Whether the last row alone has no first cell, and holds nothing but the sums of its columns."""
    last = cells_of(rows[-1])
    filled = [position for position, cell in enumerate(last) if cell]
    if len(rows) < 4 or not filled or last[0] or len(_numeric(last)) < len(filled):
        return False
    above = []
    for row in rows[:-1]:
        cells = cells_of(row)
        if not cells[0]:
            return False
        above.append([cells[position] if position < len(cells) else "" for position in filled])
    for mark in MARK_NAMES:
        values = np.nan_to_num([parse(cells, mark) for cells in above], posinf=0, neginf=0)
        sums = parse([last[position] for position in filled], mark)
        # A sum of one number is only a repeat of it.
        if np.count_nonzero(values, axis=0).max() > 2 and np.allclose(values.sum(axis=0), sums, 1e-9, 0):
            return True
    return False


def _is_total(rows: Integers, cells_of: Callable[[int], Sequence[str]]) -> bool:
    last = cells_of(rows[-1])
    filled = [position for position, cell in enumerate(last) if cell]
    if not filled or last[filled[0]].rstrip(":").casefold() not in _TOTALS:
        return False
    if not all(is_number(last[position]) for position in filled[1:]):
        return False
    # A word that other rows hold too is a category.
    return all(list(cells_of(row)[filled[0] :][:1]) != [last[filled[0]]] for row in rows[-_ROWS_COMPARED:-1])
