import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from finestrat import FinestratWarning, InputError, assign, match
from tests.design.pools import assert_frequencies_fit, check_columns, design_of, members, pool

SHARES = {"1/2": [1 / 2] * 2, "1/3": [2 / 3, 1 / 3], "2/5": [0.6, 0.4], "2:1:1": [0.5, 0.25, 0.25]}


@given(
    st.integers(1, 70),
    st.integers(1, 25),
    st.sampled_from(list(SHARES)),
    st.sampled_from([None, ["x"], ["x", "z"], ["tied", "colour"]]),
    st.integers(0, 1000),
)
def test_columns_keep_their_contract(n, strata, share, match_on, seed):
    data = assign(pool(n, seed, strata), match_on=match_on, strata="site", share=share, seed=seed).data
    check_columns(data, SHARES[share])
    assert (data.groupby("fs_group").site.nunique() == 1).all()
    if match_on is None:
        assert members(data) == members(data, "site")
        assert data.fs_set.isna().all()
        return
    size = {"1/2": 2, "1/3": 3, "2/5": 5, "2:1:1": 4}[share]
    left, full = data[data.fs_size != size], data[data.fs_size == size]
    assert (left.fs_size == data.site.value_counts()[left.site].to_numpy() % size).all()
    assert left.fs_set.isna().all()
    assert (full.fs_set.notna() == (share != "2/5" and len(full) > size)).all()


@pytest.mark.parametrize(
    "options",
    [
        {"match_on": ["x", "z"], "strata": "site", "share": "1/3"},
        {"match_on": ["x"], "strata": "site", "share": "2:1:1"},
        {"match_on": ["x"], "share": "2/5", "leftovers": "random"},
        {"strata": "site", "share": "2/5"},
        {"share": "1/3"},
        {"share": "2:1:1", "scheme": "srs"},
        {"match_on": ["x"], "cluster": "school", "share": "1/3"},
    ],
)
def test_each_units_frequency_fits_its_probability(options):
    frame = pool(38)
    frame.loc[0, "site"] = 99
    data = {name: frame[name].to_numpy() for name in ("x", "z", "site", "school")}
    draws = [assign(data, seed=seed, **options).data for seed in range(400)]
    shares = SHARES[options["share"]]
    for arm, share in enumerate(shares):
        assert_frequencies_fit(sum(draw["fs_arm"] == arm for draw in draws), len(draws), share)
    if "match_on" in options and "cluster" not in options:
        for draw in draws:
            full = draw["fs_size"] == draw["fs_size"].max()
            for arm, share in enumerate(shares):
                counts = np.bincount(draw["fs_group"], draw["fs_arm"] == arm)[draw["fs_group"]]
                assert (counts[full] == round(share * draw["fs_size"].max())).all()


def test_redrawing_equals_assigning_with_that_seed():
    options = {"match_on": ["x", "tied"], "share": "1/3", "id": "id"}
    redrawn = assign(pool(50), seed=1, **options)._redraw(2)
    direct = assign(pool(50), seed=2, **options).data
    assert np.array_equal(redrawn["fs_arm"], direct.fs_arm)
    assert np.array_equal(redrawn["fs_prob"], direct.fs_prob)


@pytest.mark.parametrize(
    "options",
    [
        {"match_on": ["x", "z"], "strata": "site", "distance": "mahalanobis"},
        {"match_on": ["tied", "colour"], "share": "1/3", "leftovers": "random"},
        {"match_on": ["x", "colour"], "cluster": "school"},
        {"strata": ["site", "colour"]},
        {"scheme": "srs"},
    ],
)
def test_with_an_id_the_order_of_rows_does_not_matter(options):
    data = pool(101)
    first = assign(data, id="id", seed=3, **options)
    second = assign(data.sample(frac=1, random_state=1), id="id", seed=3, **options)
    pd.testing.assert_frame_equal(design_of(first.data), design_of(second.data))
    assert first.audit == second.audit


def test_ids_give_one_design_as_numbers_or_as_text():
    data = pool(60).assign(id=np.arange(60))
    arms = [
        assign(data.assign(id=ids), strata="site", id="id", seed=1).data.fs_arm.tolist()
        for ids in (data.id, data.id.astype(str), data.id.map("{:04}".format), data.id + 2**60, data.id * 1.0)
    ]
    assert all(other == arms[0] for other in arms)


def test_the_users_table_is_kept_and_left_alone():
    data = pool(20).set_index("id")
    before = data.copy()
    assigned = assign(data, match_on="x", seed=1).data
    pd.testing.assert_frame_equal(data, before)
    pd.testing.assert_frame_equal(assigned[data.columns], before)
    assert list(assigned)[len(data.columns) :] == [
        "fs_arm",
        "fs_group",
        "fs_set",
        "fs_size",
        "fs_prob",
        "fs_unit",
        "fs_matched_on",
    ]


def test_coin_flips_are_marked_and_their_counts_vary():
    results = [assign(pool(40), strata="site", scheme="srs", seed=seed).data for seed in range(60)]
    assert (results[0].fs_tau == 1).all()
    assert members(results[0]) == members(results[0], "site")
    assert 5 < np.var([data.fs_arm.sum() for data in results]) < 17


def test_sets_join_neighbours_within_a_stratum():
    data = {"x": np.tile([0, 1, 100, 101, 2, 3, 102, 103, 104, 105], 2), "site": np.repeat([1, 2], 10)}
    sets = assign(data, match_on="x", strata="site", seed=1).data["fs_set"]
    assert pd.factorize(sets)[0].tolist() == [0, 0, 1, 1, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3, 3, 3]


@pytest.mark.parametrize(
    ("places", "sites", "expected"),
    [
        ([0, 50, 1, 51], [1, 2, 3, 4], [0, 1, 0, 1]),
        ([0, 1, 50, 51, 52], [1, 1, 1, 1, 2], [0, 0, 1, 1, 1]),
        ([0, 1, 50, 51], [1, 1, 1, 2], [0, 0, 1, 1]),
        ([0], [1], [-1]),
    ],
)
def test_a_group_alone_in_its_stratum_finds_a_set_by_its_centroid(places, sites, expected):
    data = {"x": np.repeat(places, 2), "site": np.repeat(sites, 2)}
    sets = assign(data, match_on="x", strata="site", seed=1).data["fs_set"]
    assert pd.factorize(sets)[0][::2].tolist() == expected


def test_groups_with_two_in_each_arm_need_no_set():
    data = assign(pool(42), match_on="x", size=4, seed=1).data
    check_columns(data, [0.5, 0.5])
    assert data.fs_size.value_counts().to_dict() == {4: 40, 2: 2}
    assert data.fs_set.isna().all()


def test_clusters_are_drawn_whole_and_matched_on_their_means():
    data = pool(100).iloc[7:]
    result = assign(data, match_on="x", cluster="school", seed=1)
    check_columns(result.data, [0.5, 0.5])
    assert members(result.data, "fs_cluster") == members(result.data, "school")
    schools = result.data.groupby("school")
    assert (schools.fs_arm.nunique() == 1).all()
    groups = schools.fs_group.first()[schools.x.mean().sort_values().index].to_numpy()
    assert np.array_equal(groups[::2], groups[1::2])
    assert (result.to_dict()["n"], result.to_dict()["n_clusters"]) == (93, 20)


def test_an_assignment_is_not_overwritten_without_replace():
    first = assign(pool(), cluster="school", scheme="srs", seed=1).data
    with pytest.raises(InputError, match=r"holds an assignment already.*replace") as refusal:
        assign(first, match_on="x")
    assert refusal.value.code == "exists"
    second = assign(first, match_on="x", seed=2, replace=True).data
    assert second[["fs_tau", "fs_cluster"]].isna().all(axis=None)
    fresh = assign(pool(), match_on="x", seed=2).data
    pd.testing.assert_frame_equal(second[fresh.columns], fresh)
    with pytest.warns(FinestratWarning, match="complete randomization"):
        assign(second, replace=True)


@pytest.mark.parametrize(
    ("grouping", "share"),
    [
        ({}, "1/2"),
        ({"size": 3, "strata": "site"}, "1/3"),
        ({"size": 4}, "1/2"),
        ({"cluster": "school"}, "1/2"),
    ],
)
def test_match_then_assign_equals_assign(grouping, share):
    data, matching = pool(107), {"match_on": ["x", "z"], "id": "id", **grouping}
    stepwise = assign(match(data, **matching).data, share=share, id="id", seed=5).data
    direct = assign(data, share=share, seed=5, **matching).data
    pd.testing.assert_frame_equal(stepwise, direct, check_like=True)


def test_saved_groups_that_lost_a_row_are_drawn_as_they_stand():
    grouped = match(pool(60), match_on="x", size=3).data
    with pytest.warns(FinestratWarning, match="size of 1 group has changed"):
        check_columns(assign(grouped.iloc[1:], share="1/3", seed=1).data, SHARES["1/3"])


def test_saved_sets_are_not_kept_across_shares():
    data = {"x": np.arange(4.0), "p": [0.5, 0.5, 0.5, 0.5], "site": [1, 1, 2, 2]}
    assert assign(match(data, match_on="x", strata="site").data, share="p").data["fs_set"].tolist() == [1] * 4
    data = {"x": np.arange(6.0), "p": np.repeat([1 / 3, 2 / 3], 3)}
    assert np.isnan(
        assign(match(data, match_on="x", strata="p", size=3).data, share="p").data["fs_set"]
    ).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Groups of 3 cannot be split 1/2"),
        ({"share": "1/3", "size": 6}, "Leave size out"),
        ({"share": "p"}, "p varies within the groups"),
        ({"match_on": "z"}, "holds groups already.*without match_on"),
        ({"cluster": "school", "share": "1/3"}, "fs_group varies within cluster"),
    ],
)
def test_saved_groups_refuse_what_does_not_fit_them(options, message):
    grouped = match(pool(60), match_on="x", size=3).data
    with pytest.raises(InputError, match=message):
        assign(grouped.assign(p=np.where(grouped.z > 1, 1 / 3, 2 / 3)), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"match_on": "xx"}, "no column xx. Did you mean x"),
        ({"match_on": "x", "size": 3}, "multiple of 2"),
        ({"size": 4}, "needs match_on"),
        ({"match_on": "x", "scheme": "srs"}, "match_on would do nothing"),
        ({"id": "site"}, "must be unique"),
        ({"id": ["id", "site"]}, "takes one column"),
        ({"id": "gappy"}, "id: gappy is missing in 1 row"),
        ({"cluster": "gappy", "missing": "drop"}, "cluster: gappy is missing"),
        ({"cluster": "school", "strata": "site"}, "site varies within cluster"),
        ({"match_on": "huge"}, "huge is infinite"),
        ({"match_on": ["x", "z"], "weights": [1]}, "1 number for 2 variables"),
        ({"match_on": ["x", "z"], "weights": [1, -1]}, "at least 0"),
        ({"match_on": "x", "distance": "mahalonobis"}, "Did you mean mahalanobis"),
        ({"seed": 1.5}, "whole number"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    data = pool(40).assign(gappy=[np.nan, *range(39)], huge=[np.inf, *range(39)])
    with pytest.raises(InputError, match=message):
        assign(data, **options)


def test_too_few_units_are_flagged():
    with pytest.raises(InputError, match="no rows"):
        assign(pool(4).iloc[:0])
    result = assign(pool(2), match_on="x", share="1:1:1", seed=1)
    assert {warning.code for warning in result.warnings} == {"many_leftovers", "empty_arm"}
