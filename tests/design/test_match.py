import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from finestrat import FinestratWarning, InputError, assign, match, progress
from finestrat.matching.choices import METHODS
from tests.design.pools import check_columns, members, pool


def test_the_report_agrees_with_a_direct_computation():
    result = match(pool(103), match_on=["x", "z"], strata="site", size=4, id="id")
    data, report = result.data, result.to_dict()
    full, left = data[data.fs_size == 4], data[data.fs_size < 4]
    within = (full[["x", "z"]] - full.groupby("fs_group")[["x", "z"]].transform("mean")).pow(2).mean()
    assert report["objective"] == pytest.approx((within / data[["x", "z"]].var(ddof=0)).sum())
    assert report["variables"]["within_share"] == pytest.approx(list(within / full[["x", "z"]].var(ddof=0)))
    assert (report["n_groups"], report["n_leftover"]) == (len(full) // 4, len(left))
    assert sorted(report["leftovers"]["row"]) == list(left.index + 1)
    assert sorted(map(int, report["leftovers"]["id"])) == sorted(left.id)
    assert list(result.tidy().variable) == ["x", "z"]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_obvious_pairs(method):
    twins = np.repeat([[0, 0], [0, 9], [9, 0], [9, 9]], 2, axis=0) + np.tile([[0], [0.01]], (4, 1))
    data = pd.DataFrame({"id": range(8), "x": twins[:, 0], "z": twins[:, 1]}).sample(frac=1, random_state=0)
    found = members(match(data, match_on=["x", "z"], method=method).data)
    assert found == {frozenset((first, first + 1)) for first in range(0, 8, 2)}


def test_leftovers_are_the_outliers_unless_drawn_at_random():
    data = pool(31)
    data.loc[4, ["x", "z"]] = 30

    def left(**options):
        return match(data, match_on=["x", "z"], size=3, **options).to_dict()["leftovers"]["row"][0]

    assert left() == 5
    assert len({left(leftovers="random", seed=seed) for seed in range(30)}) > 12


def test_weights_and_distances_change_what_is_balanced():
    data = pool(400).assign(z=lambda data: data.z * 1000)

    def shares(**options):
        return match(data, match_on=["x", "z"], size=4, **options).to_dict()["variables"]["within_share"]

    even = shares()
    assert shares(weights=[100, 1])[0] < even[0] / 2
    assert shares(distance="raw")[0] > 0.5
    only_x = match(data, match_on=["x", "z"], weights=[1, 0]).data
    assert members(only_x) == members(match(data, match_on="x").data)


@pytest.mark.parametrize("distance", ["standardized", "mahalanobis", "range", "raw"])
def test_a_constant_variable_changes_nothing_and_a_copy_does_no_harm(distance):
    data = pool(80).assign(one=1.0, copy=lambda data: data.x)
    padded = match(data, match_on=["one", "x", "z"], distance=distance)
    assert members(padded.data) == members(match(data, match_on=["x", "z"], distance=distance).data)
    assert "one is the same for every unit" in padded.notes[0]
    assert padded.to_dict()["variables"]["within_share"][0] is None
    doubled = match(data, match_on=["x", "copy"], distance=distance).to_dict()
    assert doubled["variables"]["within_share"][0] < 0.02


def test_ties_are_not_broken_by_the_order_of_rows():
    data = assign({"one": np.ones(400)}, match_on="one", seed=1).data
    check_columns(pd.DataFrame(data), [0.5, 0.5])
    assert (data["fs_size"] == 2).all()
    assert (np.diff(data["fs_group"]) == 0).sum() < 10
    assert (np.diff(data["fs_set"]) == 0).sum() < 20


@pytest.mark.parametrize("distance", ["standardized", "mahalanobis", "range", "raw"])
def test_categories_are_matched_exactly_where_they_can_be(distance):
    data = pd.DataFrame({"id": range(48), "colour": list("rgbb") * 12, "code": np.repeat([1, 2, 9], 16)})
    result = match(data, match_on=["colour", "i.code"], size=4, distance=distance)
    assert result.objective == pytest.approx(0, abs=1e-20)
    assert (result.data.groupby("fs_group")[["colour", "code"]].nunique() == 1).all(axis=None)


def test_a_categorical_variable_weighs_as_one_standardized_variable():
    whole = match(pool(60).assign(many=lambda data: data.school.astype(str) + "x"), match_on="many", size=60)
    assert whole.objective == pytest.approx(1)


@pytest.mark.parametrize("distance", ["standardized", "mahalanobis"])
@pytest.mark.parametrize("n", [30, 300])
def test_fifty_dimensions(distance, n):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(n, 50))).add_prefix("v")
    result = assign(data, match_on=list(data), share="1/3", distance=distance, seed=1)
    check_columns(result.data, [2 / 3, 1 / 3])
    assert result.objective < 50 * 2 / 3 * 0.95


def gappy():
    data = pool(60)
    data.loc[[3, 8, 20, 41], "x"] = np.nan
    data.loc[[5, 6], "site"] = np.nan
    return data


def test_missing_values_are_refused_by_name():
    with pytest.raises(
        InputError, match=r"x is missing in 4 rows, first in the row with index 3 \(also: site"
    ):
        match(gappy(), match_on=["z", "x"], strata="site")


def test_missing_values_can_be_matched_as_alike():
    result = assign(gappy(), match_on=["z", "x"], missing="indicator", seed=1)
    assert result.data.fs_arm.notna().all()
    assert result.data[result.data.x.isna()].fs_group.nunique() == 2
    assert "x in 4 rows" in result.notes[0]
    blocks = assign(gappy(), strata="site", missing="indicator").data
    assert frozenset(blocks.id[[5, 6]]) in members(blocks)


def test_missing_values_can_be_dropped_with_a_warning():
    with pytest.warns(FinestratWarning, match="leaves out 6 rows"):
        data = assign(gappy(), match_on="x", strata="site", missing="drop", seed=1).data
    assert list(data.index[data.fs_arm.isna()]) == [3, 5, 6, 8, 20, 41]
    check_columns(data, [0.5, 0.5])


def test_a_cluster_is_dropped_only_if_it_has_no_value():
    data = gappy()
    data.loc[data.school == 0, "x"] = np.nan
    assigned = assign(data, match_on="x", cluster="school", missing="drop", seed=1).data
    assert assigned.fs_arm.isna().equals(data.school == 0)


def test_groups_that_cannot_be_filled_are_refused():
    with pytest.raises(InputError, match="the largest stratum has 5 units"):
        match(pool(60), match_on="x", strata="school", size=6)
    with pytest.raises(InputError, match="needs match_on"):
        match(pool(60), match_on=[])


def test_the_number_of_threads_does_not_matter():
    script = (
        "import numpy as np, finestrat\n"
        "data = dict(zip('abcdef', np.random.default_rng(0).normal(size=(6, 30000))))\n"
        "options = dict(match_on=list(data), share='1/3', distance='mahalanobis', seed=1)\n"
        "print(finestrat.assign(data, **options).audit['design_hash'])"
    )
    hashes = set()
    for threads in ("1", "3"):
        limits = dict.fromkeys(["NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], threads)
        hashes.add(subprocess.check_output([sys.executable, "-c", script], env=os.environ | limits))
    assert len(hashes) == 1


@pytest.mark.parametrize(
    ("terminal", "wait", "shown"), [(True, 0, True), (True, 600, False), (False, 0, False)]
)
def test_progress_shows_only_on_a_terminal_and_only_on_a_long_run(monkeypatch, terminal, wait, shown):
    class Stream(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stderr", Stream())
    monkeypatch.setattr(progress, "SILENT_SECONDS", wait)
    match(pool(200), match_on=["x", "z"], size=4)
    assert "Matching" in sys.stderr.getvalue() if shown else sys.stderr.getvalue() == ""
