"""One `tabular` with the rules of booktabs, to be `\\input` where the paper wants it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from textwrap import wrap

from pylatexenc.latexencode import UnicodeToLatexEncoder

from finestrat.results.tables.exhibit import Cell, Exhibit, Row, one_line

_HEADING_WIDTH = 14
_LABEL_WIDTH = 40
_EMS_A_LETTER = 0.47
_SPECIAL = str.maketrans(
    {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        **{sign: f"{{{sign}}}" for sign in "[]*"},
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    }
)
_SYMBOLS = UnicodeToLatexEncoder(non_ascii_only=True, unknown_char_warning=False)
_WITHOUT_BOOKTABS = (
    r"\ifdefined\toprule\else\let\toprule\hline\let\midrule\hline\let\bottomrule\hline"
    r"\def\cmidrule(#1){\cline}\fi% plain rules, if booktabs is not loaded"
)


def write(exhibit: Exhibit) -> str:
    count = len(exhibit.headings)
    longest = max((len(row.label) for row in exhibit.rows if row.role != "panel"), default=0)
    stub = rf"p{{{_LABEL_WIDTH * _EMS_A_LETTER:.0f}em}}" if longest > _LABEL_WIDTH else "l"
    lines = [_WITHOUT_BOOKTABS, rf"\begin{{tabular}}{{{stub}{'c' * count}}}", r"\toprule", *_groups(exhibit)]
    lines += [_line([_escaped(exhibit.corner), *(_stacked(h.text) for h in exhibit.headings)]), r"\midrule"]
    for index, row in enumerate(exhibit.rows):
        lines += [r"\midrule"] * exhibit.starts_section(index)
        if row.role == "panel":
            lines.append(_line([rf"\multicolumn{{{count + 1}}}{{l}}{{\textit{{{_escaped(row.label)}}}}}"]))
        else:
            lines.append(_line([_label(row, wraps=stub != "l"), *map(_cell, row.cells)]))
    lines.append(r"\bottomrule")
    if exhibit.note:
        note = rf"\footnotesize\textit{{Notes:}} {_escaped(exhibit.note)}"
        lines.append(_line([rf"\multicolumn{{{count + 1}}}{{p{{{_width(exhibit):.0f}em}}}}{{{note}}}"]))
    return "\n".join([*lines, r"\end{tabular}", ""])


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _groups(exhibit: Exhibit) -> list[str]:
    cells, rules, column = [""], [], 2
    for text, span in exhibit.groups():
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{_stacked(text, span)}}}" if text else "")
        rules += [rf"\cmidrule(lr){{{column}-{column + span - 1}}}"] * bool(text)
        column += span
    return [_line(cells), " ".join(rules)] if rules else []


def _wrapped(heading: str, span: int = 1) -> list[str]:
    return wrap(one_line(heading), _HEADING_WIDTH * span, break_long_words=False, break_on_hyphens=False)


def _stacked(heading: str, span: int = 1) -> str:
    lines = list(map(_escaped, _wrapped(heading, span)))
    stack = r"\\".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}c@{{}}}}{stack}\end{{tabular}}" if len(lines) > 1 else stack


def _label(row: Row, wraps: bool) -> str:
    indent = r"\quad " if row.role == "detail" and row.label else ""
    return (r"\raggedright " if wraps and row.cells else "") + indent + _escaped(row.label)


def _cell(cell: Cell) -> str:
    text = _escaped(cell.text)
    if re.fullmatch(r"[-\d.,e+()\[\] ]*", cell.text):
        text = re.sub(r"(?<!\d)-", "$-$", text)
    return text + (rf"\rlap{{$^{{{cell.stars}}}$}}" if cell.stars else "")


def _width(exhibit: Exhibit) -> float:
    """A guess in ems, on the low side: a note wider than the table would stretch its last column."""
    rows = [row for row in exhibit.rows if row.role != "panel"]
    letters = min(max((len(row.label) for row in rows), default=0), _LABEL_WIDTH)
    for column, heading in enumerate(exhibit.headings):
        letters += max(map(len, [*_wrapped(heading.text), *(row.cells[column].text for row in rows), ""]))
    return _EMS_A_LETTER * letters + len(exhibit.headings)


def _escaped(text: str) -> str:
    """Letters are left to the paper's fonts. pdfLaTeX stops at a sign such as ≥, or at a lone β."""
    escaped = re.sub(r"-(?=-)", "-{}", one_line(text).translate(_SPECIAL))
    return re.sub(r"[Α-ω]{2,}|[^\x00-\x7f]", lambda found: _symbol(found[0]), escaped)


def _symbol(text: str) -> str:
    is_symbol = len(text) == 1 and (unicodedata.category(text)[0] in "SZ" or "Α" <= text <= "ω")
    return str(_SYMBOLS.unicode_to_latex(text)) if is_symbol else text
