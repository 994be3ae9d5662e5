import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import finestrat
from finestrat import InputError
from tests.planning.samples import ROLES, codes, pilot, pool
from tests.support import shell, shell_json

FULL = {**ROLES, "covariates": ["x", "z"], "cost": "cost", "budget": 800, "learner": "ridge"}


def test_sample_and_assign_take_the_columns_as_they_are_and_the_promised_error_comes_true():
    def sd(table):
        return np.sqrt(1 + 8 * table["z"] ** 2)

    rng, baseline = np.random.default_rng(0), pool(1000)
    result = finestrat.plan(baseline, pilot=pilot(6000, treated_sd=sd), vary_share=True, **FULL)
    groups = {"match_on": result.match_on, "distance": result.distance, "leftovers": "random"}
    errors = []
    for seed in range(25):
        sampled = finestrat.sample(result.data, rate="fs_plan_rate", seed=seed, **groups)
        assigned = finestrat.assign(sampled.data, share="fs_plan_share", seed=seed, **groups)
        data, arm = assigned.data, assigned.data["fs_arm"]
        data["y"] = 2 * data["x"] * (1 + arm) + arm + np.where(arm == 1, sd(data), 1) * rng.normal(size=1000)
        errors.append(finestrat.ate(data, outcome="y").std_error[0])
    assert not sampled.notes and not assigned.notes
    assert np.array_equal(data["fs_rate"], data["fs_plan_rate"])
    assert data["fs_prob"][arm == 1] == approx(data["fs_plan_share"][arm == 1])
    assert np.mean(errors) == approx(result.std_error, rel=0.06)


def test_the_users_table_is_left_alone_and_an_earlier_plan_is_protected():
    baseline = pd.DataFrame(pool(600), index=np.arange(600)[::-1])
    first = finestrat.plan(baseline, pilot=pilot(400), **FULL).data
    assert list(baseline) == ["x", "z", "s", "cost"] and first[list(baseline)].equals(baseline)
    with pytest.raises(InputError, match="Give replace"):
        finestrat.plan(first, budget=100)
    again = finestrat.plan(first, budget=100, replace=True)
    assert again.data["fs_plan_rate"].to_numpy() == approx(1 / 6)
    assert "fs_plan_index and fs_plan_matched_on: left from an earlier plan" in again.notes[0]
    assert again.data["fs_plan_index"].isna().all()


def test_without_baseline_data_it_only_reports():
    result = finestrat.plan(pilot=pilot(400), strata="s", **ROLES)
    assert result.data is None and result.to_dict()["n"] is None and "Next" not in result.summary()


def test_the_order_of_rows_does_not_matter():
    data, baseline = pilot(400, treated_sd=lambda t: 2 + t["x"]), pool(600)
    first = finestrat.plan(baseline, pilot=data, strata="s", **FULL)
    turned = [{name: values[::-1] for name, values in table.items()} for table in (baseline, data)]
    second = finestrat.plan(turned[0], pilot=turned[1], strata="s", **FULL)
    for name in ("fs_plan_rate", "fs_plan_share", "fs_plan_index"):
        assert second.data[name][::-1] == approx(first.data[name])


def test_missing_values_are_noted():
    data, baseline = pilot(400), pool(600)
    data["y"][:7], baseline["x"][0] = np.nan, np.nan
    result = finestrat.plan(baseline, pilot=data, **FULL)
    assert "7 rows without y or a" in result.notes[0] and "Where x is missing" in result.notes[1]
    assert result.to_dict()["n_pilot"] == 393 and np.isfinite(result.data["fs_plan_index"]).all()


def test_the_control_arm_can_be_named():
    data = pilot(2000, treated_sd=lambda t: 3, slope=0)
    data["a"] = np.array(["usual", "new"])[data["a"]]
    assert finestrat.plan(pilot=data, control="usual", **ROLES).share == 3 / 4
    assert finestrat.plan(pilot=data, control="new", **ROLES).share == 1 / 4


@pytest.mark.parametrize(
    ("n", "options", "words"),
    [
        (40, {}, "20 units in its smaller arm, and 30"),
        (72, {"strata": "s"}, "for 4 strata"),
        (400, {"treatment": "rare"}, "compliance at"),
    ],
)
def test_a_small_pilot_is_warned_of(n, options, words):
    data = pilot(n) | {"rare": np.isin(np.arange(n), (1, 3, 5))}
    with pytest.warns(finestrat.FinestratWarning, match=words):
        assert codes(finestrat.plan(pilot=data, **ROLES, **options)) == ["small_pilot"]


def test_a_covariate_in_other_units_is_warned_of():
    data, baseline = pilot(400), pool(600)
    result = finestrat.plan(
        baseline | {"x": 1000 * (baseline["x"] + 5)}, pilot=data | {"x": data["x"] + 5}, **FULL
    )
    assert codes(result) == ["pilot_differs"]


def test_strata_that_the_budget_cannot_fill_are_warned_of():
    for budget, expected in ((12, ["thin_strata"]), (40, [])):
        assert (
            codes(finestrat.plan(pool(600), pilot=pilot(400), strata="s", budget=budget, **ROLES)) == expected
        )


def first_is(value):
    return lambda values: np.r_[value, values[1:]]


@pytest.mark.parametrize(
    ("in_baseline", "in_pilot", "options", "words"),
    [
        ({"cost": first_is(0)}, {}, {}, "cost must be above 0 for every unit, but it is 0 in row 1"),
        ({"cost": first_is(-2)}, {}, {}, "it is -2 in row 1"),
        ({"cost": first_is(np.nan)}, {}, {}, "it is missing in row 1"),
        ({}, {}, {"cost": 0}, "cost is 0; it must be above 0"),
        ({}, {}, {"budget": 0.5}, "buys nobody: the cheapest unit costs 1"),
        ({}, {}, {"budget": -1}, "buys nobody"),
        ({}, {}, {"budget": 3}, "needs at least 4"),
        ({}, {}, {"budget": None}, "leave out cost"),
        ({"z": None}, {}, {}, r"covariates \(in the baseline data\): the data has no column z"),
        ({}, {"z": None}, {}, r"covariates \(in the pilot\): the data has no column z"),
        (
            {"z": lambda z: np.where(z > 0, "high", "low")},
            {},
            {},
            "z is numeric in the pilot but categorical",
        ),
        ({"s": lambda s: s + 10}, {}, {"covariates": "i.s"}, "but the pilot has only 0, 1, 2 and 3"),
        ({"z": lambda z: z * np.nan}, {}, {}, "z is missing in every row of the baseline data"),
        ({"s": first_is(9)}, {}, {"strata": "s"}, "The pilot lacks 1 stratum of the baseline data: s 9"),
        ({"s": first_is(np.nan)}, {}, {"strata": "s"}, "s is missing in 1 row of the baseline data"),
        ({"s": first_is(9)}, {"s": first_is(9)}, {"strata": "s"}, "no treated unit with s 9"),
        ({}, {"a": first_is(2)}, {}, "1 usable row in one of the 3 arms of a"),
        ({}, {"a": np.zeros_like}, {}, "a holds 0; planning needs from two"),
        ({}, {}, {"treatment": "s"}, "s holds 0, 1, 2 and 3; it must be 0 or 1"),
        ({}, {"s": np.zeros_like}, {"treatment": "s"}, "no compliers"),
        ({}, {}, {"treatment": "a", "assignment": None}, "need assignment"),
        ({}, {"y": np.ones_like}, {}, "y does not vary"),
        ({}, {"y": lambda y: np.where(np.arange(400) < 5, y, np.nan)}, {}, "2 usable rows in an arm"),
        ({}, {"y": lambda _: pilot(400)["x"]}, {"learner": "linear"}, "predict y exactly"),
        ({}, {}, {"covariates": "y"}, "y is not known before assignment"),
        ({}, {}, {"outcome": None}, "Give outcome"),
        ({}, {}, {"share": 1}, "share is 1; it must be above 0 and below 1"),
        ({}, {}, {"share": "half"}, "such as 0.5 or 1/3"),
        ({}, {}, {"share": 0.5, "vary_share": True}, "Give one of them"),
        ({}, {}, {"learner": "forrest"}, "Did you mean forest"),
        ({}, {}, {"pilot": None}, "leave out outcome, assignment and covariates"),
        ({}, {}, {"data": None}, "budget needs the baseline data"),
        ({}, {}, {"pilot": None, "cost": None, "budget": None}, "needs a pilot"),
    ],
)
def test_bad_input_is_refused_in_plain_words(in_baseline, in_pilot, options, words):
    baseline, data = (
        {
            name: changes.get(name, np.copy)(values)
            for name, values in table.items()
            if changes.get(name, True)
        }
        for table, changes in ((pool(600), in_baseline), (pilot(400), in_pilot))
    )
    with pytest.raises(InputError, match=words):
        finestrat.plan(**{"data": baseline, "pilot": data, **FULL, **options})


def test_pilots_that_rows_cannot_stand_for_are_refused():
    data = pilot(400)
    with pytest.raises(InputError, match="one unit in an arm"):
        finestrat.plan(pilot=data | {"pair": np.arange(400) // 2}, strata="pair", **ROLES)
    with pytest.raises(InputError, match="The pilot has no rows"):
        finestrat.plan(pilot=pilot(0), **ROLES)
    with pytest.raises(InputError, match="a differs within fs_cluster"):
        finestrat.plan(pilot=data | {"fs_cluster": data["s"]}, **ROLES)
    with pytest.raises(InputError, match="too few for a regression"):
        finestrat.plan(pilot=pilot(8), covariates=["x", "z"], **ROLES)


def test_from_the_shell_the_columns_survive_a_file(tmp_path):
    baseline, trial, planned = (tmp_path / name for name in ("baseline.csv", "pilot.dta", "planned.dta"))
    finestrat.write(pool(600), baseline)
    finestrat.write(pilot(400), trial)
    done = shell(
        *(
            "plan",
            baseline,
            "--pilot",
            trial,
            "--outcome",
            "y",
            "--assignment",
            "a",
            "--covariates",
            "x",
            "z",
        ),
        *("--cost", "cost", "--budget", 800, "--learner", "ridge", "--out", planned),
    )
    expected = finestrat.plan(pool(600), pilot=pilot(400), **FULL)
    assert done.returncode == 0 and expected.summary() in done.stdout
    assert json.loads(planned.with_name("planned.dta.audit.json").read_text()) == expected.audit
    drawn = shell_json("sample", planned, "--rate", "fs_plan_rate", "--seed", 1)
    assert drawn["rate"] == list(expected.rates["fraction"])


@pytest.mark.parametrize(
    ("learner", "covariates"), [("forest", ["x", "z"]), ("forest", "i.s"), ("linear", ["x", "z"])]
)
def test_the_order_of_rows_plays_no_part(learner, covariates):
    def shuffled(table):
        order = np.random.default_rng(0).permutation(len(table["x"]))
        return {name: values[order] for name, values in table.items()}

    options = {"covariates": covariates, "learner": learner, "cost": "cost", "budget": 600, **ROLES}
    data, baseline = pilot(300, treated_sd=lambda t: 1 + 3 * (t["x"] > 0)), pool(600)
    data["y"] += 2 * data["s"]
    first = finestrat.plan(baseline, pilot=data, vary_share=True, **options)
    second = finestrat.plan(shuffled(baseline), pilot=shuffled(data), vary_share=True, **options)
    assert second.gain == approx(first.gain, rel=1e-6)
    for name, values in shuffled(first.data).items():
        # The rows take turns to hold the codes of the matching variables.
        assert name == "fs_plan_matched_on" or np.array_equal(second.data[name], values), name


def test_a_pilot_is_read_as_the_estimates_read_it():
    rng = np.random.default_rng(0)
    people = {"site": np.arange(300) % 2, "share": np.where(np.arange(300) % 2, 1 / 3, 2 / 3)}
    drawn = finestrat.assign(people, strata="site", share="share", seed=1).data
    drawn["y"] = 20 * drawn["site"] + drawn["fs_arm"] + rng.normal(size=300)
    effect = finestrat.ate(drawn, outcome="y").estimate[0]
    renamed = {name.replace("fs_", "preload/fs_"): column for name, column in drawn.items()}
    own = {"z": drawn["fs_arm"], "p": drawn["share"], "y": drawn["y"]}
    for table, options in (
        (drawn | {"fs_prob": drawn["fs_prob"].round(2)}, {}),
        (renamed, {}),
        (own, {"assignment": "z", "probability": "p"}),
    ):
        assert finestrat.plan(pilot=table, outcome="y", **options).to_dict()["pilot_effect"] == pytest.approx(
            effect
        )
