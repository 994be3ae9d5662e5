"""What the design columns remember, and what is done with a design that is already in the data."""

import io

import numpy as np
import pandas as pd
import pytest

import finestrat
from finestrat import InputError, assign, describe, match, sample
from finestrat.data import as_columns
from finestrat.design_variables import encode, recall
from tests.design.pools import case, codes, pool

DATA = pool(121)
DESIGN = assign(DATA, match_on=["x", "colour", "i.tied"], strata="site", distance="range", id="id", seed=1)


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data,
        lambda data: data.sample(frac=0.6, random_state=0),
        lambda data: pd.concat([data, data]).astype({"fs_matched_on": np.float32}),
        lambda data: data.assign(
            x=np.exp(data.x.round(1)), colour=data.colour.map({"red": 1, "green": 3, "blue": 2})
        ),
    ],
)
def test_a_design_remembers_its_variables(change):
    remembered = recall(as_columns(change(DESIGN.data)))
    assert remembered == (("x", "i.tied", "i.colour"), ("site",), "range", (), 0)


def test_an_endline_variable_does_not_pass_for_the_baseline_one():
    endline = DESIGN.data.assign(x=DATA.x + DATA.z / 2, tied=DATA.tied.to_numpy()[::-1]).drop(columns="site")
    remembered = recall(as_columns(endline))
    assert (remembered.match_on, remembered.changed, remembered.absent) == (("i.colour",), ("x", "tied"), 1)


def test_the_memory_follows_the_groups():
    matched = match(DATA, match_on="z").data
    assert recall(as_columns(assign(matched).data)).match_on == ("z",)
    assert assign(DESIGN.data, replace=True).data.fs_matched_on.isna().all()


@pytest.mark.parametrize(
    "options", [{}, {"id": "id"}, {"cluster": "school"}, {"cluster": "school", "id": "id"}]
)
def test_every_assigned_row_has_a_number_of_its_own(options):
    result = assign(DATA, seed=1, **options)
    assert sorted(result.data.fs_unit) == list(range(1, 122))
    with pytest.raises(InputError, match="fs_unit changed"):
        assign(result.data.assign(fs_unit=1), verify=result.audit)


def test_a_second_factor_drawn_with_the_same_seed():
    options = {"strata": "s", "id": "id", "replace": True}
    again = assign(case("second_factor"), seed=7, **options)
    assert codes(again) == ["draw_repeated"] and "equals the column cash" in again.warnings[0].message
    other = assign(case("second_factor"), seed=8, **options)
    changed = (other.data.fs_arm != other.data.cash).sum()
    assert codes(other) == ["draw_replaced"] and f"changes in {changed} of" in other.warnings[0].message


@pytest.mark.parametrize(
    ("command", "first", "second", "link"),
    [
        (assign, {"share": "1/2"}, {"share": "1/4"}, "nests with"),
        (assign, {"match_on": "x"}, {"match_on": "x"}, "equals"),
        (assign, {"match_on": "x", "size": 4}, {"strata": "colour"}, "goes closely with"),
        (sample, {"rate": "1/3"}, {"rate": "1/5"}, "nests with"),
    ],
)
def test_a_draw_that_leans_on_an_earlier_one(command, first, second, link):
    earlier = command(DATA, seed=3, **first).data["fs_arm" if command is assign else "fs_sampled"]
    data = DATA.assign(before=earlier.map({0: "no", 1: "yes"}))
    assert f"{link} the column before" in command(data, seed=3, **second).warnings[0].message
    assert not any("draw_repeated" in codes(command(data, seed=seed, **second)) for seed in range(4, 44))


def planned(data, match_on, strata=(), **columns):
    data = data.assign(fs_plan_share=1 / 3, fs_plan_index=data.x, fs_plan_effect=data.z).assign(**columns)
    codes = encode(as_columns(data), np.arange(len(data)), match_on, strata, "raw")
    return data.assign(fs_plan_matched_on=codes)


def test_from_plan_is_the_draw_with_the_plans_options_typed():
    names = ["fs_plan_index", "fs_plan_effect"]
    data = planned(pool(200), names, ["site"], fs_plan_rate=0.5)
    typed = {"match_on": names, "strata": "site", "distance": "raw", "leftovers": "random", "seed": 1}
    sampled = sample(data, from_plan=True, seed=1)
    assert sampled.audit == sample(data, rate="fs_plan_rate", **typed).audit
    drawn = assign(sampled.data, from_plan=True, seed=1)
    assert drawn.audit == assign(sampled.data, share="fs_plan_share", **typed).audit
    assert assign(sampled.data, from_plan=True, share="1/2").to_dict()["share"] == ["1/2"]
    with pytest.raises(InputError, match="Run sample with from_plan first"):
        assign(data, from_plan=True)
    with pytest.raises(InputError, match="Run plan on this data first"):
        assign(DATA, from_plan=True)


def test_from_plan_with_arms_and_clusters_or_from_the_first_release():
    data = planned(
        DATA, ["fs_plan_index"], fs_plan_share=2 / 7, fs_plan_share2=2 / 7, fs_plan_cluster=DATA.school
    )
    options = assign(data, from_plan=True).audit["options"]
    assert (options["share"], options["cluster"]) == ("3:2:2", "fs_plan_cluster")
    old = assign(planned(DATA, []).drop(columns="fs_plan_matched_on"), from_plan=True)
    assert old.audit["options"]["match_on"] == ["fs_plan_index"] and codes(old) == ["plan_without_strata"]


@pytest.mark.parametrize(
    ("command", "options"),
    [
        (assign, {"match_on": "x", "strata": "site", "share": "2:1:1"}),
        (assign, {"match_on": ["x", "z"], "share": "1/3"}),
        (assign, {"match_on": ["x", "tied", "colour"], "cluster": "school"}),
        (assign, {"strata": "colour"}),
        (assign, {"match_on": "x", "scheme": "alternating"}),
        (match, {"match_on": "z", "size": 4}),
    ],
)
def test_describe_reads_back_what_was_drawn(command, options):
    drawn = command(DATA, seed=1, id="id", **options)
    told, found = drawn.to_dict(), describe(drawn.data.sort_values("z")).to_dict()
    for key in ("design", "n", "n_clusters", "n_strata", "n_groups", "n_leftover"):
        assert found[key] == told[key], key
    shares = [dict(zip(*(one["variables"] or {0: [], 1: []}).values(), strict=True)) for one in (found, told)]
    assert shares[0] == pytest.approx(shares[1])


def test_a_saved_design_is_plotted_with_a_panel_for_each_variable():
    for result in (describe(DESIGN.data), assign(DESIGN.data, verify=DESIGN.audit)):
        panels = result.plot().axes[3:]
        assert [axes.get_xlabel() for axes in panels] == ["x", "tied", "colour"]
        assert [label.get_text() for label in panels[2].get_xticklabels()] == ["blue", "green", "red"]
    describe(sample(DATA, match_on="x", size=50).data).plot().savefig(io.BytesIO(), format="svg")
    with pytest.raises(InputError, match="holds no design"):
        describe(finestrat.example("baseline"))


def test_declared_missing_values_are_recorded_for_verify():
    data = DATA.assign(x=DATA.x.mask(DATA.index < 5, -99))
    result = assign(data, match_on="x", missing="indicator", missing_values=-99, seed=1)
    assert assign(result.data, verify=result.audit).complete
