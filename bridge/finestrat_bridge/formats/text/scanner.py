"""Finds the cells of delimited text without decoding them, so a column costs nothing until it is used."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from finestrat.data import Integers, Mask
from finestrat.errors import InputError

_CR, _LF, _QUOTE = b'\r\n"'
_BLANKS = b' \t\r\n\0\x1a"'
# On a tie the first wins: a comma is the most likely of them to stand within cells.
_DELIMITERS = "\t;|,"
_BYTES_SAMPLED = 2**18
_ROWS_SAMPLED = 200
_BYTES_AT_ONCE = 2**18


class Scan:
    """Where each cell of RFC 4180 text ends. A quote that opens no cell, as in 5'10", is a plain letter."""

    def __init__(self, text: bytes, delimiter: str) -> None:
        self.text = text if text.endswith((b"\r", b"\n")) else text + b"\n"
        self.ends_abruptly = len(self.text) > len(text)
        self.delimiter = delimiter.encode()
        self.bytes = np.frombuffer(self.text, np.uint8)
        self._has_returns = b"\r" in text
        self.ends, ends_row = self._separators()
        self.unclosed: int | None = None
        """Where a quote opens a cell and nothing closes it."""
        self._long_cells = np.empty((3, 0), dtype=np.intp)
        """The end of each cell of several lines, and how many line ends and delimiters it holds."""
        if b'"' in text:
            opened, closed = np.searchsorted(self.ends, self._quotes()).reshape(-1, 2).T
            holds_separator = opened < closed
            if holds_separator.any():
                opened, closed = opened[holds_separator], closed[holds_separator]
                lines = np.diff(np.searchsorted(np.flatnonzero(ends_row), [opened, closed]), axis=0)[0]
                self._long_cells = np.array([self.ends[closed], lines, closed - opened - lines])[:, lines > 0]
                turns = np.zeros(len(self.ends), dtype=bool)
                turns[opened] = True
                turns[closed] ^= True
                outside = ~np.logical_xor.accumulate(turns)
                self.ends, ends_row = self.ends[outside], ends_row[outside]
        last_cells = np.flatnonzero(ends_row)
        self.first_cells = np.concatenate([[0], last_cells[:-1] + 1])
        self.widths = last_cells + 1 - self.first_cells

    @classmethod
    def of_cells(cls, cells: Sequence[bytes]) -> Scan:
        """One column, whatever its cells hold."""
        scan = cls(b"", ",")
        scan.text = b"\n".join([*cells, b""])
        scan.bytes = np.frombuffer(scan.text, np.uint8)
        scan.ends = np.cumsum([len(cell) + 1 for cell in cells], dtype=np.intp) - 1
        scan.first_cells, scan.widths = np.arange(len(cells)), np.ones(len(cells), dtype=np.intp)
        return scan

    def _separators(self) -> tuple[Integers, Mask]:
        """Every delimiter and line end, and which are line ends. Blocks of the text stay in the cache."""
        places, ends_row = [], []
        narrowest = np.int32 if len(self.bytes) < 2**30 else np.int64
        for start in range(0, len(self.bytes), _BYTES_AT_ONCE):
            block = self.bytes[start : start + _BYTES_AT_ONCE]
            is_end = block == _LF
            if self._has_returns:
                is_return = block == _CR
                is_end[1:] &= ~is_return[:-1]
                is_end[0] &= start == 0 or self.bytes[start - 1] != _CR
                is_end |= is_return
            found = np.flatnonzero(is_end | (block == ord(self.delimiter)))
            ends_row.append(is_end[found])
            places.append((found + start).astype(narrowest))
        return np.concatenate(places), np.concatenate(ends_row)

    def _quotes(self) -> Integers:
        """The quotes that open and close cells, in pairs."""
        quotes = np.flatnonzero(self.bytes == _QUOTE)
        # The text ends with a line end, so that is also what stands before its first byte.
        beside = np.concatenate([self.bytes[quotes[0::2] - 1], self.bytes[quotes[1::2] + 1]])
        if len(quotes) % 2 == 0 and np.isin(beside, [_CR, _LF, _QUOTE, *self.delimiter]).all():
            return quotes
        edge = b"[\r\n" + re.escape(self.delimiter) + b"]"
        spaces = b"" if self.delimiter == b" " else b" *+"
        opening = re.compile(b"(?:^|(?<=" + edge + b"))" + spaces + b'"')
        rest = re.compile(b'(?:[^"]++|"")*+"(' + spaces + edge + b")?")
        pairs: list[int] = []
        at = 0
        while opened := opening.search(self.text, at):
            at = opened.end()
            closed = rest.match(self.text, at)
            if closed is None:
                self.unclosed = at
                break
            if closed.group(1):
                pairs += [at - 1, closed.start(1) - 1]
                at = closed.end()
        return np.array(pairs, dtype=np.intp)

    def starts(self, cells: Integers) -> Integers:
        before = self.ends[cells - 1]
        if not self._has_returns:
            return np.where(cells == 0, 0, before + 1)
        after = np.minimum(before + 1, len(self.text) - 1)
        two_bytes = (self.bytes[before] == _CR) & (self.bytes[after] == _LF)
        return np.where(cells == 0, 0, before + 1 + two_bytes)

    def spans(self, rows: Integers, place: int) -> tuple[Integers, Integers]:
        """Where the cell at this place starts and ends, in rows that all have one."""
        cells = self.first_cells[rows] + place
        return self.ends[cells - 1] + 1 if place else self.starts(cells), self.ends[cells]

    def cells(self, cells: Integers) -> list[bytes]:
        text = self.text
        return [
            text[start:end]
            for start, end in zip(self.starts(cells).tolist(), self.ends[cells].tolist(), strict=True)
        ]

    def row(self, row: int) -> list[bytes]:
        return self.cells(self.first_cells[row] + np.arange(self.widths[row]))

    def column(self, place: int, rows: Integers) -> tuple[Scan, int, Integers]:
        return self, place, rows

    def column_cells(self, place: int, rows: Integers) -> list[bytes]:
        """Empty where a row is too short."""
        widths = self.widths[rows]
        cells = self.cells(self.first_cells[rows] + np.minimum(place, widths - 1))
        for short in np.flatnonzero(widths <= place).tolist():
            cells[short] = b""
        return cells

    def blocks(self) -> Iterator[tuple[Scan, int]]:
        yield self, 0

    def filled_rows(self) -> Integers:
        blanks = _BLANKS + self.delimiter
        starts = self.starts(self.first_cells)
        ends = self.ends[self.first_cells + self.widths - 1]
        filled = ~np.isin(self.bytes[starts], list(blanks))
        unsure = np.flatnonzero(~filled)
        spans = zip(starts[unsure].tolist(), ends[unsure].tolist(), strict=True)
        filled[unsure] = [bool(self.text[start:end].strip(blanks)) for start, end in spans]
        return np.flatnonzero(filled)

    def _rows_at(self, places: Integers) -> Integers:
        return np.searchsorted(self.first_cells, np.searchsorted(self.ends, places), side="right") - 1

    def swallowing_rows(self) -> Integers:
        """Rows with a cell that holds what would be whole rows, as between two ditto marks.

        With two columns, any address with a comma and a line end would look so.
        """
        ends, lines, delimiters = self._long_cells
        rows = self._rows_at(ends)
        return np.asarray(rows[(delimiters == lines * (self.widths[rows] - 1)) & (self.widths[rows] > 2)])

    def check_quotes(self, source: str) -> None:
        if self.unclosed is not None:
            raise unclosed_quote(self.unclosed_row(), source)

    def unclosed_row(self) -> int:
        return int(self._rows_at(np.array([self.unclosed]))[0])


def unclosed_quote(row: int, source: str) -> InputError:
    return InputError(
        f"A quote in row {row + 1} of {source} is never closed. If the file is cut short, copy it again; "
        "else close or remove the quote.",
        "bad_file",
    )


def is_quoted(cell: bytes) -> bool:
    cell = cell.strip(b" ")
    return len(cell) > 1 and cell[0] == cell[-1] == _QUOTE


def unquoted(cell: bytes) -> bytes:
    return cell.strip(b" ")[1:-1].replace(b'""', b'"') if b'"' in cell and is_quoted(cell) else cell


def find_delimiter(text: bytes, usual: str) -> str:
    """The one that cuts most of the first rows into the same number of cells."""
    best, most = usual, 0
    for delimiter in _DELIMITERS:
        scan = Scan(text[:_BYTES_SAMPLED], delimiter)
        widths = scan.widths[scan.filled_rows()[:_ROWS_SAMPLED]].tolist()
        alike = max(Counter(width for width in widths if width > 1).values(), default=0)
        if alike > most and (2 * alike > len(widths) or widths[0] > 1):
            best, most = delimiter, alike
    return best
