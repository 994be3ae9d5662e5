"""Files that Stata and other programs wrote."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import finestrat
from finestrat_bridge.formats import dta
from finestrat_bridge.formats.dta.reader import release_of
from tests.formats.samples import arm, described, need_pandas_3_as_peer, prob
from tests.support import real_data

pytestmark = pytest.mark.filterwarnings("ignore::UnicodeWarning", "ignore::UserWarning")

HAVEN_CHECK = """
pairs <- matrix(commandArgs(TRUE), nrow = 2)
for (i in seq_len(ncol(pairs))) {
  before <- try(haven::read_dta(pairs[1, i]), silent = TRUE)
  if (inherits(before, "try-error")) next
  after <- haven::read_dta(pairs[2, i])
  # haven garbles or drops the value labels of these two originals; pandas and pyreadstat check them.
  if (grepl("_10[48].dta", pairs[1, i])) {
    before <- haven::zap_labels(before)
    after[names(before)] <- haven::zap_labels(after[names(before)])
  }
  tags <- function(x) if (is.double(x)) haven::na_tag(unclass(x))
  same <- all(vapply(names(before), function(name) {
    identical(before[[name]], after[[name]]) && identical(tags(before[[name]]), tags(after[[name]]))
  }, NA))
  same <- same && identical(attributes(before)[c("label", "notes")], attributes(after)[c("label", "notes")])
  same <- same && identical(attr(after$fs_arm, "labels"), c(Control = 0, Treated = 1))
  cat(if (same && all(after$fs_prob == 1 / 3)) "same" else pairs[1, i], "\\n")
}
"""


@pytest.fixture(scope="module")
def originals():
    return [*sorted(real_data("dta").glob("*.dta")), real_data("israel_awards.dta")]


@pytest.fixture(scope="module")
def extended(originals, tmp_path_factory):
    """Each file, and its copy with two more columns."""
    folder = tmp_path_factory.mktemp("extended")
    for path in originals:
        table = finestrat.read(path)
        finestrat.write(table.with_columns([arm(table.n_rows), prob(table.n_rows)]), folder / path.name)
    return [(path, folder / path.name) for path in originals]


def release(path):
    return release_of(path.read_bytes())


def test_formats_113_to_119_come_back_byte_for_byte(originals, tmp_path):
    recent = [path for path in originals if release(path) >= 113]
    assert len(recent) == 26
    for path in recent:
        finestrat.convert(path, tmp_path / path.name)
        assert (tmp_path / path.name).read_bytes() == path.read_bytes(), path.name


def test_values_equal_those_of_pandas(originals):
    need_pandas_3_as_peer()
    for path in originals:
        table = finestrat.read(path)
        ours = table.to_pandas()
        theirs = pd.read_stata(path, convert_dates=False, convert_categoricals=False)
        assert list(ours) == list(theirs)
        for name in theirs:
            if theirs[name].dtype.kind in "if":
                np.testing.assert_array_equal(table.numbers(name), theirs[name], f"{path.name} {name}")
            elif "encod" not in path.name:
                assert ours[name].fillna("").tolist() == theirs[name].tolist(), (path.name, name)


def test_text_in_the_western_code_page():
    for name in ("pandas_stata1_encoding.dta", "pandas_stata1_encoding_118.dta"):
        assert set(finestrat.read(real_data(f"dta/{name}")).to_pandas()["kreis1849"]) == {"Düsseldorf"}


def test_all_else_is_kept_when_columns_are_added(extended):
    for path, copy in extended:
        if release(path) >= 113:
            before, after = dta.decode(path.read_bytes()), dta.decode(copy.read_bytes())
            assert release(copy) == release(path)
            assert list(map(described, after.columns[:-2])) == list(map(described, before.columns))
            assert after.label_sets == {**before.label_sets, "fs_arm": {0: "Control", 1: "Treated"}}
            assert after._replace(columns=(), label_sets={}) == before._replace(columns=(), label_sets={})


def test_pandas_reads_the_same_after_columns_are_added(extended):
    need_pandas_3_as_peer()

    def read(path):
        with pd.read_stata(path, iterator=True) as reader:
            frame = reader.read(convert_dates=False, convert_categoricals=False, convert_missing=True)
            return frame, reader.variable_labels(), reader.value_labels(), reader.data_label

    for path, copy in extended:
        (frame, labels, value_labels, label), after = read(path), read(copy)
        pd.testing.assert_frame_equal(after[0][list(frame)], frame, check_dtype=release(path) >= 113)
        assert after[1] == {**labels, "fs_arm": "Arm", "fs_prob": "Probability of the arm"}
        assert after[2].items() >= {**value_labels, "fs_arm": {0: "Control", 1: "Treated"}}.items(), path.name
        assert after[3] == label
        assert (after[0]["fs_prob"] == 1 / 3).all()


def test_pyreadstat_reads_the_same_after_columns_are_added(extended):
    for path, copy in extended:
        if path.name == "pandas_stata1_encoding_118.dta":
            continue  # pyreadstat cannot read the original.
        (before, old), (after, new) = (
            pyreadstat.read_dta(file, user_missing=True, disable_datetime_conversion=True)
            for file in (path, copy)
        )
        pd.testing.assert_frame_equal(after[list(before)], before)
        for part in (
            "column_names_to_labels",
            "value_labels",
            "variable_to_label",
            "original_variable_types",
        ):
            assert getattr(new, part).items() >= getattr(old, part).items(), (path.name, part)
        assert (new.file_label, new.notes) == (old.file_label, old.notes)
        assert new.variable_value_labels["fs_arm"] == {0: "Control", 1: "Treated"}
        np.testing.assert_array_equal(after["fs_arm"].astype(float), arm(len(after)).values)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_haven_reads_the_same_after_columns_are_added(extended, tmp_path):
    script = tmp_path / "check.R"
    script.write_text(HAVEN_CHECK)
    command = ["Rscript", script, *(path for pair in extended for path in pair)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert set(done.stdout.split()) == {"same"}
    assert len(done.stdout.split()) >= len(extended) - 2


def test_every_file_can_change_its_format(originals, tmp_path):
    for path in originals:
        finestrat.convert(path, tmp_path / "new.dta", dta_version=119, replace=True)
        before, after = finestrat.read(path)._contents(), dta.decode((tmp_path / "new.dta").read_bytes())
        for old, new in zip(before.columns, after.columns, strict=True):
            # A letter may take more bytes in UTF-8.
            assert described(new)._replace(storage="") == described(old)._replace(storage="")
        assert after._replace(columns=(), stamp="") == before._replace(columns=(), stamp="")
        table = finestrat.read(path)
        for ending in (".csv", ".xlsx", ".parquet"):
            finestrat.convert(path, tmp_path / f"new{ending}", replace=True)
            back = finestrat.read(tmp_path / f"new{ending}")
            assert back.names == table.names
            for column in before.columns:
                if column.with_calendar_dates().values.dtype.kind in "if":
                    # A row with no value at all is an empty row in a CSV file, and is skipped.
                    found = back.numbers(column.name)
                    assert found[~np.isnan(found)].tolist() == column.values[~column.absent()].tolist()


def test_an_old_format_is_written_as_113_with_a_warning(tmp_path):
    with pytest.warns(finestrat.FinestratWarning, match="format 108.*format 113"):
        finestrat.convert(real_data("dta/pandas_stata4_108.dta"), tmp_path / "new.dta")
    assert release(tmp_path / "new.dta") == 113
