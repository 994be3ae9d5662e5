"""Aligned plain text, for a console or a log."""

from __future__ import annotations

from textwrap import wrap

from finestrat.results.base import LINE_WIDTH
from finestrat.results.tables.exhibit import Exhibit, one_line

_HEADING_WIDTH = 14


def write(exhibit: Exhibit) -> str:
    hanging = max((len(cell.stars) for row in exhibit.rows for cell in row.cells), default=0)
    body = [
        [one_line(row.label), *(one_line(cell.text) + cell.stars.ljust(hanging) for cell in row.cells)]
        for row in exhibit.rows
    ]
    stacks = [
        wrap(one_line(text), _HEADING_WIDTH, break_long_words=False) for text in exhibit.flat_headings()
    ]
    depth = max(map(len, stacks))
    top = [
        list(line) for line in zip(*([""] * (depth - len(stack)) + stack for stack in stacks), strict=True)
    ]
    full = [cells for cells in (*top, *body) if len(cells) == len(stacks)]
    widths = [max(map(len, column)) for column in zip(*full, strict=True)]

    def line(cells: list[str]) -> str:
        return "  ".join([cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])]).rstrip()

    rule = "-" * (sum(widths) + 2 * len(widths) - 2)
    lines = [rule, *map(line, top), rule]
    for index, cells in enumerate(body):
        lines += [rule] * exhibit.starts_section(index) + [line(cells)]
    return "\n".join([*lines, rule, *wrap(one_line(exhibit.note), LINE_WIDTH), ""])
