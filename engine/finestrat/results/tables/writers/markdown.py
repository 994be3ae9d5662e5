"""A pipe table, as GitHub, Quarto and R Markdown read it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from finestrat.results.tables.exhibit import Exhibit, one_line


def write(exhibit: Exhibit) -> str:
    lines = [_line(map(_escaped, exhibit.flat_headings())), "|:--" + "|--:" * len(exhibit.headings) + "|"]
    for row in exhibit.rows:
        if row.role == "panel":
            lines.append(_line([f"**{_escaped(row.label).strip()}**", *[""] * len(exhibit.headings)]))
        else:
            lines.append(_line(map(_escaped, [row.label, *(cell.text + cell.stars for cell in row.cells)])))
    return "\n".join([*lines, *(["", f"Notes: {_escaped(exhibit.note)}"] if exhibit.note else []), ""])


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_|<>\[\]&~$]", r"\\\g<0>", one_line(text))
