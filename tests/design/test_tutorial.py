"""Each tutorial's table is what its code makes, and the merge keeps the households that were not found."""

import pytest

import finestrat
from tests.test_docs import PAGES, blocks


def run(tmp_path, monkeypatch, page="pilot-tutorial.md"):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    return names


@pytest.mark.parametrize(
    ("page", "name", "p_values"),
    [("tutorial.md", "effects", "stepdown"), ("pilot-tutorial.md", "results", None)],
)
def test_the_table_is_current(tmp_path, monkeypatch, page, name, p_values):
    table = finestrat.table(run(tmp_path, monkeypatch, page)[name], p_values=p_values, digits=2)
    assert table.strip() in PAGES[page].read_text(encoding="utf-8")


def test_households_missing_from_the_endline_keep_their_rows(tmp_path, monkeypatch):
    example = finestrat.example
    monkeypatch.setattr(
        finestrat, "example", lambda name: example(name).iloc[60:] if name == "endline" else example(name)
    )
    names = run(tmp_path, monkeypatch)
    assert len(names["study"]) == names["design"].data.fs_arm.count() > names["study"].savings.count()
