"""polars frames go in and come back as they are."""

import datetime
import subprocess
import sys

import pandas as pd
import polars as pl
import pytest

import finestrat
from finestrat.data import as_columns
from tests.formats.samples import labels

ODD = pl.DataFrame(
    {
        "id": [2**53 + 1, 2**53 + 2, None],
        "flag": [True, None, False],
        "x": [0.5, float("nan"), None],
        "kind": pl.Series(["2", "10", None], dtype=pl.Categorical),
        "day": [datetime.date(2026, 5, 1), None, datetime.date(1950, 1, 1)],
        "price": pl.Series(["1.50", None, "2.25"]).cast(pl.Decimal(5, 2)),
    }
)


@pytest.mark.parametrize("form", [pl.DataFrame, pl.LazyFrame])
def test_the_design_and_the_estimate_are_those_of_pandas(form):
    trial = finestrat.example("trial")
    designs = [
        finestrat.assign(data, strata="village", id="hhid", seed=3).data
        for data in (trial, form(trial.to_dict("list"), nan_to_null=True))
    ]
    assert type(designs[1]) is pl.DataFrame and designs[1]["fs_set"].null_count() == len(trial)
    assert designs[1]["fs_arm"].to_list() == designs[0]["fs_arm"].tolist()
    first, second = (
        finestrat.ate(data, outcome="savings", covariates="income").to_dict() for data in designs
    )
    assert (first["estimate"], first["vcov"]) == (second["estimate"], second["vcov"])


def test_types_and_nulls(tmp_path):
    finestrat.write(ODD, tmp_path / "odd.csv")
    for table in (as_columns(ODD), finestrat.read(tmp_path / "odd.csv")):
        assert labels(table, "id") == ["9007199254740993", "9007199254740994", None]
        assert labels(table, "day") == ["2026-05-01", None, "1950-01-01"]
        numbers = pd.DataFrame({name: table.numbers(name) for name in ("flag", "x", "price")})
        assert numbers.fillna(-1).to_numpy().T.tolist() == [[1, -1, 0], [0.5, -1, -1], [1.5, -1, 2.25]]
    assert as_columns(ODD).is_categorical("kind")


def test_pyarrow_is_not_needed(tmp_path):
    program = """if True:
        import sys
        sys.modules["pyarrow"] = None
        import finestrat, polars
        frame = polars.DataFrame({"s": list("aabb") * 5, "y": [None, *range(19)]})
        design = finestrat.assign(frame, strata="s", seed=1)
        finestrat.write(design, "design.dta")
        print(type(design.data).__module__, finestrat.ate(design.data, outcome="y").n)
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout == "polars.dataframe.frame 19\n", done.stderr
