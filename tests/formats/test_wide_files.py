"""A large, wide CSV file stays on disk, and reads exactly as it would from memory."""

import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import finestrat
from finestrat import InputError
from finestrat_bridge.formats.text import delimited, stripes
from tests.formats.samples import arm, labels, opened, prob, saved

WIDTH = 35
CELLS = ["1", "2.5", "", "NA", "007", "é", '"a,b"', '"x\r\ny"', '"say ""hi"""', "5'10\"", '"open', '" "x']


def on_disk(patch, block=300):
    patch.setattr(delimited, "LARGE_BYTES", 0)
    patch.setattr(stripes, "BYTES_AT_ONCE", block)


def numbered(n_rows, width=WIDTH):
    rows = [[f"q{place}" for place in range(width)]]
    return rows + [[str(row * width + place) for place in range(width)] for row in range(n_rows)]


def text_of(rows, line_end="\n"):
    return "".join(",".join(row) + line_end for row in rows)


def everything(path):
    try:
        table = finestrat.read(path)
        columns = [table.texts(name) or table.numbers(name) for name in table.names]
        changed = table.with_columns([arm(table.n_rows), prob(table.n_rows)._replace(name=table.names[17])])
        finestrat.write(changed, path.with_name("out.csv"), replace=True)
    except InputError as refusal:
        return str(refusal)
    return repr(columns), table.notes(table.names), path.with_name("out.csv").read_bytes()


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(0, WIDTH - 1), st.sampled_from(CELLS)), max_size=8),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["", "\ufeff", "Title\n", "sep=,\n"]),
    st.sampled_from([0, 1, 30]),
    st.sampled_from([50, 333, 1000]),
)
def test_the_disk_and_memory_agree(tmp_path, changes, line_end, opening, cut, block):
    rows = numbered(9)
    for row, place, cell in changes:
        rows[row][place] = cell
    text = opening + text_of(rows, line_end)
    path = saved(tmp_path, text[: len(text) - cut])
    expected = everything(path)
    with pytest.MonkeyPatch.context() as patch:
        on_disk(patch, block)
        assert everything(path) == expected


def test_stray_quotes_that_would_pair_up_within_a_stripe(tmp_path, monkeypatch):
    rows = numbered(4)
    rows[1][3], rows[1][20], rows[2][3] = '"big', '5"x', '7"'
    on_disk(monkeypatch)
    assert labels(opened(tmp_path, text_of(rows), text_columns="q3"), "q3") == ['"big', '7"', "73", "108"]


def test_a_few_columns_need_a_fraction_of_the_files_size(tmp_path, monkeypatch):
    row = ",".join(["123.25"] * 500) + "\n"
    path = saved(tmp_path, text_of(numbered(0, 500)) + row * 3000)
    on_disk(monkeypatch, 2**16)
    monkeypatch.setattr(delimited, "_HEAD_BYTES", 2**16)
    tracemalloc.start()
    try:
        table = finestrat.read(path)
        assert [table.numbers(name).sum() for name in ("q0", "q250", "q499")] == [3000 * 123.25] * 3
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 4
    finally:
        tracemalloc.stop()


def test_the_table_outlives_its_file_being_replaced_and_can_be_pickled(tmp_path, monkeypatch):
    on_disk(monkeypatch)
    table = opened(tmp_path, text_of(numbered(5)))
    finestrat.write(table.with_columns([arm(5)]), tmp_path / "data.csv", replace=True)
    assert finestrat.read(tmp_path / "data.csv").names[-1] == "fs_arm"
    for copy in (table, pickle.loads(pickle.dumps(table))):
        np.testing.assert_array_equal(copy.numbers("q34"), np.arange(5) * WIDTH + 34)


def test_a_file_that_is_edited_meanwhile_is_refused(tmp_path, monkeypatch):
    on_disk(monkeypatch)
    table = opened(tmp_path, text_of(numbered(5)))
    saved(tmp_path, text_of(numbered(6)))
    with pytest.raises(InputError, match="has changed since it was opened"):
        table.numbers("q1")
