"""The .fsframe format: what R writes, the engine reads exactly, and a bad file is refused."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from finestrat import InputError
from finestrat.data import NewColumn
from finestrat_bridge import formats
from finestrat_bridge.formats import frame
from tests.r.session import need, run_r

DOUBLES = np.array([0.1 + 0.2, -0.0, 5e-324, np.inf, np.nan])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    need("bit64")
    folder = tmp_path_factory.mktemp("frames")
    formats.write_columns([NewColumn("é", DOUBLES, "")], str(folder / "from_engine.fsframe"))
    run_r(
        r"""
        columns <- list(
          double = finestrat:::read_frame("from_engine.fsframe")[["é"]],
          integer = c(-.Machine$integer.max, NA, 0L, 7L, 7L),
          logical = c(TRUE, FALSE, NA, TRUE, TRUE),
          long = bit64::as.integer64(c("9007199254740993", "9007199254740992", NA, "0", "-1")),
          text = c("NA", NA, "", iconv("é", "UTF-8", "latin1"), "007"),
          digits = c("1", "2", "3", NA, "n/a"),
          factor = factor(c("b", "a", NA, "b", "b"), c("unused", "b", "a")),
          numbered = factor(c(10, 9, 1e5, NA, 2.5)),
          codes = factor(c("01", "1", "1", "2", "2")),
          labelled = structure(c(1, 2, 2, 1, 1), label = "Rank", labels = c(`"one" $1` = 1, two = 2)),
          date = as.Date("1970-01-02") + 0:4,
          blank = rep(NA_character_, 5)
        )
        finestrat:::write_frame(columns, 5L, NULL, "all.fsframe")
        finestrat:::write_frame(columns, 5L, c(2L, 4L, 5L), "some.fsframe")
        finestrat:::write_frame(columns, 5L, integer(), "no_rows.fsframe")
        finestrat:::write_frame(list(), 5L, NULL, "no_columns.fsframe")
        """,
        folder,
    )
    return folder


def labels(table, name):
    found = table.categories(name)
    return [None if code < 0 else found.shown(code) for code in found.codes]


def test_a_variable_label_crosses(folder):
    table = formats.read(str(folder / "some.fsframe"))
    assert [table.variable_label(name) for name in ("labelled", "text")] == ["Rank", None]


def test_numbers_cross_to_r_and_back_bit_for_bit(folder):
    table = formats.read(str(folder / "all.fsframe"))
    assert table.numbers("double").tobytes() == DOUBLES.tobytes()
    np.testing.assert_array_equal(table.numbers("integer"), [1 - 2**31, np.nan, 0, 7, 7])
    np.testing.assert_array_equal(table.numbers("logical"), [1, 0, np.nan, 1, 1])
    np.testing.assert_array_equal(table.numbers("date"), [1, 2, 3, 4, 5])
    np.testing.assert_array_equal(table.numbers("numbered"), [10, 9, 1e5, np.nan, 2.5])


def test_labels_stay_as_they_were(folder):
    table = frame.read(folder / "all.fsframe")
    assert labels(table, "long") == ["9007199254740993", "9007199254740992", None, "0", "-1"]
    assert labels(table, "text") == ["NA", None, None, "é", "007"]
    assert labels(table, "codes") == ["01", "1", "1", "2", "2"]
    assert labels(table, "blank") == [None] * 5
    assert table.categories("factor").levels.tolist() == ["a", "b"]
    assert table.categories("numbered").levels.tolist() == [2.5, 9, 10, 1e5]
    assert table.categories("labelled").labels == {1: '"one" $1', 2: "two"}
    categorical = [name for name in table.names if table.is_categorical(name)]
    assert categorical == ["text", "factor", "numbered", "codes"]


def test_a_subset_keeps_the_numbers_of_its_rows(folder):
    table = frame.read(folder / "some.fsframe")
    assert labels(table, "long") == ["9007199254740992", "0", "-1"]
    with pytest.raises(InputError, match="row 5 holds the text 'n/a'"):
        table.numbers("digits")


def test_empty_tables(folder):
    assert labels(frame.read(folder / "no_rows.fsframe"), "factor") == []
    table = frame.read(folder / "no_columns.fsframe")
    assert (table.names, table.n_rows) == ((), 5)


def test_every_truncation_is_refused(folder, tmp_path):
    content, path = (folder / "some.fsframe").read_bytes(), tmp_path / "cut.fsframe"
    for size in range(len(content)):
        path.write_bytes(content[:size])
        with pytest.raises(InputError, match=f"cut short at {size:,} bytes"):
            frame.read(path)


@given(st.lists(st.tuples(st.integers(0, 2**20), st.integers(0, 255)), min_size=1, max_size=3))
def test_a_damaged_file_is_refused_or_is_a_table(folder, changes):
    content = bytearray((folder / "some.fsframe").read_bytes())
    for position, byte in changes:
        content[position % len(content)] = byte
    (folder / "damaged.fsframe").write_bytes(content)
    try:
        table = frame.read(folder / "damaged.fsframe")
    except InputError as refusal:
        assert refusal.code == "bad_file"
    else:
        assert all(len(table.categories(name).codes) == table.n_rows for name in table.names)


def framed(header, version=1):
    return frame.MAGIC + struct.pack("<II", version, len(header)) + header + bytes(-len(header) % 8)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"hhid,village\n1,2\n", "not an .fsframe file"),
        (framed(b"{}", version=2), "version 2.*Upgrade"),
        (framed(b"[]"), "does not describe a table"),
        (framed(b'{"rows": -1, "columns": []}'), "rows is no count"),
        (framed(b'{"rows": 2000000000, "columns": [{"name": "x", "type": "double"}]}'), "cut short"),
        (framed(b'{"rows": 0, "columns": []}') + bytes(8), "8 bytes follow"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "bad.fsframe").write_bytes(content)
    with pytest.raises(InputError, match=message):
        frame.read(tmp_path / "bad.fsframe")
