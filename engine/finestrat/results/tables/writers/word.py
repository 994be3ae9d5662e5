"""A Word document that holds one table, ruled as journals rule theirs."""

from __future__ import annotations

import io
from collections.abc import Sequence

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt
from docx.table import Table, _Cell

from finestrat.results.tables.exhibit import Cell, Exhibit, one_line

# Rules are in eighths of a point.
_HEAVY, _LIGHT = 10, 4
_INCHES_A_LETTER = 0.075
_PORTRAIT, _LANDSCAPE = 6.5, 9.0


def write(exhibit: Exhibit) -> bytes:
    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = "Times New Roman", Pt(10)
    normal.paragraph_format.space_before = normal.paragraph_format.space_after = Pt(1)
    normal.paragraph_format.line_spacing = 1
    widths = _widths(exhibit)
    page = document.sections[0]
    page.left_margin = page.right_margin = Inches(1)
    if sum(widths) > _PORTRAIT:
        page.orientation = WD_ORIENT.LANDSCAPE
        page.page_width, page.page_height = page.page_height, page.page_width

    table = document.add_table(rows=0, cols=len(widths))
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Inches(width * min(1, _LANDSCAPE / sum(widths)))
    _add_headings(table, exhibit)
    for index, row in enumerate(exhibit.rows):
        cells = table.add_row().cells
        _fill(cells, [Cell(row.label), *row.cells])
        if exhibit.starts_section(index) or index == 0:
            _rule(cells, "top", _LIGHT)
        if index == len(exhibit.rows) - 1:
            _rule(cells, "bottom", _HEAVY)
        paragraph = cells[0].paragraphs[0]
        if row.role == "panel":
            paragraph.runs[0].italic = paragraph.paragraph_format.keep_with_next = True
            cells[0].merge(cells[-1])
        elif row.role == "detail":
            paragraph.paragraph_format.left_indent = Pt(10)
    if exhibit.note:
        note = document.add_paragraph()
        note.paragraph_format.right_indent = Inches(
            max((_LANDSCAPE if sum(widths) > _PORTRAIT else _PORTRAIT) - sum(widths), 0)
        )
        note.add_run("Notes: ").italic = True
        note.add_run(one_line(exhibit.note))
        for run in note.runs:
            run.font.size = Pt(9)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _widths(exhibit: Exhibit) -> list[float]:
    rows = [row for row in exhibit.rows if row.role != "panel"]
    letters = [min(max([12, *(len(row.label) for row in rows)]), 32)]
    for column, heading in enumerate(exhibit.headings):
        cells = (row.cells[column].text + row.cells[column].stars for row in rows)
        letters.append(max(map(len, [*heading.text.split(), heading.text[:11], *cells, ""])))
    return [0.2 + _INCHES_A_LETTER * count for count in letters]


def _add_headings(table: Table, exhibit: Exhibit) -> None:
    if exhibit.groups():
        cells, column = table.add_row().cells, 1
        for text, span in exhibit.groups():
            merged = cells[column].merge(cells[column + span - 1])
            _put(merged, Cell(text), WD_ALIGN_PARAGRAPH.CENTER)
            _rule([merged] * bool(text), "bottom", _LIGHT)
            column += span
    _fill(
        table.add_row().cells, [Cell(exhibit.corner), *(Cell(heading.text) for heading in exhibit.headings)]
    )
    _rule(list(dict.fromkeys(table.rows[0].cells)), "top", _HEAVY)
    for row in table.rows:
        # The headings repeat on every page.
        row._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        for cell in row.cells:
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM


def _fill(targets: Sequence[_Cell], cells: Sequence[Cell]) -> None:
    for column, (target, cell) in enumerate(zip(targets, cells, strict=False)):
        _put(target, cell, WD_ALIGN_PARAGRAPH.CENTER if column else WD_ALIGN_PARAGRAPH.LEFT)


def _put(target: _Cell, cell: Cell, alignment: WD_ALIGN_PARAGRAPH) -> None:
    paragraph = target.paragraphs[0]
    paragraph.alignment = alignment
    paragraph.add_run(one_line(cell.text if cell.value is None else cell.text.replace("-", "−")) + cell.stars)


def _rule(cells: Sequence[_Cell], side: str, weight: int) -> None:
    """python-docx has no call for borders. Word wants them once a cell, with top before bottom."""
    for cell in cells:
        properties = cell._tc.get_or_add_tcPr()
        borders = properties.find(qn("w:tcBorders"))
        if borders is None:
            properties.append(borders := OxmlElement("w:tcBorders"))
        if borders.find(qn(f"w:{side}")) is None:
            line = OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): str(weight)})
            borders.insert(0 if side == "top" else len(borders), line)
