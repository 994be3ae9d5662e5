"""Each format holds the same table, and users' text stays text in it."""

import html
import re
import shutil
import subprocess

import docx
import openpyxl
import pytest

import finestrat
from tests.results.trials import AWKWARD, DESIGN, trial

SHAPE = {"layout": "rows", "stars": True, "p_values": "plain", "digits": 2, "labels": {"savings": AWKWARD}}


@pytest.fixture(scope="module")
def result():
    return finestrat.ate(trial(), outcome=["savings", "income"], **{**DESIGN, "assignment": "arm"})


def test_word(result, tmp_path):
    finestrat.table(result, out=tmp_path / "t.docx", **SHAPE)
    document = docx.Document(tmp_path / "t.docx")
    cells = [[cell.text for cell in row.cells] for row in document.tables[0].rows]
    assert cells[1] == ["Outcome", "Control mean", "Effect", "p-value", "Effect", "p-value", "N"]
    assert cells[2][0] == AWKWARD and cells[2][2:4] == [f"{result.estimate[0]:.2f}***", "<0.001"]
    assert document.paragraphs[-1].text.startswith("Notes: ")


def test_excel_holds_numbers_and_no_formula(result, tmp_path):
    finestrat.table(result, out=tmp_path / "t.xlsx", **SHAPE)
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert (sheet["A3"].value, sheet["A3"].data_type) == (AWKWARD, "s")
    assert [sheet["C3"].value, sheet["C4"].value] == pytest.approx(
        [result.estimate[0], result.std_error[0]], 1e-14
    )
    assert (sheet["C3"].number_format, sheet["C4"].number_format) == ('0.00"***"', '"("0.00")"')


def test_html(result):
    text = finestrat.table(result, style="html", **SHAPE)
    assert text.isascii() and "<i>" not in text
    assert AWKWARD in map(html.unescape, re.findall(r'<th scope="row">(.*?)</th>', text))


@pytest.mark.parametrize("ending", ["docx", "xlsx", "tex", "html", "md", "csv"])
def test_control_characters_in_a_label(result, tmp_path, ending):
    finestrat.table({"a\x00\x0b\nb\udc80": result}, out=tmp_path / f"t.{ending}")
    assert (tmp_path / f"t.{ending}").stat().st_size > 100


@pytest.mark.parametrize("preamble", [r"\usepackage{booktabs}", ""])
def test_latex_compiles(result, tmp_path, preamble):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    finestrat.table(
        {AWKWARD: result}, out=tmp_path / "rows.tex", **{**SHAPE, "labels": {"income": AWKWARD * 2}}
    )
    finestrat.table({"[x] *y": result}, out=tmp_path / "columns.tex", intervals=True)
    body = r"\begin{document}\input{rows}\par\input{columns}\end{document}"
    (tmp_path / "paper.tex").write_text(rf"\documentclass{{article}}{preamble}{body}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False, timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
    assert r"\cmidrule(lr){3-4}" in (tmp_path / "rows.tex").read_text(encoding="utf-8")
