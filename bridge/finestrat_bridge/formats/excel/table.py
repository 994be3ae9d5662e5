"""A sheet of an Excel workbook as a table."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np

from finestrat.data import Categories, Integers
from finestrat.errors import InputError
from finestrat.results.base import Notes
from finestrat_bridge.formats.column import Column
from finestrat_bridge.formats.excel import markup
from finestrat_bridge.formats.excel.sheet import Sheet
from finestrat_bridge.formats.excel.workbook import Workbook
from finestrat_bridge.formats.options import ReadOptions
from finestrat_bridge.formats.refusals import refusing_damage
from finestrat_bridge.formats.text.cells import Content, distinct
from finestrat_bridge.formats.text.header import find_table
from finestrat_bridge.formats.text.quick import PlainNumbers
from finestrat_bridge.formats.text.table import CellTable


class ExcelTable(CellTable):
    def __init__(self, package: bytes, source: str, ending: str, options: ReadOptions) -> None:
        notes = Notes()
        self._package = package
        self._ending = ending if ending == ".xlsm" else ".xlsx"
        with refusing_damage(source, "Excel workbook"):
            book = Workbook(package, source)
            tab = book.named_tab(options.sheet) if options.sheet else book.likely_tab(notes)
            self._sheet = Sheet(book, tab, notes)
        filled = np.array(self._sheet.filled_rows, dtype=np.intp)
        extent = find_table(filled, self._row, options.header_row, source, notes)
        places = self._sheet.filled_places([extent.header, *extent.rows.tolist()])
        super().__init__(source, self._row(extent.header), places, extent, options, notes)

    def _row(self, row: int) -> list[str]:
        return list(map(_shown, self._sheet.row(row)))

    def _values(self, place: int, rows: Integers) -> list[Any]:
        return self._sheet.values(place, rows.tolist())

    def _plain_numbers(self, place: int) -> PlainNumbers | None:
        cells = self._sheet.stored(place, self._extent.rows.tolist())
        kinds = set(map(type, cells))
        if kinds == {float, str}:
            cells = [np.nan if cell == "" else cell for cell in cells]
            kinds = set(map(type, cells))
        if kinds != {float} or place in self._sheet.uncalculated:
            return None
        values = np.array(cells)
        return None if (np.abs(values) >= 10**markup.DIGITS).any() else PlainNumbers(values, True, False)

    def _content(self, place: int, rows: Integers) -> Content:
        values, codes = distinct(self._values(place, rows))
        stored = np.array(
            [value if isinstance(value, float) else np.nan for value in values], dtype=np.float64
        )
        return Content(list(map(_shown, values)), codes, stored=stored)

    def _check_column(self, position: int) -> None:
        formulas = self._sheet.uncalculated.get(self._places[position], set())
        if rows := formulas.intersection(self._extent.rows.tolist()):
            raise InputError(
                f"{self.names[position]} holds a formula that was never calculated, in row {min(rows) + 1} "
                f"of {self._source}. Open the file in a spreadsheet and save it."
            )

    def categories(self, name: str) -> Categories:
        found = super().categories(name)
        position = self._position(name)
        if position not in self._new and found.n_levels and found.levels.dtype.kind in "if":
            cells = self._sheet.stored(self._places[position], self._extent.rows.tolist())
            if any(isinstance(cell, int | float) and abs(cell) >= 10**markup.DIGITS for cell in cells):
                self._notes_on(name).add(
                    f"{name} holds numbers of over {markup.DIGITS} digits, which Excel rounds. If they are "
                    "ids, check them, and store them as text."
                )
        return found

    def _column(self, position: int, notes: Notes) -> Column:
        if position not in self._new and self.names[position] not in self._text_columns:
            place, rows = self._places[position], self._extent.rows
            if isinstance(next(filter(None, self._sheet.stored(place, rows.tolist())), None), datetime.date):
                values = self._values(place, rows)
            else:
                values = []
            if {type(value) for value in values if value != ""} == {datetime.datetime}:
                self._check_column(position)
                return Column(self.names[position], np.array([value or None for value in values], "M8[us]"))
        return super()._column(position, notes)

    def _in_place(self) -> Iterator[bytes]:
        from finestrat_bridge.formats.excel.patching import patched

        end = self._places[-1] + 1 - len(self._places)
        new = {
            self._places[at] if at < len(self._places) else end + at: column
            for at, column in self._new.items()
        }
        part = self._sheet.part
        with refusing_damage(self._source, "Excel workbook"):
            yield patched(self._package, part, self._extent, new, self._places[-1]) if new else self._package


def _shown(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)
