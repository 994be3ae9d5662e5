"""A design that comes back renamed, rounded or doubled, and is then drawn on or analysed."""

import numpy as np
import pandas as pd
import pytest

import finestrat
from tests.estimation.trials import codes

BASELINE, VILLAGES = finestrat.example("baseline")[:300], finestrat.example("villages")
RENAMINGS = {"prefix": "preload/{}".format, "merge": "{}_x".format, "upper": str.upper}


def renamed(data, rename=RENAMINGS["prefix"]):
    return data.rename(columns=lambda name: rename(name) if name.startswith("fs_") else name)


def first_batch(**options):
    return finestrat.assign(BASELINE[:240], match_on="income", id="hhid", seed=1, **options).data


def extended(data, start=240, **options):
    return finestrat.assign(pd.concat([data, BASELINE[start:]]), extend=True, seed=2, **options)


@pytest.mark.parametrize("how", [*RENAMINGS, "both sides of a merge"])
def test_a_renamed_factorial_keeps_its_main_effects(how):
    twice = VILLAGES.merge(VILLAGES.filter(regex="fs_|hhid"), on="hhid")
    found = finestrat.ate(renamed(VILLAGES, RENAMINGS[how]) if how in RENAMINGS else twice, outcome="savings")
    assert found.terms == ["account", "training", "account#training"] and not found.warnings
    assert found.estimate == pytest.approx(finestrat.ate(VILLAGES, outcome="savings").estimate)


def test_a_factorials_arms_are_named_when_each_is_compared_with_control():
    found = finestrat.ate(VILLAGES, outcome="savings", assignment="fs_arm")
    assert "3 is account + training" in found.notes[0] and "account + training" in finestrat.table(found)


def test_a_new_draw_beside_a_renamed_one_warns_then_and_later():
    again = finestrat.assign(renamed(first_batch()), seed=2)
    assert "draw_replaced" in codes(again)
    assert "preload/fs_arm holds other arms" in finestrat.ate(again.data, outcome="age").warnings[0].message
    assert not finestrat.ate(again.data, outcome="age", assignment="fs_arm").warnings


def test_a_renamed_design_is_extended():
    plain, other = extended(first_batch()).data, extended(renamed(first_batch())).data
    assert other["preload/fs_arm"].tolist() == plain["fs_arm"].tolist()
    assert finestrat.ate(other, outcome="age").std_error == finestrat.ate(plain, outcome="age").std_error


@pytest.mark.parametrize("options", [{"share": "1/8"}, {"share": "1:1:1"}, {"share": "4:1:1"}, {"size": 4}])
def test_a_rounded_design_is_extended_as_it_was_drawn(options):
    first = first_batch(**options)
    found = extended(first.round({"fs_prob": 2})).data[240:]
    assert set(found["fs_prob"].round(9)) == set(first["fs_prob"].round(9))
    assert found["fs_size"].max() == first["fs_size"].max()


def test_extend_without_id_warns_of_units_that_it_has_seen():
    first = first_batch()
    assert not extended(first).warnings
    assert "10 late rows repeat the hhid" in extended(first, 230).warnings[0].message
    doubled = pd.concat([first, first[:3]])
    assert "3 rows repeat the fs_unit" in extended(doubled).warnings[0].message
    assert "repeated_ids" in codes(finestrat.describe(doubled))


def test_a_copy_of_the_arms_is_not_left_behind_in_silence():
    first = first_batch(generate="offer")
    assert "offer equalled fs_arm" in extended(first).warnings[0].message
    assert not extended(first, generate="offer").warnings


@pytest.mark.parametrize("rate", [1 / 30, 1 / 12, 1 / 3, 1 / 7])
@pytest.mark.parametrize("size", [200, 610, 5000])
def test_a_rounded_rate_is_recovered_or_warned_of(rate, size):
    rng, stratum = np.random.default_rng(size), np.arange(size) % 4
    pool = pd.DataFrame({"s": stratum, "rate": np.where(stratum < 2, rate, 0.5), "y": rng.normal(size=size)})
    sampled = finestrat.sample(pool, rate="rate", strata="s", seed=1).data
    data = finestrat.assign(sampled, seed=2).data
    exact, rounded = (finestrat.ate(each, outcome="y") for each in (data, data.round({"fs_rate": 2})))
    as_realised = data["fs_sampled"][stratum < 2].mean() == pytest.approx(round(rate, 2))
    assert not exact.warnings
    assert (
        rounded.estimate == pytest.approx(exact.estimate) or "design_rounded" in codes(rounded) or as_realised
    )


@pytest.mark.parametrize(("label", "summary"), [("Total", "sum"), ("Average", "mean")])
def test_a_summary_is_found_by_a_label_in_any_column(label, summary):
    people = BASELINE[:40].assign(name="someone")
    last = people[["age", "income"]].agg([summary]).assign(name=label)
    assert "summary_rows" in codes(finestrat.assign(pd.concat([people, last]), seed=1))
