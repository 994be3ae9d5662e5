"""CSV and TSV files as people and spreadsheets save them."""

import csv
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import finestrat
from finestrat import InputError
from finestrat_bridge.formats.text.scanner import Scan, unquoted
from tests.formats.samples import arm, labels, opened, prob

CLEAN = """id,region,treated,income
007,Nörth,1,12345.5
008,South,0,
010,Nörth,1,-980.25
011,South,0,1500000
"""
SEMICOLONS = CLEAN.replace(",", ";")
TABS = CLEAN.replace(",", "\t")

FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16, big end first": b"\xfe\xff" + TABS.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "mixed encodings": CLEAN.encode().replace("ö".encode(), b"\xf6", 1),
    "a decomposed accent": CLEAN.replace("ö", "o\u0308", 1),
    "semicolons": SEMICOLONS,
    "tabs": TABS,
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": CLEAN.replace("12345.5", '"12345,5"').replace("-980.25", '"-980,25"'),
    "thousands commas": CLEAN.replace("12345.5", '"12,345.5"').replace("1500000", '"1,500,000"'),
    "lakhs": TABS.replace("1500000", "15,00,000"),
    "thousands points": SEMICOLONS.replace(".", ",")
    .replace("12345", "12.345")
    .replace("1500000", "1.500.000"),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace("12345", "12\u00a0345"),
    "thousands apostrophes": SEMICOLONS.replace("12345", "12'345"),
    "accounting": TABS.replace("12345.5", "$12,345.50").replace("-980.25", "($980.25)"),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "no last line end": CLEAN.rstrip(),
    "DOS end of file": CLEAN + "\x1a",
    "titles": "Baseline survey,,,\nExported:,2026-01-05\n\n" + CLEAN,
    "titles with a comma": "Baseline, round 2, final\n" + CLEAN,
    "titles above semicolons": "Baseline, round 2\n\n" + SEMICOLONS,
    "empty rows": "\n" + CLEAN.replace("\n008", "\n\n,,,\n  \n008") + ",,,\n\n",
    "total and footnote": CLEAN + "Total,,2,1511365.25\n\nSource: the baseline survey\n",
    "total and average": CLEAN + "Total,,2,1511365.25\nAverage,,0.5,503788.42\n",
    "sums without a label": CLEAN + ",,2,1511365.25\n",
    "a row of questions": CLEAN.replace("\n", "\nHousehold,Where?,Offered?,How much?\n", 1),
    "Qualtrics": CLEAN.replace("\n", "\nQ,Q,Q,Q\n" + ",".join(['"{""ImportId"":""Q""}"'] * 4) + "\n", 1),
    "names with spaces and capitals": CLEAN.replace("id,region,treated", " ID ,Region,TREATED "),
    "spaces after commas": CLEAN.replace(",", ", ").replace("South", '"South"'),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "trailing commas below the names": CLEAN.replace("\n", ",\n").replace("income,", "income"),
    "all quoted": '"' + CLEAN.rstrip().replace(",", '","').replace("\n", '"\n"') + '"\n',
    **{
        f"missing as {word}": CLEAN.replace(",0,\n", f",0,{word}\n")
        for word in (".", ".a", "NA", "#N/A", "nan")
    },
    "yes and no": CLEAN.replace(",1,", ",Yes,").replace(",0,", ",no,"),
    "TRUE and FALSE": CLEAN.replace(",1,", ",TRUE,").replace(",0,", ",FALSE,"),
}


def assert_clean(table):
    identifier, region, treated, income = table.find_all(["id", "region", "treated", "income"], "test")
    assert labels(table, identifier) == ["007", "008", "010", "011"]
    assert labels(table, region) == ["Nörth", "South", "Nörth", "South"]
    assert labels(table, treated) == ["1", "0", "1", "0"]
    np.testing.assert_array_equal(table.numbers(treated), [1, 0, 1, 0])
    np.testing.assert_array_equal(table.numbers(income), [12345.5, np.nan, -980.25, 1.5e6])
    assert [table.is_categorical(name) for name in (region, treated, income)] == [True, False, False]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file_and_goes_back_unchanged(tmp_path, form):
    table = opened(tmp_path, FORMS[form])
    assert_clean(table)
    finestrat.write(table, tmp_path / "copy.csv")
    assert (tmp_path / "copy.csv").read_bytes() == (tmp_path / "data.csv").read_bytes()

    finestrat.write(table.with_columns([arm(4), prob(4)]), tmp_path / "more.csv")
    more = finestrat.read(tmp_path / "more.csv")
    assert_clean(more)
    assert more.names == (*table.names, "fs_arm", "fs_prob")
    np.testing.assert_array_equal(more.numbers("fs_arm"), arm(4).values)
    np.testing.assert_array_equal(more.numbers("fs_prob"), prob(4).values)


@pytest.mark.parametrize("ending", [".dta", ".tsv", ".xlsx", ".parquet"])
@pytest.mark.parametrize("form", ["clean", "code page", "thousands points", "missing as NA", "titles"])
def test_conversion_changes_no_result(tmp_path, form, ending):
    finestrat.convert(opened(tmp_path, FORMS[form]), tmp_path / f"new{ending}")
    assert_clean(finestrat.read(tmp_path / f"new{ending}"))


def test_untouched_cells_keep_their_bytes(tmp_path):
    before = 'Title\r\nid;fs_arm;note;x\r\n"007";9;"a ""b""\r\nc"; 1,50\r\n\r\n8;9;5\'10";NA'
    after = (
        'Title\r\nid;fs_arm;note;x;fs_prob\r\n"007";0;"a ""b""\r\nc"; 1,50;0,3333333333333333\r\n\r\n'
        "8;1;5'10\";NA;0,3333333333333333"
    )
    table = opened(tmp_path, before.encode("utf-16"))
    finestrat.write(table.with_columns([arm(2), prob(2)]), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes() == after.encode("utf-16")
    assert labels(table, "fs_arm") == ["9", "9"]


TRICKY = [
    "NA",
    "0",
    "10",
    "1.0",
    "1.1",
    "1.10",
    "2.50",
    "1.5E-05",
    "1.23457E+15",
    "1.234",
    "-0.5",
    "1e-05",
    "9007199254740993",
    "999999999999999",
]
cell_texts = st.text(st.sampled_from('a1 ,;"\r\né'), max_size=5)


@given(
    st.lists(st.lists(cell_texts, min_size=2, max_size=4), min_size=1), st.sampled_from(",;\t"), st.booleans()
)
def test_the_scanner_agrees_with_the_csv_module(rows, delimiter, quote_all):
    text = io.StringIO()
    csv.writer(
        text, delimiter=delimiter, quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    ).writerows(rows)
    # A stray quote sends the scanner down its careful path.
    for extra in ([], [["5'10\"", "x"]]):
        scan = Scan((text.getvalue() + "".join(map(delimiter.join, extra))).encode(), delimiter)
        found = [[unquoted(cell).decode() for cell in scan.row(row)] for row in range(len(scan.widths))]
        assert found == rows + extra


@pytest.mark.parametrize("ending", [".csv", ".tsv", ".xlsx", ".parquet", ".dta"])
@given(
    st.lists(st.tuples(st.floats(-8e307, 8e307), st.integers(0, 10**25), cell_texts), min_size=1, max_size=8)
)
def test_doubles_ids_and_text_survive_any_format(tmp_path, ending, rows):
    numbers, ids, texts = zip(*rows, strict=True)
    ids, texts = [f"0{number}" for number in ids], [f"<{text}>" for text in texts]
    finestrat.write({"x": numbers, "id": ids, "text": texts}, tmp_path / f"new{ending}", replace=True)
    table = finestrat.read(tmp_path / f"new{ending}")
    np.testing.assert_array_equal(table.numbers("x"), numbers)
    assert (labels(table, "id"), labels(table, "text")) == (ids, texts)


@settings(max_examples=300)
@given(
    st.lists(st.text("001259..-+eE", max_size=6) | st.sampled_from(TRICKY), min_size=1, max_size=3),
    st.sampled_from(",;"),
)
def test_the_quick_way_to_read_numbers_agrees_with_the_careful_one(tmp_path, cells, delimiter):
    def seen(use, table):
        try:
            return repr(use(table))
        except InputError as refusal:
            return str(refusal)

    content = f"x{delimiter}y\n" + "".join(f"a{delimiter}{cell}\n" for cell in cells)
    quick, careful = opened(tmp_path, content), opened(tmp_path, content, missing_values="never")
    for use in (
        lambda table: table.numbers("y").tolist(),
        lambda table: labels(table, "y"),
        lambda table: table.to_pandas()["y"].tolist(),
    ):
        assert seen(use, quick) == seen(use, careful)


def test_doubles_are_correctly_rounded(tmp_path):
    hard = ["2.2250738585072011e-308", "9007199254740993.00000001", "0.30000000000000004", "1e23"]
    for mark in ".,":
        table = opened(tmp_path, "x;y\n" + "".join(f"{text.replace('.', mark)};1\n" for text in hard))
        assert table.numbers("x").tolist() == list(map(float, hard))


def test_many_doubles_equal_those_of_float_bit_for_bit(tmp_path):
    rng = np.random.default_rng(1)
    doubles = (rng.normal(size=20_000) * 10.0 ** rng.integers(-6, 19, 20_000)).tolist()
    # Halfway between two doubles, and one unit of the last digit to either side.
    halves = [
        Decimal(2 * whole + 1) / 2**shift + Decimal(nudge).scaleb(-3)
        for whole in rng.integers(2**52, 2**53, 1000).tolist()
        for shift in (1, 2, 3)
        for nudge in (-1, 0, 1)
    ]
    texts = [
        *map(repr, doubles),
        *(f"{value:.{row % 11}f}" for row, value in enumerate(doubles)),
        *map(str, halves),
        *("9999999999999999999", "18446744073709551617", ".9999999999999999999", "-0", "5.", "-.5", "1E-5"),
    ]
    table = opened(tmp_path, "x\n" + "\n".join(texts))
    assert table._plain_numbers(0) is not None
    assert table.numbers("x").tobytes() == np.array(list(map(float, texts))).tobytes()


@pytest.mark.parametrize(("last", "label"), [("007", "007"), ("1.10", "1.10"), ("NA", None), ("x", "x")])
def test_the_last_cell_of_a_long_column_is_checked_too(tmp_path, last, label):
    cells = [*(f"{row}.1" for row in range(40_000)), last]
    assert labels(opened(tmp_path, "id\n" + "\n".join(cells)), "id")[-1] == label


@pytest.mark.parametrize("lead", range(3))
def test_a_line_end_may_fall_between_two_blocks(lead):
    scan = Scan(b"x" * lead + b"1\r\n" * 100_000, ",")
    assert scan.widths.tolist() == [1] * 100_000


def test_categories_equal_those_of_a_data_frame(tmp_path):
    table = opened(tmp_path, "village,id\n10,9007199254740993\n9,9007199254740992\n1.0,5\n1,5\n")
    assert table.categories("village").codes.tolist() == [2, 1, 0, 0]
    assert table.categories("id").levels.tolist() == [5, 2**53, 2**53 + 1]


@pytest.mark.parametrize(
    "ids",
    [
        ["007", "7", "07"],
        ["12345678901234567890123", "12345678901234567890124", "1"],
        ["9007199254740993", "9007199254740992", "1"],
        ["1E2", "100", "10E1"],
        ["+254700000001", "+254700000002", "254700000001"],
        ["1001", "1002b", "1003"],
    ],
)
def test_ids_stay_as_typed(tmp_path, ids):
    table = opened(tmp_path, "id,x\n" + "".join(f"{text},1\n" for text in ids))
    assert labels(table, "id") == table.to_pandas()["id"].tolist() == ids
    finestrat.write(table, tmp_path / "new.dta")
    finestrat.write(table, tmp_path / "new.xlsx")
    assert pd.read_stata(tmp_path / "new.dta")["id"].tolist() == ids
    assert pd.read_excel(tmp_path / "new.xlsx", dtype=object)["id"].tolist() == ids


def test_labels_that_are_one_number_stay_apart(tmp_path):
    table = opened(tmp_path, "block,x\n1.1,1\n1.10,1\n")
    assert labels(table, "block") == ["1.1", "1.10"]
    assert "as typed" in table.notes(["block"])[0]


def test_conversion_warns_where_it_would_merge_two_strata(tmp_path):
    table = opened(tmp_path, "block,x\n1.1,1\n1.1,2\n1.10,1\n1.10,2\n")
    with pytest.warns(finestrat.FinestratWarning, match=r"1\.1 and 1\.10 became the same number"):
        finestrat.write(table, tmp_path / "new.dta")


def test_a_missing_code_may_have_a_decimal_comma(tmp_path):
    table = opened(tmp_path, "y;x\n1,25;1\n-9,90;1\n", missing_values="-9,9")
    np.testing.assert_array_equal(table.numbers("y"), [1.25, np.nan])


@pytest.mark.parametrize(
    ("cells", "options", "read", "note"),
    [
        (
            ["north", "NA"],
            {},
            ["north", None],
            "as missing in 1 row. If it is a name, add region to text_columns",
        ),
        (["1", "NA"], {}, ["1", None], "as missing in 1 row"),
        (["EU", "NA"], {}, ["EU", "NA"], "as a value. If it means missing, add it to missing_values"),
        (['"EU"', "NA"], {}, ["EU", None], "as missing"),
        (['"north"', '"NA"'], {}, ["north", "NA"], "as a value"),
        (["north", "NA"], {"text_columns": "Region"}, ["north", "NA"], ""),
        (["EU", "NA"], {"missing_values": "NA"}, ["EU", None], "NA was read as missing in 1 row of region"),
        (["Nan", "Trat"], {}, ["Nan", "Trat"], ""),
        (["north", "North"], {}, ["north", "North"], "count as different"),
        (["L'Est", "L\u2019Est"], {}, ["L'Est", "L\u2019Est"], "count as different"),
        (["Far north", "Far  north"], {}, ["Far north", "Far  north"], "count as different"),
    ],
)
def test_a_stratum_called_na_is_never_lost_in_silence(tmp_path, cells, options, read, note):
    table = opened(tmp_path, "region,x\n" + "".join(f"{cell},1\n" for cell in cells), **options)
    assert labels(table, "region") == read
    notes = " ".join(table.notes(["region"]))
    assert note in notes if note else not notes
    assert table.notes(["x"]) == []


def test_na_as_text_survives_conversion_both_ways(tmp_path):
    finestrat.convert(opened(tmp_path, "region,x\nnorth,NA\nNA,.b\n"), tmp_path / "new.dta")
    finestrat.convert(tmp_path / "new.dta", tmp_path / "back.csv")
    assert (tmp_path / "back.csv").read_text() == 'region,x\nnorth,\n"NA",.b\n'
    assert labels(finestrat.read(tmp_path / "back.csv"), "region") == ["north", "NA"]


def test_a_stray_word_is_an_error_that_names_the_row(tmp_path):
    content = "Title\nid,y\n\n" + "".join(
        f"{row},{'refused' if row == 9 else row % 2}\n" for row in range(20)
    )
    table = opened(tmp_path, content)
    assert not table.is_categorical("y")
    uses = (table.numbers, table.categories, lambda _: finestrat.write(table, tmp_path / "new.dta"))
    for use in uses:
        with pytest.raises(InputError, match=r"y .* row 13 of the file holds 'refused'.*missing_values"):
            use("y")
    assert np.isnan(opened(tmp_path, content, missing_values="refused").numbers("y")[9])
    assert opened(tmp_path, content, text_columns="y").to_pandas()["y"][9] == "refused"


@pytest.mark.parametrize(
    "word", ["yes", "1_000", "0x1F", "1,5", "1 2", "-", "#DIV/0!", "10²", "--1", "(1", "5%"]
)
def test_what_only_resembles_a_number_is_refused(tmp_path, word):
    with pytest.raises(InputError, match="row 4 of the file"):
        opened(tmp_path, f"id\ty\n1\t0.5\n2\t1.25\n3\t{word}\n").numbers("y")


def test_a_slip_among_yes_and_no_is_named(tmp_path):
    with pytest.raises(InputError, match="yes and no, but row 4 of the file holds 'yse'"):
        opened(tmp_path, "d,x\nyes,1\nno,1\nyse,1\nno,1\n").numbers("d")


def test_a_mixture_becomes_text_with_a_warning(tmp_path):
    with pytest.warns(finestrat.FinestratWarning, match="y was read as text, as row 4"):
        frame = opened(tmp_path, "y,x\n1,1\n2,1\nfew,1\n3,1\nmany,1\n").to_pandas()
    assert frame["y"].tolist() == ["1", "2", "few", "3", "many"]


def test_declared_missing_numbers_and_percentages(tmp_path):
    table = opened(tmp_path, "y,share\n-99,12.3%\n-99.0,0\n3,100%\n", missing_values=[-99])
    np.testing.assert_array_equal(table.numbers("y"), [np.nan, np.nan, 3])
    assert table.numbers("share").tolist() == [0.123, 0, 1]
    assert "fractions" in table.notes(["share"])[0]


@pytest.mark.parametrize(
    ("content", "by_point", "by_comma"),
    [
        ("y;x\n1.234;1\n", 1.234, 1234),
        ("y;x\n1,234;1\n", 1234, 1.234),
        ('y,x\n"1,234",1\n', 1234, 1.234),
        ("y\tx\n12.500\t1\n987\t1\n", 12.5, 12_500),
        ("y;x;z\n1.234;1,5;2.5\n", 1.234, 1234),
        ("y;fs_prob\n1.234;0.5\n", 1.234, 1234),
    ],
)
def test_an_ambiguous_mark_is_refused_and_the_option_settles_it(tmp_path, content, by_point, by_comma):
    with pytest.raises(InputError, match=r"y holds .* in row 2 .* Give decimal") as refusal:
        opened(tmp_path, content).numbers("y")
    assert refusal.value.code == "ambiguous"
    assert opened(tmp_path, content, decimal="point").numbers("y")[0] == by_point
    assert opened(tmp_path, content, decimal="comma").numbers("y")[0] == by_comma


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("y;x\n1.234;0,5\n", 1234),
        ("y\tx\n1.234\t0,5\n", 1234),
        ('y,x\n"1,234",0.5\n', 1234),
        ("y,x\n1.234,1\n", 1.234),
    ],
)
def test_the_rest_of_the_file_settles_a_mark(tmp_path, content, value):
    assert opened(tmp_path, content).numbers("y")[0] == value


def test_lists_of_answers_are_not_taken_for_decimals(tmp_path):
    assert opened(tmp_path, 'crops,x\n"1,3",0.5\n2,1\n').to_pandas()["crops"].tolist() == ["1,3", "2"]


def test_dropping_more_than_a_separator_gives_a_warning(tmp_path):
    with pytest.warns(finestrat.FinestratWarning, match="555 123 456 became the number 555123456"):
        finestrat.write(opened(tmp_path, "phone,x\n555 123 456,1\n"), tmp_path / "new.dta")


def test_a_guessed_code_page_is_reported(tmp_path):
    content = "town,x\nТверь,1\n".encode("cp1251")
    table = opened(tmp_path, content)
    table.categories("town")
    assert "give encoding" in table.notes(["town"])[0]
    with pytest.warns(finestrat.FinestratWarning, match="give encoding"):
        finestrat.write(opened(tmp_path, content), tmp_path / "new.dta")
    assert not finestrat.convert(table, tmp_path / "copy.csv").warnings
    assert labels(opened(tmp_path, content, encoding="cp1251"), "town") == ["Тверь"]


@pytest.mark.parametrize(
    ("content", "names", "n_rows"),
    [
        (",y\n0,1.5\n1,2.5\n", ("v1", "y"), 2),
        ("id,2019,2020\n1,2,3\n", ("id", "2019", "2020"), 1),
        ("y\n1\n2\n", ("y",), 2),
        ("a,b\n", ("a", "b"), 0),
        ("a,b\nx,y\nz,w\n", ("a", "b"), 2),
        ("id,,,y\n1,a,b,NA\n2,a,b,3\n", ("id", "v2", "v3", "y"), 2),
        ("Survey, round 2\n\nid,y\n1,2\n3,4\n", ("id", "y"), 2),
        ("kind,y\nTotal,1\nPartial,2\nTotal,3\n", ("kind", "y"), 3),
        (",name,y\nr1,Ann,absent\nr2,Bob,3\nr3,Cy,4\n", ("v1", "name", "y"), 3),
        ("name,x,y\nAnn,refused,absent\nBob,1,3\nCy,2,4\n", ("name", "x", "y"), 3),
        ("id,y\n1,1\n2,2\n3,3\n,7\n", ("id", "y"), 4),
        ("id,y\n1,0\n2,1\n3,0\n,1\n", ("id", "y"), 4),
        ("a,b,c,d,e\n1,,,,\n2,,,,\n", ("a", "b", "c", "d", "e"), 2),
    ],
)
def test_the_names_are_found(tmp_path, content, names, n_rows):
    table = opened(tmp_path, content)
    assert (table.names, table.n_rows) == (names, n_rows)


def test_skipped_rows_are_reported_and_header_row_overrides(tmp_path):
    assert "found in row 4" in opened(tmp_path, FORMS["titles"]).notes([])[0]
    assert "Row 6" in opened(tmp_path, FORMS["total and footnote"]).notes([])[0]
    assert opened(tmp_path, "a,b\nc,d\n1,2\n", header_row=2).names == ("c", "d")
    assert "down to row 2" in opened(tmp_path, FORMS["a row of questions"]).notes([])[0]
    assert opened(tmp_path, FORMS["a row of questions"], header_row=1).n_rows == 5


def test_two_columns_of_one_name_are_refused_only_if_used(tmp_path):
    table = opened(tmp_path, "y,y ,x\n1,2,3\n")
    assert table.numbers(table.find("x", "outcome")) == [3]
    with pytest.raises(InputError, match="2 columns answer to y"):
        table.find("y", "outcome")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        (" \n,,\n", {}, "is empty"),
        ("1,2\n3,4\n", {}, "holds numbers where the columns' names should be"),
        ("a,b,c\n1,2,3\n4,5", {}, "Row 3 .* has 2 cells.*cut short"),
        ("a,b,c\n1,2\n4,5,6\n7,8,9\n", {}, "Row 2 .* has 2 cells"),
        ("a,b\n1,2\n1,234,5\n3,4\n", {}, "Row 3 .* has 3 cells.*quotes"),
        ("a,b\n1,2\n1,234,\n3,4\n", {}, "Row 3 .* has 3 cells"),
        ('a,b\n1,2\n3,"cut sho', {}, "quote in row 3 .* never closed"),
        (CLEAN.encode("utf-16")[:-1], {}, "not utf-16-le text"),
        (bytes(range(256)), {}, "neither text nor"),
        (b"a,b\n\xe9,1\n", {"encoding": "utf-8"}, "not utf-8 text at byte 4"),
        (CLEAN, {"encoding": "klingon"}, "encoding is 'klingon'"),
        (CLEAN, {"encoding": "rot13"}, "encoding is 'rot13'"),
        (CLEAN, {"delimiter": "ab"}, "delimiter is 'ab'"),
        (CLEAN, {"decimal": "dot"}, "decimal is 'dot'"),
        (CLEAN, {"header_row": 99}, "header_row is 99"),
        (CLEAN, {"text_columns": "regoin"}, "Did you mean region"),
    ],
)
def test_refusals_name_the_cause(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, content, **options)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_rows_between_ditto_marks_are_not_lost_in_silence(tmp_path, line_end):
    ditto = 'id,note,y\n1,moved,5\n2,",6\n3,sick,7\n4,",8\n5,,9\n'
    with pytest.warns(finestrat.FinestratWarning, match="row 3 .* seems to hold the next rows"):
        opened(tmp_path, ditto.replace("\n", line_end)).to_pandas()


def test_a_cell_of_several_lines_is_no_cause_for_alarm(tmp_path):
    table = opened(tmp_path, 'id,address,y\n1,"2 High St,\nHull",5\n2,"a,b,c",6\n')
    assert table.n_rows == 2 and table.notes(["address"]) == []
