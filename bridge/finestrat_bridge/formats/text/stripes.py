"""A large, wide CSV file that stays on disk, so that a few of its columns need little memory.

One pass notes where each row starts, and where each stripe of sixteen cells ends. A column is then cut from
the file with its neighbours, as a narrow table of its own.
"""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from finestrat.data import Integers
from finestrat.errors import InputError
from finestrat_bridge.formats.text.scanner import Scan, unclosed_quote

STRIPE = 16
BYTES_AT_ONCE = 2**21
_ROWS_AT_ONCE = 2**14
_SEEKING = threading.Lock()


class HeldFile:
    """Stays open, so it can still be read once it is deleted or another file has taken its name."""

    def __init__(self, file: BinaryIO, source: str) -> None:
        self._source = source
        self._descriptor = os.dup(file.fileno())
        self._close = weakref.finalize(self, os.close, self._descriptor)
        self._content: bytes | None = None
        self._stamp = self._stamp_now()
        self.size = self._stamp[0]

    def _stamp_now(self) -> tuple[int, int]:
        status = os.fstat(self._descriptor)
        return status.st_size, status.st_mtime_ns

    def read(self, start: int, end: int) -> bytes:
        if self._content is not None:
            return self._content[start:end]
        if hasattr(os, "pread"):
            return os.pread(self._descriptor, end - start, start)
        with _SEEKING:
            os.lseek(self._descriptor, start, os.SEEK_SET)
            return os.read(self._descriptor, end - start)

    def check_unchanged(self) -> None:
        if self._content is None and self._stamp_now() != self._stamp:
            raise InputError(f"{self._source} has changed since it was opened. Read it again.", "bad_file")

    def load(self) -> None:
        """Take the content into memory and let go of the file."""
        if self._content is None:
            starts = range(0, self.size, BYTES_AT_ONCE)
            content = b"".join(self.read(start, start + BYTES_AT_ONCE) for start in starts)
            self.check_unchanged()
            self._content = content
            self._close()

    def __getstate__(self) -> dict[str, Any]:
        self.load()
        return {name: value for name, value in vars(self).items() if name != "_close"}


class Stripes:
    """Answers as a `Scan` of the whole file would. The text begins at byte `start`."""

    def __init__(self, file: HeldFile, start: int, delimiter: str, width: int) -> None:
        self._file = file
        self.delimiter = delimiter.encode()
        self._unclosed_row: int | None = None
        self._last: tuple[int, Integers, Scan] | None = None
        self._blocks = [(start, 0)]
        """The byte and the row at which each block starts, and last those at which the file ends."""
        widths, starts, edges, filled, swallowing = [], [], [], [], []
        places = np.arange(0, width + STRIPE, STRIPE)
        for scan, size in self._scanned(start):
            offset, first_row = self._blocks[-1]
            self._blocks.append((offset + size, first_row + len(scan.widths)))
            row_starts = scan.starts(scan.first_cells)
            # Column j has the end of stripe j - 1, and the last has the end of the row.
            cells = np.minimum(np.append(places[1:], scan.widths.max()), scan.widths[:, None]) - 1
            ends = scan.ends[scan.first_cells[:, None] + cells] - row_starts[:, None]
            edges.append(ends.astype(np.min_scalar_type(ends.max())))
            widths.append(scan.widths)
            starts.append(row_starts.astype(np.int64) + offset)
            filled.append(scan.filled_rows() + first_row)
            swallowing.append(scan.swallowing_rows() + first_row)
            if scan.unclosed is not None:
                self._unclosed_row = first_row + scan.unclosed_row()
        self.widths, self._starts, self._edges, self._filled, self._swallowing = map(
            np.concatenate, (widths, starts, edges, filled, swallowing)
        )
        file.check_unchanged()

    def _scanned(self, start: int) -> Iterator[tuple[Scan, int]]:
        """Blocks of whole rows, each with its size."""
        wanted = BYTES_AT_ONCE
        while start < self._file.size:
            text = self._file.read(start, start + wanted)
            self._file.check_unchanged()
            if start + len(text) < self._file.size:
                # A return in the last byte may have its line feed in the next block.
                text = text[: (text.rfind(b"\n") + 1) or (text.rfind(b"\r", 0, -1) + 1)]
            scan = self._scan(text)
            while scan.unclosed is not None and start + len(text) < self._file.size:
                text = text[: scan.starts(scan.first_cells[[scan.unclosed_row()]])[0]]
                scan = self._scan(text)
            if text:
                yield scan, len(text)
                start, wanted = start + len(text), BYTES_AT_ONCE
            else:
                wanted *= 2

    def _scan(self, text: bytes) -> Scan:
        return Scan(text, self.delimiter.decode())

    def filled_rows(self) -> Integers:
        return np.asarray(self._filled)

    def swallowing_rows(self) -> Integers:
        return np.asarray(self._swallowing)

    def check_quotes(self, source: str) -> None:
        if self._unclosed_row is not None:
            raise unclosed_quote(self._unclosed_row, source)

    def row(self, row: int) -> list[bytes]:
        scan, at = self._scan(self._text(np.array([row]), 0, len(self._edges[0]))), 0
        if len(scan.widths) > 1 or scan.widths[0] != self.widths[row] or scan.unclosed is not None:
            scan, first_row = next(block for block in self.blocks() if row < block[1] + len(block[0].widths))
            at = row - first_row
        return scan.row(at)

    def _text(self, rows: Integers, first: int, end: int) -> bytes:
        """The stripes from `first` up to `end` of these rows."""
        pieces = []
        for at in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[at : at + _ROWS_AT_ONCE]
            ends = self._starts[some] + self._edges[some, end - 1]
            starts = self._starts[some] + (self._edges[some, first - 1].astype(np.int64) + 1 if first else 0)
            spans = np.minimum(starts, ends).tolist(), ends.tolist()
            pieces.append(b"\n".join([*map(self._file.read, *spans), b""]))
        self._file.check_unchanged()
        return b"".join(pieces)

    def column(self, place: int, rows: Integers) -> tuple[Scan, int, Integers]:
        """A scan that holds this column, with its place and these rows there."""
        stripe, last = place // STRIPE, self._last
        if last is None or last[0] != stripe or not np.array_equal(last[1], rows):
            self._last = last = None
            if stripe < len(self._edges[0]) - 1:
                scan = self._scan(self._text(rows, stripe, stripe + 1))
                if np.array_equal(scan.widths, np.clip(self.widths[rows] - stripe * STRIPE, 1, STRIPE)):
                    self._last = last = stripe, rows, scan
        if last is None:
            # Stray quotes pair up differently without the cells between them.
            return self._by_blocks(place, rows), 0, np.arange(len(rows))
        return last[2], place % STRIPE, np.arange(len(rows))

    def _by_blocks(self, place: int, rows: Integers) -> Scan:
        cells = []
        for scan, first_row in self.blocks():
            held = rows[(rows >= first_row) & (rows < first_row + len(scan.widths))]
            cells += scan.column_cells(place, held - first_row)
        return Scan.of_cells(cells)

    def blocks(self) -> Iterator[tuple[Scan, int]]:
        """The whole file, a part at a time, each with the number of its first row."""
        for (start, first_row), (end, _) in zip(self._blocks, self._blocks[1:], strict=False):
            text = self._file.read(start, end)
            self._file.check_unchanged()
            yield self._scan(text), first_row
