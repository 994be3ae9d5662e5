"""Data that would give a wrong number in silence under simpler rules."""

import numpy as np
import pandas as pd
import pytest

import finestrat
from tests.estimation.test_real_trials import clustered, same
from tests.estimation.trials import ATE, LATE, codes, designed, strata, tuples


def blocks(rng, size, treated):
    """Strata of one size, with these numbers treated."""
    z = rng.random((len(treated), size)).argsort(axis=1) < np.array(treated)[:, None]
    return pd.DataFrame({"s": np.repeat(np.arange(len(treated)), size), "z": z.ravel().astype(int)})


def coverage(trial, draws=300, **options):
    """Of a true effect of zero."""
    rng = np.random.default_rng(1)
    results = [finestrat.ate(trial(rng), **options) for _ in range(draws)]
    return np.mean([result.conf_low[0] <= 0 <= result.conf_high[0] for result in results])


@pytest.mark.parametrize("sizes_saved", [True, False])
def test_a_subgroup_that_is_rare_in_most_large_strata(sizes_saved):
    def trial(rng):
        data = blocks(rng, 30, [6] * 200)
        common = data["s"] < 50
        data = data.assign(fs_arm=data["z"], fs_group=data["s"], fs_prob=np.where(data["z"], 0.2, 0.8))
        data = data.assign(y=2 * common + rng.normal(size=6000), **({"fs_size": 30} if sizes_saved else {}))
        return data[rng.random(6000) < np.where(common, 0.6, 0.05)]

    assert coverage(trial, outcome="y") > 0.91


def test_a_subgroup_of_a_stratified_sample():
    def trial(rng):
        data = blocks(rng, 100, [50] * 10)
        data = data.assign(
            fs_arm=data["z"], fs_group=data["s"], fs_size=100, fs_prob=0.5, fs_rate=0.1, fs_pool=1e4
        )
        return data.assign(y=data["z"] * (data["s"] - 4.5) + rng.normal(size=1000) / 2).sample(
            frac=0.4, random_state=rng
        )

    assert coverage(trial, outcome="y") > 0.91


def test_broken_groups_with_different_shares_are_not_pooled():
    def trial(rng):
        data = blocks(rng, 4, [1] * 150 + [3] * 150)
        return data.assign(y=2 * (data["s"] >= 150) + rng.normal(size=1200)).sample(
            frac=0.8, random_state=rng
        )

    assert coverage(trial, 100, **ATE) > 0.91
    assert codes(finestrat.ate(trial(np.random.default_rng(0)), **ATE)) == ["strata_left_out"]


@pytest.mark.parametrize(("size", "treated"), [(4, (1, 3)), (6, (2, 4)), (12, (4, 8))])
def test_shares_that_differ_between_small_strata(size, treated):
    data = blocks(np.random.default_rng(0), size, treated * 100).assign(y=np.arange(200 * size) % 7)
    assert codes(finestrat.ate(data, **ATE, estimator="2s")) == ["shares_differ"]


def test_shares_that_differ_between_pairs_and_triples_but_not_by_rounding_or_loss():
    mixed = pd.concat([tuples([0, 1], 300), tuples([0, 0, 1], 300).eval("s = s + 1000")])
    assert codes(finestrat.ate(mixed, **ATE, estimator="2s")) == ["shares_differ"]
    rng = np.random.default_rng(0)
    for size in (2, 3, 5) * 10:
        data = blocks(rng, size, size // 2 + size % 2 * rng.integers(2, size=200)).assign(
            y=rng.normal(size=200 * size)
        )
        result = finestrat.ate(data.sample(frac=0.8, random_state=rng), **ATE, estimator="2s")
        assert set(codes(result)) <= {"strata_left_out"}


def test_2s_after_attrition_in_blocks():
    rng = np.random.default_rng(0)
    data = blocks(rng, 100, [50] * 10)
    data["y"] = data["s"] + rng.normal(size=1000)
    assert codes(finestrat.ate(data, **ATE, estimator="2s")) == []
    data["y"] = data["y"].mask(rng.random(1000) < 0.3)
    assert codes(finestrat.ate(data, **ATE, estimator="2s")) == ["imbalance"]
    assert (
        codes(finestrat.ate(data, **ATE))
        == codes(finestrat.ate(data, **ATE, estimator="2s", scheme="srs"))
        == []
    )


def test_noisy_pairs_beside_a_huge_stratum():
    data = pd.concat([strata((0.5,), n=2000), tuples([0, 1], 50).eval("s = s + 1").eval("y = 10 * y")])
    result = finestrat.ate(data, **ATE)
    assert (result.vce, codes(result)) == ("car", ["small_strata"])


def test_a_small_arm():
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 10))).add_prefix("x")
    data = strata((0.05,), n=1000).join(noise)
    assert codes(finestrat.ate(data, **ATE, covariates=list(noise), vce="car")) == ["few_units"]
    villages = data.assign(village=data.index % 80, z=data.index % 80 < 4)
    assert "few_clusters" in codes(finestrat.ate(villages, **ATE, cluster="village", vce="groups"))


def test_survey_rounds_are_not_waves():
    panel = pd.concat([designed([0, 1], 30).assign(id=range(60), round=each) for each in range(3)])
    with pytest.raises(finestrat.InputError, match="survey rounds of the same units"):
        finestrat.ate(panel, outcome="y", cluster="id", wave="round")
    assert same(
        finestrat.ate(panel, outcome="y", cluster="id"), finestrat.ate(designed([0, 1], 30), outcome="y")
    )


@pytest.mark.parametrize("options", [{"strata": "region"}, {"assignment": "any"}], ids=str)
def test_doubled_rows_are_found_whatever_is_named(options):
    data = designed([0, 1, 2], 30).eval("region = s // 10").eval("any = z > 0")
    with pytest.raises(finestrat.InputError, match="drawn with 3 units but now has 6"):
        finestrat.ate(pd.concat([data, data]), outcome="y", **options)


def test_naming_the_saved_groups_by_another_column_keeps_the_design():
    data = designed([0, 1], 40).assign(pair=lambda data: "p" + data["s"].astype(str))
    expected = finestrat.ate(data, outcome="y")
    assert same(finestrat.ate(data, outcome="y", strata="pair"), expected)
    assert same(finestrat.ate(data.assign(fs_group=data["pair"]), outcome="y"), expected)


def test_a_sparse_outcome_beside_a_full_one():
    data = strata((0.5,) * 20, n=1200)
    data["sparse"] = data["y"].where(data.groupby(["s", "z"]).cumcount() < 3)
    alone, both = (finestrat.ate(data, **{**ATE, "outcome": names}) for names in ("sparse", ["y", "sparse"]))
    assert (both.vce, both.std_error[1]) == ("groups", pytest.approx(alone.std_error[0]))


@pytest.mark.parametrize("options", [{"share": "1:1:1"}, {"scheme": "srs", "share": "1/7"}], ids=str)
def test_one_small_group_with_a_row_deleted(options):
    data = pd.DataFrame(
        finestrat.assign({"y": np.random.default_rng(0).normal(size=28)}, seed=2, **options).data
    )
    result = finestrat.ate(data.iloc[1:], outcome="y")
    assert result.std_error == pytest.approx(result.robust_std_error, rel=0.1)


def test_uneven_attrition_in_deleted_rows_and_in_clusters():
    data = designed([0, 1], 200)
    assert codes(finestrat.ate(data[(data["z"] == 1) | (data["s"] % 3 > 0)], outcome="y")) == [
        "uneven_attrition"
    ]
    people = clustered()[1]
    gone = np.random.default_rng(0).random(len(people)) < np.where(people["z"], 0.3, 0.03)
    assert codes(finestrat.ate(people.assign(y=people["y"].mask(gone)), outcome="y")) == ["uneven_attrition"]


def test_a_category_that_one_arm_lacks_may_have_any_label():
    data = strata()
    data["kind"] = np.where((data["h2"] > 2) & (data["z"] == 1), "a", np.where(data["h1"] > 0, "b", "c"))
    relabelled = data.assign(kind=data["kind"].map({"a": "z", "b": "y", "c": "x"}))
    assert same(*(finestrat.ate(each, **ATE, covariates=["kind", "h1"]) for each in (data, relabelled)))


def test_a_conventional_variance_clustered_on_groups_of_clusters():
    people = clustered()[1]
    result = finestrat.ate(people, outcome="y", vce="cluster", cluster="fs_group")
    plain = finestrat.ivreg(people, outcome="y", covariates="z", cluster="fs_group")
    assert (result.estimate[0], result.std_error[0]) == pytest.approx((plain.estimate[0], plain.std_error[0]))


def test_randtest_needs_no_compliers():
    data = tuples([0, 1], 8).assign(d=0.0)
    result = finestrat.randtest(data, **LATE, null=3)
    assert (
        result.to_dict()["estimate"] == [None] and result.p_value == finestrat.randtest(data, **ATE).p_value
    )


def test_design_columns_that_a_merge_lost_or_spoiled():
    data = designed([0, 1], 40)
    assert codes(finestrat.ate(data[["y", "fs_arm"]], outcome="y")) == ["design_ignored"]
    assert codes(finestrat.ate(data.assign(fs_sampled=1), outcome="y")) == ["design_ignored"]
    assert codes(finestrat.ate(data.assign(fs_arm=data["z"].mask(data["s"] == 3, 1)), outcome="y")) == [
        "design_changed"
    ]
    merged = data.merge(data[["psi", "fs_arm"]], on="psi")
    assert same(finestrat.ate(merged, outcome="y"), finestrat.ate(data, outcome="y"))
    with pytest.raises(finestrat.InputError, match="fs_arm_x and fs_arm_y"):
        finestrat.ate(merged.assign(fs_arm_y=1 - merged["fs_arm_y"]), outcome="y")
    with pytest.raises(finestrat.InputError, match="must stay missing"):
        finestrat.ate(data.reindex(range(90)).fillna(0), outcome="y")
    with pytest.raises(finestrat.InputError, match=r"result\.data"):
        finestrat.ate(finestrat.assign({"y": np.arange(9.0)}, seed=1), outcome="y")


def test_treatment_and_assignment_swapped():
    trial = finestrat.example("trial")
    result = finestrat.late(
        trial, outcome="savings", treatment="offered", assignment="took_up", strata="village"
    )
    assert codes(result) == ["roles_swapped"]
