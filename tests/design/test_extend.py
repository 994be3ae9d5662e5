import json

import numpy as np
import pandas as pd
import pytest

import finestrat
from finestrat import InputError, assign, sample
from tests.design.pools import assert_frequencies_fit, check_columns, pool
from tests.support import shell, shell_json

PEOPLE = pool(150).assign(school=lambda data: data.index // 5)
OPTIONS = {"match_on": "x", "strata": "site", "share": "1/3", "id": "id", "leftovers": "random"}


def extended(data, rows, **options):
    return assign(pd.concat([data, PEOPLE[rows]]), extend=True, **{"id": "id", "seed": 1, **options})


@pytest.fixture(scope="module")
def batches():
    first = assign(PEOPLE[:70], seed=1, **OPTIONS)
    second = extended(first.data, slice(70, 110))
    return first, second, extended(second.data, slice(110, 150))


def test_late_arrivals_are_matched_among_themselves_as_the_first_were(batches):
    first, second, third = batches
    pd.testing.assert_frame_equal(third.data[:70][list(first.data)], first.data, check_dtype=False)
    assert third.data.fs_batch.tolist() == [1] * 70 + [2] * 40 + [3] * 40
    assert sorted(third.data.fs_unit) == list(range(1, 151))
    check_columns(third.data, [2 / 3, 1 / 3])
    for column in ("fs_group", "fs_set"):
        assert (third.data.groupby(column).fs_batch.nunique() == 1).all()
    assert {name: second.audit["options"][name] for name in ("match_on", "strata", "share")} == {
        "match_on": ["x"],
        "strata": ["site"],
        "share": "1/3",
    }


def test_each_late_arrival_has_its_chance_whatever_the_same_seed_gave_before():
    first = assign(PEOPLE[:20], match_on="x", share="1/3", id="id", seed=1)
    second = extended(first.data, slice(20, 40))
    draws = range(1500)
    early, late = (np.array([one._redraw(seed)["fs_arm"] for seed in draws]) for one in (first, second))
    assert_frequencies_fit(late[:, 20:].sum(axis=0), len(draws), 1 / 3)
    assert np.abs(np.corrcoef(early.T, late[:, 20:].T)[:20, 20:]).max() < 0.11


def test_verify_checks_every_batch(batches):
    records, data = [batch.audit for batch in batches], batches[2].data.sort_values("z")
    checked = assign(data, verify=records)
    assert checked.complete and checked.to_dict()["n"] == 150 and not checked.warnings
    for record in records:
        partly = assign(data, verify=record)
        assert not partly.complete and partly.summary().startswith("Partly verified")
        assert [warning.code for warning in partly.warnings] == ["not_checked"] * 2


@pytest.mark.parametrize("batch", [1, 2, 3])
def test_a_swap_in_any_batch_fails_even_with_the_last_record_alone(batches, batch):
    data = batches[2].data.copy()
    group = data[(data.fs_batch == batch) & (data.fs_size == 3)].sort_values("fs_group")[:3]
    rows = [group.fs_arm.idxmin(), group.fs_arm.idxmax()]
    data.loc[rows, ["fs_arm", "fs_prob"]] = data.loc[rows[::-1], ["fs_arm", "fs_prob"]].to_numpy()
    for changed in (data, batches[2].data.drop(index=rows[0])):
        with pytest.raises(InputError, match="VERIFICATION FAILED"):
            assign(changed, verify=batches[2].audit)


def test_a_file_of_the_first_release_is_extended(batches):
    old = batches[0].data.drop(columns=["fs_unit", "fs_matched_on"])
    assert "neither matched nor stratified" in extended(old, slice(70, 100)).notes[0]
    second = extended(old, slice(70, 100), match_on="x")
    assert assign(second.data, verify=[batches[0].audit, second.audit]).complete


def test_the_shell_keeps_all_batches_in_one_record(tmp_path, batches):
    finestrat.write(batches[0], tmp_path / "first.dta")
    pd.concat([batches[0].data, PEOPLE[70:]]).to_csv(both := tmp_path / "both.csv", index=False)
    shell_json("assign", both, "--extend", "--id", "id", "--out", tmp_path / "all.csv")
    record = json.loads((tmp_path / "all.csv.audit.json").read_text())
    assert record["format"] == 2 and record["earlier_records"] == [batches[0].audit]
    assert shell("assign", tmp_path / "all.csv", "--verify").stdout.count("Verified: seed") == 2


def test_late_rows_of_an_assigned_cluster_take_its_arm():
    first = assign(PEOPLE[:73], match_on="x", cluster="school", id="id", seed=1)
    second = extended(first.data, slice(73, 150), cluster="school")
    data = second.data
    assert (data.groupby("school")[["fs_arm", "fs_cluster", "fs_group"]].nunique(dropna=False) == 1).all(
        axis=None
    )
    assert data.fs_cluster.nunique() == 30 and data.fs_unit.nunique() == 150
    check_columns(data, [0.5, 0.5])
    assert assign(data.sort_values("z"), verify=[first.audit, second.audit]).complete
    with pytest.raises(InputError, match="fs_arm varies within cluster"):
        assign(data.assign(fs_arm=data.fs_arm.mask(data.index == 74, 1 - data.fs_arm)), verify=second.audit)
    with pytest.raises(InputError, match="Give cluster"):
        extended(first.data, slice(73, 150))


@pytest.mark.parametrize(
    "options",
    [{"scheme": "srs"}, {"share": "2:1:1"}, {"factors": ["b=none,low,high", "a"], "generate": "arm"}],
)
def test_the_scheme_the_arms_and_the_factors_carry_over(options):
    first = assign(PEOPLE[:72], id="id", seed=1, **options)
    second = extended(first.data, slice(72, 150), generate=options.get("generate"))
    assert second.audit["draw"]["tickets"] == first.audit["draw"]["tickets"]
    assert second.data[list(first.data)].drop(columns="fs_set").notna().all(axis=None)
    assert assign(second.data, verify=[first.audit, second.audit]).complete


def test_units_that_were_not_sampled_are_no_late_arrivals():
    sampled = sample(PEOPLE[:80], match_on="x", rate="1/2", id="id", seed=1)
    first = assign(sampled.data, match_on="x", id="id", seed=1)
    with pytest.raises(InputError, match="set fs_sampled and fs_rate to 1"):
        extended(first.data, slice(80, 150))
    both = pd.concat([first.data, PEOPLE[80:].assign(fs_sampled=1, fs_rate=1)])
    second = assign(both, extend=True, id="id", seed=2)
    assert second.data.fs_arm.notna().equals(both.fs_sampled == 1)
    assert assign(second.data, verify=[first.audit, second.audit]).complete
    assert sample(second.data, verify=sampled.audit).verified


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda data: data[:70], {}, "nothing to draw"),
        (lambda data: data[70:], {}, "needs the earlier design"),
        (lambda data: pd.concat([data, PEOPLE[:1]]), {}, "An id must be unique"),
        (lambda data: data.assign(fs_arm=data.fs_arm.mask(data.index == 3)), {}, "no unit is drawn twice"),
        (lambda data: data.drop(columns="x"), {}, "cannot be formed as in the earlier batch"),
        (lambda data: data, {"share": "1:1:1"}, "needs the same arms"),
        (lambda data: data, {"scheme": "srs"}, "drawn with scheme sbr"),
        (lambda data: data, {"cluster": "school"}, "not drawn by cluster"),
        (lambda data: data, {"generate": "z", "replace": True}, "not a copy of the earlier arms"),
    ],
)
def test_refusals(batches, change, options, message):
    with pytest.raises(InputError, match=message):
        assign(change(pd.concat([batches[0].data, PEOPLE[70:]])), extend=True, id="id", **options)
