"""A table as it will be printed, in no format yet."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from finestrat.results.grid import estimate_and_error, figure_text


class Cell(NamedTuple):
    """`value` is the number that `text` rounds, which a spreadsheet keeps. Text alone may be the user's."""

    text: str = ""
    value: float | None = None
    stars: str = ""


class Row(NamedTuple):
    """A `panel` heads the rows below it, a `detail` belongs to the row above, a `total` follows a rule."""

    label: str
    cells: Sequence[Cell] = ()
    role: Literal["entry", "detail", "panel", "total"] = "entry"


class Heading(NamedTuple):
    """Neighbouring columns of one `group` share a heading above their own."""

    text: str
    group: str = ""


class Exhibit(NamedTuple):
    corner: str
    headings: Sequence[Heading]
    rows: Sequence[Row]
    note: str = ""

    def groups(self) -> list[tuple[str, int]]:
        """The upper line of headings, each with the number of columns under it; empty if there is none."""
        spans: list[tuple[str, int]] = []
        for heading in self.headings:
            joins = heading.group and spans and spans[-1][0] == heading.group
            spans.append((heading.group, spans.pop()[1] + 1 if joins else 1))
        return spans if any(text for text, _ in spans) else []

    def flat_headings(self) -> list[str]:
        """For a format that has one line of headings."""
        return [self.corner, *(": ".join(filter(None, (group, text))) for text, group in self.headings)]

    def starts_section(self, index: int) -> bool:
        """Whether a rule stands above this row."""
        role = self.rows[index].role
        return index > 0 and role in ("panel", "total") and self.rows[index - 1].role != role


def one_line(text: str) -> str:
    """Word and Excel cannot hold control characters, and a line break would end a row of text."""
    return re.sub("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", " ".join(text.splitlines()))


def figure(value: float, digits: int | None, beside: float = math.nan, shape: str = "{}") -> Cell:
    """`value` to `digits` decimals, or else to those that suit the standard error `beside` it."""
    if not math.isfinite(value):
        return Cell("" if math.isnan(value) else shape.format(f"{value:g}"))
    text = estimate_and_error(value, beside)[0] if digits is None else f"{value:.{digits}f}"
    return Cell(shape.format(text.lstrip("-") if float(text) == 0 else text), value)


def p_value(value: float) -> Cell:
    return Cell("<0.001", value) if value < 0.001 else figure(value, 3)


def percent(share: float) -> Cell:
    return Cell(f"{share:.1%}", share) if math.isfinite(share) else Cell()


def as_cell(value: object) -> Cell:
    """Any value of a result's table."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
    return Cell(figure_text(value), value if is_number and isinstance(value, int | float) else None)
