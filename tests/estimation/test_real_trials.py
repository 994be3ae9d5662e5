"""What real trials have: attrition, clusters, leftovers, waves, and several arms and outcomes."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

import finestrat
from tests.estimation.test_group_variances import exactly, groups_formula, stacked
from tests.estimation.trials import ATE, LATE, codes, designed, strata, tuples


def with_attrition(data, seed=0):
    return data.assign(y=data["y"].mask(np.random.default_rng(seed).random(len(data)) < 0.2))


def same(first, second):
    return (first.estimate, first.vcov) == (exactly(second.estimate), exactly(second.vcov))


@pytest.mark.parametrize("arms", [[0, 1], [0, 0, 1], [0, 0, 1, 1, 1]], ids=str)
def test_attrition_keeps_groups_whole(arms):
    data = with_attrition(designed(arms, 61))
    result, by_arm = finestrat.ate(data, outcome="y", vce="groups"), data.groupby("z")["y"]
    score = (data["y"] - by_arm.transform("mean")).fillna(0) / data["y"].notna().groupby(data["z"]).transform(
        "mean"
    )
    assert result.estimate[0] == exactly(by_arm.mean().diff()[1])
    assert result.vcov[0, 0] == exactly(groups_formula(data, score))
    assert list(result.arms["missing"]) == list(by_arm.size() - by_arm.count())
    assert result.n == data["y"].count()


@pytest.mark.parametrize("arms", [[0, 1], [0, 0, 1, 1], [0, 1, 2]], ids=str)
def test_lost_rows_count_as_missing_outcomes(arms):
    data = designed(arms, 60)
    data.loc[(data.index % len(arms) == 0) & (data["s"] % 3 == 0), "y"] = np.nan
    assert same(finestrat.ate(data.dropna(subset="y"), outcome="y"), finestrat.ate(data, outcome="y"))


def test_what_is_left_of_pairs_counts_as_if_the_rows_were_there():
    data = with_attrition(tuples([0, 1], 80))
    result = finestrat.ate(data.dropna(), **ATE)
    assert same(result, finestrat.ate(data[data.groupby("s")["y"].transform("count") > 0], **ATE))
    assert (result.n, result.estimate[0]) == (
        data["y"].count(),
        exactly(data.groupby("z")["y"].mean().diff()[1]),
    )


def test_one_survivor_is_kept():
    data = tuples([0, 1], 30).iloc[1:]
    result = finestrat.ate(data, **ATE)
    assert (result.n, result.estimate[0]) == (59, exactly(data.groupby("z")["y"].mean().diff()[1]))


def test_uneven_attrition_brings_a_warning():
    data = designed([0, 1], 200)
    assert codes(
        finestrat.ate(data.assign(y=data["y"].mask((data["z"] == 1) & (data["s"] % 4 == 0))), outcome="y")
    ) == ["uneven_attrition"]


def test_leftovers_enter_by_their_probabilities():
    data = designed([0, 0, 1], 40)
    leftovers = data[data["z"] == 0].head(2).assign(fs_group=99, fs_set=np.nan, fs_size=2, y=[50.0, 70.0])
    both = pd.concat([data, leftovers])
    result = finestrat.ate(both, outcome="y")
    assert (result.n, result.estimate[0]) == (122, exactly(both.groupby("z")["y"].mean().diff()[1]))
    assert result.std_error[0] > 2 * finestrat.ate(data, outcome="y").std_error[0]


@pytest.mark.parametrize(
    "options",
    [
        {"strata": "small", "share": "1/3"},
        {"strata": "small", "share": "2:1:1"},
        {"strata": "small", "share": "share", "scheme": "srs"},
        {"strata": "region", "match_on": "psi", "share": "2/5"},
    ],
    ids=str,
)
def test_coverage_with_many_uneven_groups(options):
    rng = np.random.default_rng(7)
    covered = []
    for seed in range(400):
        small = rng.integers(200, size=600)
        level = rng.normal(size=200)[small]
        people = {"small": small, "region": small // 4, "psi": level, "share": np.where(level > 0, 0.25, 0.5)}
        data = finestrat.assign(people, seed=seed, **options).data
        data["y"] = 10 + 2 * level + (data["fs_arm"] > 0) * (1 + level) + rng.normal(size=600)
        # The truth is the mean effect in these strata.
        result = finestrat.ate(data, outcome="y")
        covered.append(abs(result.estimate[0] - 1 - level.mean()) < 1.96 * result.std_error[0])
    assert np.mean(covered) > 0.925


def test_a_pair_among_large_blocks():
    data = pd.concat([strata(), tuples([0, 1], 2).head(2).assign(s=77)])
    for vce in ("auto", "groups"):
        result = finestrat.ate(data, **ATE, vce=vce)
        assert (result.n, result.n_strata) == (602, 5)
        assert result.std_error[0] == pytest.approx(finestrat.ate(strata(), **ATE).std_error[0], rel=0.03)


def clustered():
    villages, rng = designed([0, 1], 41), np.random.default_rng(1)
    people = (
        villages.loc[villages.index.repeat(rng.integers(1, 9, len(villages)))]
        .rename_axis("village")
        .reset_index()
    )
    return villages, people.assign(y=people["y"] + rng.normal(size=len(people)), fs_cluster=people["village"])


def test_clusters_weighted_by_person():
    villages, people = clustered()
    means = people.groupby("z")["y"].transform("mean")
    sizes = people.groupby("village").size()
    score = (people["y"] - means).groupby(people["village"]).sum() / sizes.groupby(villages["z"]).transform(
        "mean"
    )
    result = finestrat.ate(people, outcome="y", vce="groups")
    assert result.estimate[0] == exactly(people.groupby("z")["y"].mean().diff()[1])
    assert (result.n_clusters, result.vcov[0, 0]) == (82, exactly(groups_formula(villages, score)))


def test_clusters_weighted_equally_are_their_means():
    villages, people = clustered()
    collapsed = finestrat.ate(villages.assign(y=people.groupby("village")["y"].mean()), outcome="y")
    assert same(finestrat.ate(people, outcome="y", cluster_weights="cluster"), collapsed)


def test_several_rows_for_a_unit_need_cluster():
    people = clustered()[1].drop(columns="fs_cluster")
    with pytest.raises(finestrat.InputError, match="several rows, name its id with cluster"):
        finestrat.ate(people, outcome="y")
    assert same(
        finestrat.ate(people, outcome="y", cluster="village"), finestrat.ate(clustered()[1], outcome="y")
    )


@pytest.mark.parametrize("vce", ["groups", "bai"])
def test_waves_pool_as_in_bai_c6(vce):
    main, pilot = designed([0, 1], 60).assign(fs_rate=0.25), strata((0.5,), n=50, seed=3).drop(columns="s")
    pilot["y"] += 2 * pilot["z"]
    parts = [
        finestrat.ate(main, outcome="y", vce=vce),
        finestrat.ate(pilot, outcome="y", assignment="z", vce="groups"),
    ]
    both = pd.concat([main.assign(wave="main"), pilot.assign(wave="pilot")])
    result, shares = (
        finestrat.ate(both, outcome="y", assignment="z", wave="wave", vce=vce),
        np.array([120, 50]) / 170,
    )
    assert result.estimate[0] == exactly(shares @ [part.estimate[0] for part in parts])
    assert result.vcov[0, 0] == exactly(shares**2 @ [part.vcov[0, 0] for part in parts])


def test_appended_designs_need_wave():
    both = pd.concat([designed([0, 1], 30, seed).assign(wave=seed) for seed in (1, 2)])
    with pytest.raises(finestrat.InputError, match="with wave"):
        finestrat.ate(both, outcome="y")
    assert finestrat.ate(both, outcome="y", wave="wave").n_strata == 60


@pytest.mark.parametrize("data", [designed([0, 1, 2], 41), designed([0, 0, 1, 1, 2, 2], 20)])
@pytest.mark.parametrize("adjust", ["none", "lin"])
def test_a_contrast_is_the_effect_against_another_control(data, adjust):
    options = {"outcome": "y", "covariates": "h1", "adjust": adjust}
    result, other = (
        finestrat.ate(data, **options, contrasts=["2-1"]),
        finestrat.ate(data, **options, control=1),
    )
    assert other.terms == ["0.fs_arm", "2.fs_arm"]
    assert (result.contrasts["estimate"], result.contrasts["std_error"]) == (
        exactly(other.estimate[1:]),
        exactly(other.std_error[1:]),
    )
    literal = [finestrat.ate(data, **options, control=arm, vce="groups").joint_chi2 for arm in (0, 1)]
    assert literal[0] == exactly(literal[1])


@pytest.mark.parametrize("vce", ["groups", "paired", "ipw", "car", "robust", "hc2", "unadjusted"])
def test_covariances_between_outcomes(vce):
    data = designed([0, 1, 2], 41).assign(total=lambda data: data["y"] + data["h1"])
    both, total = (finestrat.ate(data, outcome=names, vce=vce) for names in (["y", "h1"], "total"))
    assert both.terms == ["y:1.fs_arm", "y:2.fs_arm", "h1:1.fs_arm", "h1:2.fs_arm"]
    add = np.hstack([np.eye(2), np.eye(2)])
    assert add @ both.vcov @ add.T == exactly(total.vcov)
    assert both.p_value_holm == exactly(multipletests(both.p_value, method="holm")[1])
    chi2 = both.estimate @ np.linalg.solve(both.vcov, both.estimate)
    assert (both.joint_chi2, both.joint_p_value) == (
        exactly(chi2),
        pytest.approx(stats.chi2.sf(chi2, 4), rel=1e-8),
    )


@pytest.mark.parametrize("data", [tuples([0, 1], 60), strata()])
def test_each_outcome_keeps_its_own_rows(data):
    data = with_attrition(data).assign(other=with_attrition(data, 1)["y"] + data["h2"])
    both = finestrat.late(data, **{**LATE, "outcome": ["y", "other"]})
    for index, name in enumerate(["y", "other"]):
        alone = finestrat.late(data, **{**LATE, "outcome": name})
        assert (both.estimate[index], both.std_error[index]) == (
            exactly(alone.estimate[0]),
            exactly(alone.std_error[0]),
        )
        assert both.n_by_outcome[index] == alone.n


def test_late_for_each_of_several_arms():
    data = designed([0, 1, 2], 60)
    result = finestrat.late(data, outcome="y", treatment="d")
    alone = finestrat.late(data[data["z"] != 1], outcome="y", treatment="d", estimand="sate")
    assert result.estimate[1] == exactly(alone.estimate[0])
    assert finestrat.late(data, outcome="y", treatment="d", estimand="sate").std_error[1] == exactly(
        alone.std_error[0]
    )


def test_design_columns_need_only_the_outcome_after_a_merge():
    pool = finestrat.example("baseline")
    sampled = finestrat.sample(pool, match_on="income", rate="1/2", id="hhid", seed=1).data
    assigned = finestrat.assign(sampled, match_on="income", id="hhid", seed=1).data
    merged = finestrat.example("endline").sample(frac=1, random_state=0).merge(assigned, on="hhid")
    merged["y"] = np.where(merged["fs_arm"] == 1, merged["savings_if_offered"], merged["savings_if_not"])
    result = finestrat.ate(merged, outcome="y")
    assert (result.n, result.vce, result.design) == (600, "groups", "300 pairs, sampled at 0.5")
    assert same(
        result,
        finestrat.ate(
            merged[merged["fs_sampled"] == 1].astype(np.float32).assign(y=merged["y"]), outcome="y"
        ),
    )


def test_another_assignment_column():
    data = stacked(designed([0, 1], 30), designed([0, 1, 1], 30, 1))
    words = data.assign(offer=data["z"].map({0: "Control", 1: "Voucher"}))
    assert same(finestrat.ate(words, outcome="y", assignment="offer"), finestrat.ate(data, outcome="y"))
    assert codes(finestrat.ate(data, outcome="y", assignment="d")) == ["design_ignored"]
    three = designed([0, 1, 2], 40).assign(treated=lambda data: data["z"] > 0)
    assert finestrat.ate(three, outcome="y", assignment="treated", vce="groups").vcov[0, 0] == exactly(
        groups_formula(three.assign(z=1 * three["treated"]), three["y"])
    )


def test_coarser_strata_must_not_hide_varying_shares():
    data = stacked(designed([0, 1], 30), designed([0, 1, 1], 30, 1)).assign(region=1)
    with pytest.raises(finestrat.InputError, match="fs_prob differs within stratum 1"):
        finestrat.ate(data, outcome="y", strata="region")
