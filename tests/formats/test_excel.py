"""Excel workbooks."""

import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.worksheet.table import Table

import finestrat
from finestrat import InputError
from tests.formats.samples import arm, labels, opened, prob

ROWS = [["id", "region", "y"], ["007", "North", 1.234], ["008", "South", None], ["010", "North", 3]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def with_sheet_xml(content, edit):
    changed = io.BytesIO()
    with zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts(content).items():
            archive.writestr(name, edit(xml.decode()) if name == SHEET else xml)
    return changed.getvalue()


def open_book(folder, content, **options):
    return opened(folder, content, "book.xlsx", **options)


def assert_rows(table):
    assert labels(table, "id") == ["007", "008", "010"]
    assert labels(table, "region") == ["North", "South", "North"]
    np.testing.assert_array_equal(table.numbers("y"), [1.234, np.nan, 3])


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


FORMS = {
    "clean": lambda: workbook(data=ROWS),
    "titles and an offset": lambda: workbook(data=[["Baseline"], [], *([None, *row] for row in ROWS)]),
    "empty rows": lambda: workbook(data=[*ROWS[:2], [], [" "], *ROWS[2:]]),
    "total": lambda: workbook(data=[*ROWS, ["Total", None, 4.234]]),
    "notes first": lambda: workbook(notes=[["Read me"], ["Second line"]], data=ROWS),
    "a codebook after": lambda: workbook(data=ROWS, codebook=[["name", "meaning"], ["y", "Outcome"]]),
    "an error for missing": lambda: workbook(data=[*ROWS[:2], ["008", "South", "#N/A"], ROWS[3]]),
    "a number as text": lambda: workbook(data=[*ROWS[:3], ["010", "North ", "3,0"]]),
    "a wrong dimension": lambda: with_sheet_xml(
        workbook(data=ROWS), lambda xml: xml.replace("A1:C4", "A1:A1")
    ),
    "prefixed XML": lambda: with_sheet_xml(workbook(data=ROWS), prefixed),
    "no addresses": lambda: with_sheet_xml(workbook(data=ROWS), lambda xml: re.sub(r' r="\w+"', "", xml)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_sheet_and_takes_new_columns(tmp_path, form):
    table = open_book(tmp_path, FORMS[form]())
    assert_rows(table)
    finestrat.write(table.with_columns([arm(3), prob(3)]), tmp_path / "more.xlsx")
    more = finestrat.read(tmp_path / "more.xlsx")
    assert_rows(more)
    assert more.names == ("id", "region", "y", "fs_arm", "fs_prob")
    np.testing.assert_array_equal(more.numbers("fs_arm"), arm(3).values)

    finestrat.write(
        more.with_columns([prob(3)._replace(name="fs_arm")]), tmp_path / "more.xlsx", replace=True
    )
    assert finestrat.read(tmp_path / "more.xlsx").numbers("fs_arm").tolist() == [1 / 3] * 3


def test_the_rest_of_the_workbook_is_kept(tmp_path):
    content = workbook(data=[*ROWS[:3], ["010", "North", "=1+2"]], notes=[["Keep me"]])
    content = with_sheet_xml(content, lambda xml: re.sub("<v ?/>|<v></v>", "<v>3</v>", xml))
    table = open_book(tmp_path, content)
    finestrat.write(table.with_columns([arm(3)]), tmp_path / "more.xlsx")
    before, after = parts(content), parts((tmp_path / "more.xlsx").read_bytes())
    assert [name for name in before if before[name] != after[name]] == [SHEET]
    assert openpyxl.load_workbook(tmp_path / "more.xlsx")["data"]["C4"].value == "=1+2"
    np.testing.assert_array_equal(pd.read_excel(tmp_path / "more.xlsx")[["y", "fs_arm"]].iloc[2], [3, np.nan])
    with pytest.raises(InputError, match="holds formulas, which y would replace"):
        finestrat.write(table.with_columns([arm(3)._replace(name="y")]), tmp_path / "lost.xlsx")


def test_filters_and_tables_grow_so_that_sorting_keeps_rows_whole(tmp_path):
    def extended(edit):
        table = open_book(tmp_path, workbook(edit, data=ROWS)).with_columns([arm(3)])
        finestrat.write(table, tmp_path / "more.xlsx", replace=True)
        return openpyxl.load_workbook(tmp_path / "more.xlsx")["data"]

    assert extended(lambda sheet: setattr(sheet.auto_filter, "ref", "A1:C4")).auto_filter.ref == "A1:D4"
    table = extended(lambda sheet: sheet.add_table(Table(displayName="units", ref="A1:C4"))).tables["units"]
    assert (table.ref, table.autoFilter.ref, table.column_names) == ("A1:D4", "A1:D4", [*ROWS[0], "fs_arm"])


def test_text_stays_text(tmp_path):
    texts = ["=1+1", "+SUM(A1)", "@cmd", "-2", "#N/A", "007", "1/2", " a <b> & c\r\n", "TRUE"]
    finestrat.write({"=name": texts, "x": range(9)}, tmp_path / "new.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "new.xlsx").active["A"]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in ["=name", *texts]]


def test_a_workbook_with_the_wrong_ending_is_known_by_its_content(tmp_path):
    finestrat.convert(opened(tmp_path, workbook(data=ROWS), "misnamed.csv"), tmp_path / "true.csv")
    assert (tmp_path / "true.csv").read_text().startswith("id,region,y\n007,North,1.234\n")


def test_control_characters_survive(tmp_path):
    texts = ["a\x01b", "a_x0041_b"]
    finestrat.write({"text": texts}, tmp_path / "new.xlsx")
    assert labels(finestrat.read(tmp_path / "new.xlsx"), "text") == texts


def test_types_survive(tmp_path):
    frame = pd.DataFrame(
        {
            "id": [10**15 + 1, 2],
            "day": pd.to_datetime(["2020-02-29", "1950-01-01"]),
            "time": pd.to_datetime(["2020-02-29 10:30:05", None]),
            "flag": [True, False],
        }
    )
    finestrat.write(frame, tmp_path / "new.xlsx")
    first = [cell.value for cell in openpyxl.load_workbook(tmp_path / "new.xlsx").active[2]]
    assert first == ["1000000000000001", frame["day"][0], frame["time"][0], True]
    finestrat.convert(tmp_path / "new.xlsx", tmp_path / "new.dta")
    back = pd.read_stata(tmp_path / "new.dta")
    for name in ("id", "day", "time"):
        np.testing.assert_array_equal(back[name], frame[name])


def test_an_id_shown_with_zeros_keeps_them(tmp_path):
    content = workbook(lambda sheet: setattr(sheet["A2"], "number_format", "000"), data=[["id", "y"], [7, 1]])
    assert labels(open_book(tmp_path, content), "id") == ["007"]


def test_ids_that_excel_rounded_are_reported(tmp_path):
    table = open_book(tmp_path, workbook(data=[["id", "y"], [1.23456789012346e17, 1]]))
    table.categories("id")
    assert "Excel rounds" in table.notes(["id"])[0]


def test_a_cell_merged_down_fills_its_rows(tmp_path):
    table = open_book(tmp_path, workbook(lambda sheet: sheet.merge_cells("B3:B4"), data=ROWS))
    assert labels(table, "region") == ["North", "South", "South"]
    assert "merged" in table.notes([])[0]


def test_a_date_among_numbers_is_named(tmp_path):
    table = open_book(tmp_path, workbook(data=[*ROWS, ["011", "South", datetime.datetime(2026, 5, 1)]]))
    with pytest.raises(InputError, match="row 5 of the file holds '2026-05-01'"):
        table.numbers("y")


def test_a_formula_without_a_value_is_not_taken_for_missing(tmp_path):
    table = open_book(tmp_path, workbook(data=[*ROWS[:3], ["010", "North", "=1+2"]]))
    assert labels(table, "id") == ["007", "008", "010"]
    with pytest.raises(InputError, match="never calculated, in row 4"):
        table.numbers("y")


def test_sheets_that_look_alike_need_the_option(tmp_path):
    content = workbook(baseline=ROWS[:2], endline=ROWS)
    with pytest.raises(InputError, match=r"baseline and endline .* Give sheet"):
        open_book(tmp_path, content)
    for sheet in ("Endline", 2, "2"):
        assert_rows(open_book(tmp_path, content, sheet=sheet))
    with pytest.raises(InputError, match=r"no sheet midline\. Its sheets are baseline and endline"):
        open_book(tmp_path, content, sheet="midline")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda xml: xml.replace('r="4"', 'r="999999999999"'), "more rows than a sheet can have"),
        (lambda xml: xml + " " * 2**25, "claims to unpack"),
        (lambda xml: xml[:-40], "no valid Excel workbook"),
    ],
)
def test_a_sheet_that_claims_too_much_is_refused(tmp_path, edit, message):
    with pytest.raises(InputError, match=message):
        open_book(tmp_path, with_sheet_xml(workbook(data=ROWS), edit))


def test_what_a_sheet_cannot_hold_is_refused(tmp_path):
    for data in ({"x": np.zeros(1_048_576)}, {"text": ["a" * 40_000]}):
        with pytest.raises(InputError, match=r"Write a \.csv or \.dta file"):
            finestrat.write(data, tmp_path / "new.xlsx")


def test_a_new_column_is_not_hidden_under_a_merged_cell(tmp_path):
    table = open_book(tmp_path, workbook(lambda sheet: sheet.merge_cells("C1:D1"), data=ROWS))
    with pytest.raises(InputError, match="C1:D1 are merged, and would hide fs_arm"):
        finestrat.write(table.with_columns([arm(3)]), tmp_path / "new.xlsx")
    table = open_book(tmp_path, workbook(lambda sheet: sheet.merge_cells("A1:H1"), data=[["Title"], *ROWS]))
    finestrat.write(table.with_columns([arm(3)]), tmp_path / "new.xlsx")
    assert openpyxl.load_workbook(tmp_path / "new.xlsx").active["D2"].value == "fs_arm"


def test_an_error_is_not_taken_for_missing(tmp_path):
    with pytest.raises(InputError, match="row 5 of the file holds '#DIV/0!'"):
        open_book(tmp_path, workbook(data=[*ROWS, ["011", "South", "#DIV/0!"]])).numbers("y")


def test_an_id_that_another_program_wrote_keeps_every_digit(tmp_path):
    content = workbook(data=[["id", "y"], [71, 1], [72, 1]])
    content = with_sheet_xml(content, lambda xml: xml.replace("<v>7", "<v>900719925474099301"))
    assert labels(open_book(tmp_path, content), "id") == ["9007199254740993011", "9007199254740993012"]


def test_a_stray_cell_in_the_far_corner_needs_no_memory(tmp_path):
    content = workbook(lambda sheet: sheet.cell(1_048_576, 16_384, "left by mistake"), data=ROWS)
    table = open_book(tmp_path, content)
    assert_rows(table)
    assert "Row 1048576" in table.notes([])[0]
