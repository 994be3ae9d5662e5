"""One sheet's cells as a person sees them, with what calamine leaves out: zeros, digits, merges, formulas."""

from __future__ import annotations

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from operator import itemgetter
from typing import Any

from finestrat.results.base import Notes
from finestrat_bridge.formats.excel import markup
from finestrat_bridge.formats.excel.workbook import Tab, Workbook
from finestrat_bridge.formats.text.cells import PADDING

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_UNCALCULATED = re.compile(rb"<f(?: [^<>]*)?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")
_LONG_INTEGER = re.compile(rb"v>(-?\d{16,})<")
_ADDRESS = re.compile(rb'\sr="([A-Z]{1,3})(\d{1,7})"')


class Sheet:
    """Rows and places are the sheet's own, from 0."""

    def __init__(self, book: Workbook, tab: Tab, notes: Notes) -> None:
        self._book = book
        self.part = tab.part
        xml = book.xml(tab.part)
        grid = book.values(tab, xml)
        self._rows = {
            row: cells for row, cells in zip(grid.rows, grid.cells, strict=True) if _any_filled(cells)
        }
        self._index = {place: at for at, place in enumerate(grid.places)}
        self._last_read: tuple[int, list[int], list[Any]] = (-1, [], [])
        self._pad_with_zeros(xml)
        self._fill_merged(xml, notes)
        self.uncalculated: dict[int, set[int]] = defaultdict(set)
        """For each place, the rows whose formula has no saved value."""
        for _, tag, row, place in _cells_around(_UNCALCULATED, xml):
            if b't="str"' not in tag:
                self.uncalculated[place].add(row)

    @property
    def filled_rows(self) -> list[int]:
        return list(self._rows)

    def filled_places(self, rows: list[int]) -> list[int]:
        held = [self._rows[row] for row in rows]
        return [place for place, at in self._index.items() if _any_filled(map(itemgetter(at), held))]

    def row(self, row: int) -> list[Any]:
        cells = [""] * (max(self._index) + 1)
        for place, cell in zip(self._index, self._rows.get(row, ()), strict=False):
            cells[place] = self._value(cell, row, place)
        return cells

    def stored(self, place: int, rows: list[int]) -> list[Any]:
        """As calamine gives them: every number is a float."""
        if self._last_read[:2] != (place, rows):
            cells = list(map(itemgetter(self._index[place]), map(self._rows.__getitem__, rows)))
            self._last_read = place, rows, cells
        return self._last_read[2]

    def values(self, place: int, rows: list[int]) -> list[Any]:
        cells = self.stored(place, rows)
        if all(isinstance(cell, str) and (cell.strip(PADDING) or not cell) for cell in set(cells)):
            return cells
        return [self._value(cell, row, place) for row, cell in zip(rows, cells, strict=True)]

    def _value(self, cell: Any, row: int, place: int) -> Any:
        """A cell as text, an integer, a fraction or a time; "" if it is blank."""
        if isinstance(cell, str):
            return cell if cell.strip(PADDING) else ""
        if isinstance(cell, bool):
            return "TRUE" if cell else "FALSE"
        if isinstance(cell, float) and cell.is_integer():
            return int(cell) if abs(cell) < 2**53 else self._long_integers.get((row, place), cell)
        if type(cell) is datetime.date:
            return datetime.datetime(cell.year, cell.month, cell.day)
        return cell

    @cached_property
    def _long_integers(self) -> dict[tuple[int, int], int]:
        """Other programs than Excel write ids with more digits than a double holds."""
        cells = _cells_around(_LONG_INTEGER, self._book.xml(self.part))
        return {(row, place): int(found[1]) for found, _, row, place in cells}

    def _pad_with_zeros(self, xml: bytes) -> None:
        for style, width in self._book.padded_styles().items():
            for _, _, row, place in _cells_around(re.compile(rb' s="%d"' % style), xml):
                if row in self._rows and place in self._index:
                    cells, at = self._rows[row], self._index[place]
                    value = self._value(cells[at], row, place)
                    if isinstance(value, int) and value >= 0 and len(str(value)) < width:
                        cells[at] = str(value).zfill(width)

    def _fill_merged(self, xml: bytes, notes: Notes) -> None:
        """A cell merged down several rows shows one value for all, but stores it only in the first."""
        merges = _MERGED.findall(xml, max(xml.rfind(b"sheetData"), 0))
        last_filled = max(self._rows, default=0) + 1
        reached: dict[int, int] = {}
        for letters, top, bottom in sorted((letters, int(top), int(end)) for letters, top, end in merges):
            place = markup.place_of(letters.decode())
            if (
                top - 1 not in self._rows
                or place not in self._index
                or not reached.get(place, 0) < top < bottom
            ):
                continue
            at = self._index[place]
            if _any_filled([value := self._rows[top - 1][at]]):
                reached[place] = bottom
                for row in filter(self._rows.__contains__, range(top, min(bottom, last_filled))):
                    self._rows[row][at] = value
                notes.add(
                    f"In {self._book.source}, a cell that is merged down several rows gave its value to each "
                    "of them."
                )


def _any_filled(cells: Iterable[Any]) -> bool:
    return any(not isinstance(cell, str) or cell.strip(PADDING) for cell in cells)


def _cells_around(
    pattern: re.Pattern[bytes], xml: bytes
) -> Iterator[tuple[re.Match[bytes], bytes, int, int]]:
    """Each match within a cell, with that cell's opening tag, row and place."""
    for found in pattern.finditer(xml):
        start = xml.rfind(b"c ", max(found.start() - 20_000, 0), found.start() + 1)
        while start > 0 and xml[start - 1] not in b"<:":
            start = xml.rfind(b"c ", max(found.start() - 20_000, 0), start)
        tag = xml[start : xml.find(b">", start) + 1] if start > 0 else b""
        is_open = not tag.endswith(b"/>") and b"c>" not in xml[start : found.start()]
        if is_open and (address := _ADDRESS.search(tag)):
            yield found, tag, int(address[2]) - 1, markup.place_of(address[1].decode())
