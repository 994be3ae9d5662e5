"""CSV, in full precision."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable
from typing import Any

from finestrat.results.grid import Grid


def write(grid: Grid) -> str:
    return "".join(map(_line, [list(grid.columns), *zip(*grid.columns.values(), strict=True)]))


def _line(values: Iterable[Any]) -> str:
    text = io.StringIO()
    # The writer quotes only those line breaks that its own line ending holds.
    csv.writer(text, lineterminator="\r\n").writerow(map(_cell, values))
    return text.getvalue()[:-2] + "\n"


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return f"'{value}" if re.match(r"\s*[=+\-@]|[\t\r]", value) else value
    return "" if isinstance(value, float) and math.isnan(value) else value
