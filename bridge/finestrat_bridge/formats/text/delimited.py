"""A CSV or TSV file as a table. Adding a column leaves the bytes of every other cell as they are."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

import numpy as np

from finestrat import checks
from finestrat.data import Integers
from finestrat.errors import InputError
from finestrat.results.base import Notes
from finestrat_bridge.formats.column import Column, decode_text
from finestrat_bridge.formats.options import ReadOptions
from finestrat_bridge.formats.text import notation
from finestrat_bridge.formats.text.cells import PADDING, Content, distinct
from finestrat_bridge.formats.text.header import Extent, find_table
from finestrat_bridge.formats.text.quick import PlainNumbers, plain_numbers
from finestrat_bridge.formats.text.scanner import Scan, find_delimiter, is_quoted, unquoted
from finestrat_bridge.formats.text.stripes import STRIPE, HeldFile, Stripes
from finestrat_bridge.formats.text.table import CellTable

# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SEP_LINE = re.compile(rb'"?sep=([,;|\t])"?[\r\n]', re.IGNORECASE)
_SIMPLY_QUOTED = re.compile(rb'(?:(?:"[^"\n]*+"|[^"\n]*+)\n)*+')
_CONTROL_BYTES = bytes([*range(9), *range(14, 26), *range(28, 32)])
_BYTES_SAMPLED = 4096
_HEAD_BYTES = 2**19
LARGE_BYTES = 2**25
"""A wide file of this size stays on disk."""


class DelimitedTable(CellTable):
    def __init__(self, file: BinaryIO, source: str, ending: str, options: ReadOptions) -> None:
        self._source = source
        self._ending = ending
        head = file.read(_HEAD_BYTES)
        self._byte_order_mark = next((mark for mark in _MARKS if head.startswith(mark)), b"")
        start = len(self._byte_order_mark)
        self._encoding = (
            _MARKS.get(self._byte_order_mark) or options.encoding or _unmarked_utf16(head[start:])
        )
        self._guessed = ""
        self._held: HeldFile | None = None
        self._scan, declared = self._scanned(file, head[start:], options.delimiter)
        self._scan.check_quotes(source)
        self._delimiter = self._scan.delimiter.decode()
        notes = Notes()
        for row in self._scan.swallowing_rows()[:1]:
            notes.warn(
                "rows_left_out",
                f"A quoted cell in row {row + 1} of {source} seems to hold the next rows. If its quotes are "
                "ditto marks or slips, remove them, or those rows are lost.",
            )
        filled = self._scan.filled_rows()[1 if declared else 0 :]
        extent = find_table(filled, self._row, options.header_row, source, notes)
        heading = self._row(extent.header)
        super().__init__(source, heading, self._find_places(heading, extent), extent, options, notes)
        first_row = self._scan.row(extent.rows[0]) if len(extent.rows) else []
        self._quotes_mean_text = any(cell.strip() and not is_quoted(cell) for cell in first_row)

    def _scanned(self, file: BinaryIO, head: bytes, given: str | None) -> tuple[Scan | Stripes, bool]:
        """The file's cells, and whether its first line only names the delimiter."""
        start = len(self._byte_order_mark)
        is_large = os.fstat(file.fileno()).st_size > LARGE_BYTES and self._encoding in (None, "utf-8")
        file.seek(start)
        text = self._as_utf8(_whole_lines(head) if is_large else file.read())
        declared = _SEP_LINE.match(text)
        usual = "\t" if self._ending == ".tsv" else ","
        delimiter = given or (declared.group(1).decode() if declared else find_delimiter(text, usual))
        scan = Scan(text, delimiter)
        if not is_large:
            return scan, bool(declared)
        if scan.widths.max() <= 2 * STRIPE:
            return Scan(self._as_utf8(file.read()), delimiter), bool(declared)
        self._held = HeldFile(file, self._source)
        return Stripes(self._held, start, delimiter, int(scan.widths.max())), bool(declared)

    def _as_utf8(self, raw: bytes) -> bytes:
        """Without a known encoding each cell is decoded by itself later, as pasted files mix them."""
        text = raw
        if self._encoding:
            try:
                text = raw.decode(self._encoding).encode()
            except UnicodeError as cause:
                raise InputError(
                    f"{self._source} is not {self._encoding} text at byte {getattr(cause, 'start', 0):,}. "
                    "If it is cut short, copy it again; else give its encoding.",
                    "bad_file",
                ) from None
        sample = text[:_BYTES_SAMPLED]
        if 20 * (len(sample) - len(sample.translate(None, _CONTROL_BYTES))) > max(len(sample), 20):
            raise InputError(
                f"{self._source} is neither text nor a known kind of data file. Save it as .csv or .dta.",
                "bad_file",
            )
        return text

    def _decoded(self, cell: bytes) -> str:
        text, encoding = decode_text(unquoted(cell))
        if encoding != "utf-8":
            self._guessed = self._guessed or text
        return text

    def _row(self, row: int) -> list[str]:
        return [decode_text(unquoted(cell))[0] for cell in self._scan.row(row)]

    def _find_places(self, heading: list[str], extent: Extent) -> list[int]:
        """A row with too few or too many cells is refused: its values may be under the wrong names."""
        scan, rows = self._scan, extent.rows
        for cell in scan.row(extent.header):
            self._decoded(cell)
        named = [place for place, name in enumerate(heading) if name.strip(PADDING)]
        widths = scan.widths[rows]
        wrong = widths <= max(named, default=0)
        is_long = widths > len(heading)
        if 2 * is_long.sum() > len(rows):
            # Further cells are harmless if they are empty and most rows have as many.
            wrong |= widths > widths[is_long].min()
            for place in range(len(heading), widths[is_long].min()):
                wrong |= np.array(list(map(self._is_filled, self._raw(place, rows))))
        else:
            wrong |= is_long
        if wrong.any():
            raise self._ragged(int(rows[wrong.argmax()]), len(heading), extent.header)
        unnamed = sorted(set(range(len(heading))) - set(named))
        return sorted(named + [at for at in unnamed if any(map(self._is_filled, set(self._raw(at, rows))))])

    @staticmethod
    def _is_filled(cell: bytes) -> bool:
        return bool(unquoted(cell).strip(b" \t\0\x1a"))

    def _ragged(self, row: int, expected: int, header: int) -> InputError:
        found = int(self._scan.widths[row])
        if found > expected:
            advice = f"Put quotes around a cell that holds {self._delimiter!r}"
        elif row == len(self._scan.widths) - 1:
            advice = "If the file is cut short, copy it again; else complete or remove the row"
        else:
            advice = "Give every row all its cells, even empty ones"
        return InputError(
            f"Row {row + 1} of {self._source} has {checks.counted(found, 'cell')}, but the names in row "
            f"{header + 1} have {expected:,}. {advice}. If those are not the names, give header_row or "
            "delimiter.",
            "bad_file",
        )

    def _raw(self, place: int, rows: Integers) -> list[bytes]:
        scan, place, rows = self._scan.column(place, rows)
        return scan.column_cells(place, rows)

    def _plain_numbers(self, place: int) -> PlainNumbers | None:
        if (self._scan.widths[self._extent.rows] <= place).any():
            return None
        scan, place, rows = self._scan.column(place, self._extent.rows)
        return plain_numbers(scan.text, *scan.spans(rows, place))

    def _content(self, place: int, rows: Integers) -> Content:
        cells, codes = distinct(self._raw(place, rows))
        joined = b"\n".join([*cells, b""])
        has_quotes = b'"' in joined
        if not has_quotes or (joined.count(b"\n") == len(cells) and _SIMPLY_QUOTED.fullmatch(joined)):
            with contextlib.suppress(UnicodeError):
                texts = joined.decode().replace('"', "").split("\n")[:-1]
                marked = has_quotes and self._quotes_mean_text
                return Content(texts, codes, [cell[:1] == b'"' for cell in cells] if marked else None)
        quoted = list(map(is_quoted, cells)) if self._quotes_mean_text else None
        return Content(list(map(self._decoded, cells)), codes, quoted)

    def _file_notes(self) -> Notes:
        notes = super()._file_notes()
        if self._guessed:
            notes.warn(
                "guessed_encoding",
                f"{self._source} is not UTF-8, so it was read as Western European. If {self._guessed[:40]!r} "
                "looks wrong, give encoding, such as cp1251.",
            )
        return notes

    def _in_place(self) -> Iterator[bytes]:
        """The file as it was, with the new columns in the file's own delimiter, decimal mark and encoding."""
        if self._held and os.name == "nt":
            # Windows lets no file take the place of an open one.
            self._held.load()
        new = {position: self._new_cells(column) for position, column in self._new.items()}
        rows = np.concatenate([[self._extent.header], self._extent.rows])
        yield self._byte_order_mark
        for scan, first_row in self._scan.blocks():
            first, end = np.searchsorted(rows, [first_row, first_row + len(scan.widths)]).tolist()
            cells = {position: column[first:end] for position, column in new.items()}
            text = self._with_cells(scan, rows[first:end] - first_row, cells, has_names=first == 0)
            try:
                yield text if self._encoding in (None, "utf-8") else text.decode().encode(str(self._encoding))
            except UnicodeError:
                raise InputError(
                    f"A new column's name cannot be written in {self._encoding}. Rename it."
                ) from None

    def _with_cells(
        self, scan: Scan, rows: Integers, new: dict[int, list[bytes]], *, has_names: bool
    ) -> bytes:
        """`new` has a cell for each of `rows`. A replaced column keeps its name as it was typed."""
        starts, ends, contents = [], [], []
        appended = [column for position, column in new.items() if position >= len(self._places)]
        for position in sorted(set(new) & set(range(len(self._places)))):
            cells = scan.first_cells[rows[has_names:]] + self._places[position]
            starts.append(scan.starts(cells))
            ends.append(scan.ends[cells])
            contents += new[position][has_names:]
        if appended:
            width = self._places[-1] + 1
            held = np.minimum(scan.widths[rows], width)
            starts.append(scan.ends[scan.first_cells[rows] + held - 1])
            ends.append(starts[-1])
            added = map(scan.delimiter.join, zip(*appended, strict=True))
            gaps = (width - held + 1).tolist()
            contents += [scan.delimiter * gap + cells for gap, cells in zip(gaps, added, strict=True)]
        text = scan.text
        if contents:
            order = np.argsort(np.concatenate(starts), kind="stable")
            kept_from = [0, *np.concatenate(ends)[order].tolist()]
            kept_to = [*np.concatenate(starts)[order].tolist(), len(text)]
            kept = map(text.__getitem__, map(slice, kept_from, kept_to))
            between = [*map(contents.__getitem__, order.tolist()), b""]
            text = b"".join(chain.from_iterable(zip(kept, between, strict=True)))
        return text[:-1] if scan.ends_abruptly else text

    def _new_cells(self, column: Column) -> list[bytes]:
        from finestrat_bridge.formats.text.writer import number_texts, quoted_if_needed

        delimiter = self._delimiter
        # A trailing zero keeps 1.125 from reading as a thousand and more.
        texts = [f"{text}0" if notation.reads_either_way(text) else text for text in number_texts(column)]
        marks = {self._options.decimal} if self._options.decimal else self._marks
        if marks == {notation.COMMA} and (delimiter != "," or self._options.decimal):
            texts = [text.replace(".", ",") for text in texts]
            texts = [f'"{text}"' if delimiter in text else text for text in texts]
        return [text.encode() for text in (quoted_if_needed(column.name, delimiter), *texts)]


def _whole_lines(text: bytes) -> bytes:
    return text[: max(text.rfind(b"\n"), text.rfind(b"\r")) + 1] or text


def _unmarked_utf16(raw: bytes) -> str | None:
    """In UTF-16, every other byte of digits and delimiters is zero."""
    even, odd = raw[0:_BYTES_SAMPLED:2], raw[1:_BYTES_SAMPLED:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    return None
