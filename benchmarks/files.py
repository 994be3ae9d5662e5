"""Reading and writing simulated files, of a million rows by ten columns or wide, against other readers."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
from python_calamine import CalamineWorkbook

import finestrat
from benchmarks.harness import Figure, against, peak_bytes, seconds
from finestrat.data import NewColumn

ROWS = 1_000_000
ESTIMATE = ("outcome", "offered", "village")


def survey() -> pd.DataFrame:
    rng = np.random.default_rng(3)
    return pd.DataFrame(
        {
            "id": np.arange(ROWS, dtype=np.int32),
            "village": rng.integers(0, 500, ROWS, dtype=np.int16),
            "offered": rng.integers(0, 2, ROWS, dtype=np.int8),
            "took_up": rng.integers(0, 2, ROWS, dtype=np.int8),
            "age": rng.integers(18, 90, ROWS, dtype=np.int8),
            "weight": rng.random(ROWS, dtype=np.float32),
            "score": rng.normal(size=ROWS).astype(np.float32),
            "income": np.round(rng.lognormal(5, 1, ROWS), 2),
            "baseline": rng.normal(size=ROWS),
            "outcome": np.where(rng.random(ROWS) < 0.05, np.nan, rng.normal(size=ROWS)),
        }
    )


def decode(path: Path, names: tuple[str, ...]) -> object:
    table = finestrat.read(path)
    return [table.numbers(name) for name in names]


def faster(what: str, ours: float, theirs: float, at_least: float | None = None) -> Figure:
    return Figure(what, theirs / ours, at_least, detail=against(ours, theirs))


def dta_figures(frame: pd.DataFrame, path: Path) -> Iterator[Figure]:
    frame.to_stata(path, write_index=False, version=118)
    pd.testing.assert_frame_equal(
        finestrat.read(path).to_pandas(), frame, check_dtype=False, check_exact=True
    )
    ours = seconds(lambda: finestrat.read(path).to_pandas(), 7)
    by_pandas = seconds(lambda: pd.read_stata(path), 7)
    yield faster(".dta to a data frame, times faster than pandas", ours, by_pandas, 1)
    yield faster(
        ".dta to a data frame, times faster than pyreadstat",
        ours,
        seconds(lambda: pyreadstat.read_dta(path), 2),
        10,
    )
    yield faster(
        ".dta, three columns for an estimate, times faster than pandas",
        seconds(lambda: decode(path, ESTIMATE), 7),
        seconds(lambda: pd.read_stata(path, columns=list(ESTIMATE)), 7),
    )
    peak, size = peak_bytes(lambda: decode(path, ESTIMATE)), path.stat().st_size
    detail = f"{peak / 1e6:.0f} MB for {size / 1e6:.0f} MB"
    yield Figure(".dta, three columns, peak memory over the file's size", peak / size, detail=detail)

    arm = NewColumn("fs_arm", np.arange(ROWS) % 2.0, "Arm")
    out = path.with_name("assigned.dta")
    yield faster(
        ".dta, read, add a column and write, times faster than pandas",
        seconds(lambda: finestrat.write(finestrat.read(path).with_columns([arm]), out, replace=True)),
        seconds(lambda: pd.read_stata(path).assign(fs_arm=arm.values).to_stata(out, write_index=False)),
    )


def csv_figures(frame: pd.DataFrame, path: Path) -> Iterator[Figure]:
    finestrat.write(frame, path)
    yield faster(
        "CSV, three columns for an estimate, times faster than pandas",
        seconds(lambda: decode(path, ESTIMATE), 2),
        seconds(lambda: pd.read_csv(path, usecols=ESTIMATE), 2),
    )
    yield faster(
        "CSV to a data frame, times faster than pandas",
        seconds(lambda: finestrat.read(path).to_pandas(), 2),
        seconds(lambda: pd.read_csv(path), 2),
    )


def wide_survey(n_rows: int, n_columns: int) -> dict[str, np.ndarray]:
    """Answers from 0 to 8, measurements, and in every fourth column words."""
    rng = np.random.default_rng(4)
    kinds = (
        lambda: rng.integers(0, 9, n_rows),
        lambda: np.round(rng.normal(size=n_rows), 2),
        lambda: np.round(rng.normal(size=n_rows), 3),
        lambda: rng.choice(["north", "south", "east"], n_rows),
    )
    return {f"q{place}": kinds[place % 4]() for place in range(n_columns)}


def workbook_figures(path: Path) -> Iterator[Figure]:
    finestrat.write(wide_survey(5000, 200), path)
    library = seconds(lambda: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(), 5)
    ours = seconds(lambda: decode(path, ("q0", "q101", "q198")), 5)
    what = "Workbook of 5,000 x 200, three columns, time over python-calamine's"
    yield Figure(what, ours / library, at_most=1.5, detail=against(ours, library))
    ours = seconds(lambda: finestrat.read(path).to_pandas())
    by_pandas = seconds(lambda: pd.read_excel(path, engine="calamine"))
    what = "The same workbook to a data frame, time over pandas with python-calamine"
    yield Figure(what, ours / by_pandas, at_most=1.5, detail=against(ours, by_pandas))


def wide_csv_figures(path: Path) -> Iterator[Figure]:
    finestrat.write(wide_survey(1000, 500), path)
    names, rows = path.read_bytes().split(b"\n", 1)
    with path.open("wb") as file:
        file.writelines([names, b"\n", *[rows] * 200])
    used = ("q0", "q250", "q498")
    peak, size = peak_bytes(lambda: decode(path, used)), path.stat().st_size
    what = "CSV of 200,000 x 500, three columns"
    detail = f"{peak / 1e6:.0f} MB for {size / 1e6:.0f} MB"
    yield Figure(f"{what}, peak memory over the file's size", peak / size, at_most=0.2, detail=detail)
    ours, by_pandas = (
        seconds(lambda: decode(path, used), 1),
        seconds(lambda: pd.read_csv(path, usecols=used), 1),
    )
    yield faster(f"{what}, times faster than pandas", ours, by_pandas)


def run() -> Iterator[Figure]:
    frame = survey()
    with tempfile.TemporaryDirectory() as folder:
        yield from dta_figures(frame, Path(folder, "survey.dta"))
        yield from csv_figures(frame, Path(folder, "survey.csv"))
        yield from workbook_figures(Path(folder, "wide.xlsx"))
        yield from wide_csv_figures(Path(folder, "wide.csv"))
