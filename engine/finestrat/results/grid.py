"""A small table of results, shown as text, HTML, JSON or a data frame."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


def figure_text(value: object, digits: int = 6) -> str:
    """A cell as people read it: counts in full, other numbers to `digits` significant digits."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float | np.floating):
        return "." if math.isnan(value) else f"{value + 0.0:.{digits}g}"
    return "" if value is None else str(value)


def estimate_and_error(estimate: float, std_error: float) -> tuple[str, str]:
    """Both to four decimals, or to as many as give the error four digits."""
    if math.isnan(estimate):
        return ".", "."
    size = std_error if 0 < std_error < math.inf else abs(estimate) or 1.0
    if not 1e-5 < size < 1e12:
        return f"{estimate:.4e}", f"{std_error:.3e}"
    decimals = 4 if 0.01 <= size < 1000 else max(0, 3 - math.floor(math.log10(size)))
    return f"{estimate + 0.0:.{decimals}f}", f"{std_error:.{decimals}f}"


def stacked(tables: Sequence[Mapping[str, Sequence[Any] | NDArray[Any]]]) -> Grid:
    """Tables with the same columns, in turn."""
    columns = {key: [cell for table in tables for cell in table[key]] for key in tables[0]}
    return Grid(
        {key: own if own and isinstance(own[0], str) else np.array(own) for key, own in columns.items()}
    )


class Grid:
    """Columns of equal length. The first names the rows; the rest are usually numbers."""

    def __init__(self, columns: Mapping[str, Sequence[Any] | NDArray[Any]]) -> None:
        self.columns = dict(columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return np.asarray(self.columns[name])

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __repr__(self) -> str:
        return self.text()

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns)

    def cells(self, digits: int = 6) -> list[list[str]]:
        """The heading row, then each row, as text."""
        rows = zip(*self.columns.values(), strict=True)
        return [list(self.columns), *([figure_text(value, digits) for value in row] for row in rows)]

    def text(self, digits: int = 6) -> str:
        rows = self.cells(digits)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
        return "\n".join([lines[0], "-" * len(lines[0]), *(line.rstrip() for line in lines[1:])])

    def _repr_html_(self) -> str:
        from html import escape

        def row(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        heading, *body = self.cells()
        return f"<table>{row(heading, 'th')}{''.join(row(cells, 'td') for cells in body)}</table>"
