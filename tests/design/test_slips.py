"""The usual slips in designing, and what each is told."""

import copy

import numpy as np
import pandas as pd
import pytest

import finestrat
from finestrat import InputError, assign, balance, sample
from tests.design.pools import pool

DATA = pool(120)
DESIGN = assign(DATA, match_on="x", id="id", seed=7)


@pytest.mark.parametrize(
    ("command", "options", "advice"),
    [
        (assign, {"share": 3}, "For 3 equal arms, write 1:1:1"),
        (assign, {"share": 40}, "write 0.4. To treat 40 of N units, write 40/N"),
        (assign, {"share": "1/2,1/4,1/4"}, "^share is 1/2,1/4,1/4; .* Several arms take a ratio"),
        (assign, {"share": [0.5, 0.25, 0.25]}, "given as a list. .* 2:1:1"),
        (assign, {"share": DATA.z}, "given as a Series. .* give its name"),
        (assign, {"size": 40}, "To set how many are treated, give share"),
        (sample, {"rate": 100}, "To sample 100 units, give size"),
        (sample, {"rate": "0,5"}, "^rate is 0,5; write it like 1/4 or 0.3.$"),
    ],
)
def test_a_share_or_a_count_in_the_wrong_form(command, options, advice):
    with pytest.raises(InputError, match=advice):
        command(DATA, **options)


def test_matching_options_without_match_on_are_not_dropped_in_silence():
    assert "They need match_on" in assign(DATA, distance="mahalanobis").notes[0]
    assert assign(DATA).notes == assign(DATA, match_on="x", distance="mahalanobis").notes == []


def test_a_continuous_stratum_points_to_match_on():
    assert "does better in match_on" in assign(DATA, strata="x", seed=1).notes[0]


def test_assigning_twice_points_to_verify():
    with pytest.raises(InputError, match="run assign with verify"):
        assign(DESIGN.data)


def test_replace_says_how_much_of_an_earlier_draw_it_changes():
    options = {"match_on": "x", "id": "id", "replace": True}
    assert assign(DESIGN.data, seed=7, **options).notes[0].startswith("This is the draw that fs_arm held")
    again = assign(DESIGN.data, seed=8, **options)
    changed = (again.data.fs_arm != DESIGN.data.fs_arm).sum()
    assert f"fs_arm changes in {changed} of its 120 rows" in again.warnings[0].message
    sampled = sample(DATA, rate=0.5, seed=1).data
    assert "fs_sampled changes in" in sample(sampled, rate=0.5, seed=2, replace=True).notes[0]


def test_leftovers_are_named_by_the_rows_that_the_user_sees(tmp_path):
    frame = pd.DataFrame({"x": [1, 2, 3, 4, 99]}, index=[10, 20, 30, 40, 50])
    frame.to_csv(tmp_path / "pool.csv", index=False)
    assert "1 (row 6 of the file)" in assign(finestrat.read(tmp_path / "pool.csv"), match_on="x").summary()
    result = assign(frame, match_on="x")
    frame.index = range(5)
    assert "1 (the row with index 50)" in result.summary()


def test_verify_holds_a_given_seed_against_the_record():
    assert assign(DESIGN.data, verify=DESIGN.audit, seed=7).verified
    with pytest.raises(InputError, match=r"FAILED. seed is 8, but the record says that the draw used 7"):
        assign(DESIGN.data, verify=DESIGN.audit, seed=8)


@pytest.mark.parametrize(
    ("key", "value"),
    [("format", "1"), ("format", None), ("format", float("nan")), ("command", "ASSIGN"), ("command", None)],
)
def test_a_damaged_record_is_not_taken_for_another_release_or_command(key, value):
    with pytest.raises(InputError, match="damaged or has been edited"):
        assign(DESIGN.data, verify=copy.deepcopy(DESIGN.audit) | {key: value})


def test_a_record_that_is_no_longer_json_names_the_line(tmp_path):
    (tmp_path / "record.json").write_text('{\n"format": 1,\n}')
    with pytest.raises(InputError, match="is not valid JSON at line"):
        assign(DESIGN.data, verify=tmp_path / "record.json")


def test_a_merge_that_doubled_the_design_columns_is_named():
    merged = DESIGN.data.merge(DESIGN.data, on="id")
    assert "fs_arm_x" in assign(merged, verify=DESIGN.audit).summary()
    with pytest.raises(InputError, match="fs_arm_x and fs_arm_y"):
        assign(merged.assign(fs_arm_y=1 - merged["fs_arm_y"]), verify=DESIGN.audit)
    with pytest.raises(InputError, match="fs_arm_x and fs_arm_y"):
        balance(merged.assign(fs_arm_y=1 - merged["fs_arm_y"]), covariates="x_x")


def test_blanks_filled_with_zero_are_named():
    design = assign(sample(DATA, rate=0.5, seed=1).data, seed=1)
    with pytest.raises(InputError, match="its blanks filled in"):
        assign(design.data.fillna(0), verify=design.audit)


def test_balance_weights_an_arm_that_was_given_names():
    shares = np.where(DATA.x > 0, 0.8, 0.2)
    data = assign(DATA.assign(p=shares), share="p", seed=1).data
    data["named"] = np.where(data.fs_arm == 1, "Cash", "Control")
    named = balance(data, covariates="x", assignment="named")
    assert named.tidy().std_diff_Cash[0] == balance(data, covariates="x").tidy().std_diff_1[0]
    assert named.summary().startswith("Balance between the arms of named:")


def test_balance_says_when_the_column_is_not_what_was_drawn():
    data = DESIGN.data.assign(took_up=DESIGN.data.fs_arm * (DATA.z > 0.5))
    assert "took_up does not follow fs_arm" in balance(data, covariates="x", assignment="took_up").notes[0]


def test_blocks_are_plotted_under_their_own_names():
    axes = assign(DATA, strata="colour", seed=1).plot().axes[0]
    names = [label.get_text() for label in axes.get_xticklabels()]
    heights = np.sum([[bar.get_height() for bar in bars] for bars in axes.containers], axis=0)
    assert dict(zip(names, heights, strict=True)) == DATA.colour.value_counts().to_dict()
    assert axes.get_xlabel() == "colour"


@pytest.mark.parametrize(
    ("command", "options"), [(sample, {"rate": 0.5}), (finestrat.match, {"match_on": "x"})]
)
def test_replace_does_not_erase_an_assignment_in_silence(command, options):
    with pytest.warns(finestrat.FinestratWarning, match="erases the earlier assignment.* 120 rows"):
        assert command(DESIGN.data, replace=True, **options).data.fs_arm.isna().all()
    assert not command(DATA, replace=True, **options).warnings
