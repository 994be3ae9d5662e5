import json

import numpy as np
import pytest

import finestrat
from finestrat.data import NewColumn
from finestrat.design import stages
from tests.stata.session import in_memory, refusal

BLOCKS = "strata(village) id(hhid)"


def test_variables_land_on_the_rows_that_if_and_in_select(baseline):
    baseline.run("sort income hhid")
    before = in_memory(baseline)
    baseline.run("fsassign if female in 201/1100, matchon(age i.village) share(1/3) id(hhid) seed(3)")
    chosen = (before["female"] == 1) & (np.arange(1200) >= 200) & (np.arange(1200) < 1100)
    rows = {name: values[chosen] for name, values in before.items()}
    expected = finestrat.assign(rows, match_on=["age", "i.village"], share="1/3", id="hhid", seed=3)
    for column in expected._new_columns():
        added = baseline.data.columns[column.name]
        assert np.array_equal(added.values[chosen], column.values, equal_nan=True)
        assert np.isnan(added.values[~chosen]).all()
        assert added.label == column.label[:80]
        assert baseline.data.labels.get(added.label_set) == (column.value_labels or None)
    assert all(np.array_equal(baseline.data[name], values) for name, values in before.items())
    assert baseline.data.sorted_by == ["income", "hhid"]
    assert [baseline.data.columns[name].storage for name in ("fs_arm", "fs_prob")] == ["byte", "double"]
    assert baseline.r["N"] == chosen.sum()
    assert json.loads(baseline.r["audit"])["design_hash"] == expected.audit["design_hash"]


def test_set_seed_fixes_the_draw_and_each_draw_moves_the_generator(baseline):
    seeds = []
    for start in ("set seed 5", "", "set seed 5"):
        baseline.run(f"{start}\nfsassign, {BLOCKS} replace")
        seeds.append(baseline.r["seed"])
    assert seeds[0] == seeds[2] != seeds[1]
    arms, state = baseline.data["fs_arm"], baseline.stored("c", "rngstate")
    baseline.run(f"fsassign, {BLOCKS} replace seed({seeds[0]:.0f})")
    assert np.array_equal(baseline.data["fs_arm"], arms)
    assert baseline.stored("c", "rngstate") == state
    assert refusal(baseline, f"fsassign, {BLOCKS} replace share(2)")[0] == 198


def test_an_assignment_is_never_lost_unasked(baseline):
    baseline.run(f"fsassign if village <= 4, {BLOCKS}")
    assert refusal(baseline, f"fsassign, {BLOCKS}")[0] == 110
    for option in ("", "replace"):
        code, message = refusal(baseline, f"fsassign if village > 4, {BLOCKS} {option}")
        assert (code, "if and in leave out" in message) == (110, True)
    baseline.run(f"fsassign if village <= 4, {BLOCKS} replace")


def test_a_refused_draw_leaves_the_audit_record(baseline):
    baseline.run(f"fsassign if village <= 4, {BLOCKS} audit(design.json)")
    assert refusal(baseline, f"fsassign if village > 4, {BLOCKS} audit(design.json) replace")[0] == 110
    baseline.run("fsassign if village <= 4, verify(design.json)")
    baseline.run(f"fsassign if village <= 4, {BLOCKS} audit(design.json) replace")
    assert json.loads((baseline.folder / "design.json").read_text())["seed"] == baseline.r["seed"]


def test_leftovers_are_named_by_observation(baseline):
    baseline.run("fsmatch in 300/400, matchon(age income) id(hhid)")
    leftovers = baseline.r["leftovers"]
    row = int(leftovers.values[0, leftovers.columns.index(("", "row"))])
    assert baseline.data["fs_size"][row - 1] == 1


def test_value_labels_stay_text_and_a_renamed_variable_keeps_its_own(baseline, monkeypatch):
    def labelled(name, values, label, _=None):
        return NewColumn(name, values, label, labels if name == "fs_arm" else None)

    monkeypatch.setattr(stages, "NewColumn", labelled)
    old = labels = {0: "$a `b' \"c", 1: "é"}
    baseline.run(f"fsassign, {BLOCKS}\nrename fs_arm first_wave\ndrop fs_*")
    labels = {0: "control"}
    for _ in range(2):
        baseline.run(f"fsassign, {BLOCKS} replace")
        assert baseline.data.labels["fs_arm"] == old
        assert baseline.data.columns["fs_arm"].label_set == "fs_arm_2"


def test_from_a_pool_to_an_estimate(baseline):
    baseline.run("""
        fssample, matchon(savings_before) rate(1/2) id(hhid) seed(1)
        fsassign, matchon(savings_before) id(hhid) seed(2) audit(design.json)
        save assigned
        fsexample endline
        merge 1:1 hhid using assigned, nogenerate
        fsassign, verify(design.json)
        assert r(verified) == 1
        generate took_up = cond(fs_arm == 1, took_up_if_offered, took_up_if_not) if fs_sampled
        generate savings = cond(fs_arm == 1, savings_if_offered, savings_if_not) if fs_sampled
        fslate sat savings (took_up = fs_arm)
        assert e(sample) == fs_sampled
    """)
    expected = finestrat.late(in_memory(baseline), outcome="savings", treatment="took_up")
    assert baseline.e["V"].values.tolist() == expected.vcov.tolist()
    baseline.run("replace fs_arm = 1 - fs_arm if fs_group == 1")
    assert refusal(baseline, "fsassign, verify(design.json)")[0] == 9


def test_assigning_within_matched_groups_needs_no_replace(baseline):
    baseline.run("fsmatch, matchon(age income) size(4) weights(2 .5) id(hhid)")
    groups = baseline.data["fs_group"]
    expected = finestrat.match(
        in_memory(baseline), match_on=["age", "income"], size=4, weights=[2, 0.5], id="hhid", replace=True
    )
    assert baseline.r["objective"] == expected.objective
    baseline.run("fsassign, id(hhid)")
    assert np.array_equal(baseline.data["fs_group"], groups)


def test_a_share_may_be_a_variable(baseline):
    baseline.run("generate double p = cond(female, 1/3, 1/2)\nfsassign, strata(female) share(p)")
    baseline.run("assert reldif(fs_prob, cond(fs_arm, p, 1 - p)) < 1e-12")


def test_reports_leave_the_data_and_the_last_estimate(trial):
    trial.run("fsate savings, assignment(offered) strata(village)")
    before = trial.data.encode(), dict(trial.e)
    trial.run(
        "fsbalance age i.female, assignment(offered)\nfsrandtest savings, assignment(offered) draws(99)"
    )
    assert trial.data.encode() == before[0]
    assert trial.e.keys() == before[1].keys()
    assert "max_std_diff" not in trial.r


@pytest.mark.parametrize("start", ["", "fsexample baseline"])
def test_power_needs_no_data_and_ignores_any(stata, start):
    stata.run(f"{start}\nfspower, effect(.2) r2(.5) level(90)")
    assert stata.r["N"] == finestrat.power(effect=0.2, r2=0.5, level=0.9).to_dict()["n"]


def test_plan_reads_a_pilot_from_a_file(stata):
    stata.run('fsexample pilot\nsave "my pilot"\nfsexample baseline')
    plan = 'fsplan, pilot("my pilot") outcome(savings) assignment(offered) strata(village)'
    names = list(stata.data.columns)
    stata.run(f"{plan} nodata")
    assert list(stata.data.columns) == names
    stata.run(plan)
    assert "fs_plan_share" in stata.data.columns
    assert refusal(stata, plan.replace("my pilot", "no pilot"))[0] == 603


def test_fsexample_keeps_unsaved_work(baseline):
    baseline.run("generate mine = 1")
    assert refusal(baseline, "fsexample trial")[0] == 4
    assert "Did you mean trial?" in refusal(baseline, "fsexample trail, clear")[1]


def test_late_arrivals_join_named_arms_and_a_repeated_seed_warns(baseline):
    options = "id(hhid) seed(7) gen(offer) audit(design.json)"
    baseline.run(f'fsassign in 1/600, strata(village) arms(control "cash grant" loan) {options}')
    first = baseline.data["fs_arm"][:600].copy()
    baseline.run(f"fsassign, extend {options}")
    assert (baseline.data["offer"][:600] == first).all() and baseline.data["fs_batch"][-1] == 2
    assert baseline.data.labels["offer"] == {0: "control", 1: "cash grant", 2: "loan"}
    baseline.run("fsassign, verify(design.json)")
    assert baseline.r["complete"] == 1
    baseline.run("fsdescribe")
    assert baseline.r["design"] == "8 stratified blocks, in 2 batches"
    printed = baseline.run("drop fs_*\nfsassign in 1/600, strata(village) share(1:1:1) id(hhid) seed(7)")
    assert "equals the column offer" in " ".join(printed.split())
