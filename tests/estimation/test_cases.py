"""Small simulated files that release 0.1.0 got wrong or refused. The right values are from regressions."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import finestrat
from tests.estimation.trials import ATE, codes


def case(name):
    return pd.read_csv(Path(__file__).with_name("cases") / f"{name}.csv")


def about(value, places=5):
    return pytest.approx(value, abs=0.51 * 10**-places)


def test_a_lottery_that_everybody_won():
    result = finestrat.ate(case("lotteries"), outcome="y", assignment="won", strata="lottery")
    assert (result.estimate[0], codes(result)) == (about(0.950, 3), ["strata_left_out"])
    assert "(19)" in result.warnings[0].message and "probability" in result.warnings[0].message


def test_probabilities_of_ones_own():
    data, options = case("own_probabilities"), {"outcome": "y", "assignment": "z", "scheme": "srs"}
    assert "design_ignored" in codes(finestrat.ate(data, **options))
    assert finestrat.ate(data, **options, probability="p").estimate[0] == about(0.91129)
    assert finestrat.ate(data, **options, strata="p", estimator="sfe").estimate[0] == about(1.027, 3)
    assert finestrat.ate(data, **options, strata="p").estimate[0] == pytest.approx(1.027, abs=0.1)


def test_fixed_effects_keep_a_stratum_with_one_arm():
    options = {"covariates": "x", "estimator": "sfe", "vce": "robust", "small": True}
    result = finestrat.ate(case("sfe_one_arm"), **ATE, **options)
    assert (result.estimate[0], result.std_error[0]) == (about(0.98250), about(0.29824))


def test_take_up_that_is_blank_for_controls():
    with pytest.raises(finestrat.InputError, match="took is blank for every control"):
        finestrat.late(case("takeup_blank"), **ATE, treatment="took")


def test_survey_rounds_named_as_waves():
    with pytest.raises(finestrat.InputError, match="cluster"):
        finestrat.ate(case("panel"), outcome="y", wave="survey_wave")
    assert finestrat.ate(case("panel"), outcome="y", cluster="id").std_error[0] == pytest.approx(1.3, abs=0.1)


def test_two_draws_of_clusters_appended():
    with pytest.raises(finestrat.InputError, match="with wave") as refusal:
        finestrat.ate(case("cluster_waves"), outcome="y")
    assert "vce cluster" not in str(refusal.value)
    assert finestrat.ate(case("cluster_waves"), outcome="y", wave="w").estimate[0] == about(10, 2)


def test_as_many_slopes_as_pairs():
    covariates = [f"h{number}" for number in range(8)]
    result = finestrat.ate(case("noise"), outcome="y", assignment="a", strata="g", covariates=covariates)
    assert result.p_value[0] > 0.05


def test_the_conventional_error_is_that_of_regress():
    assert finestrat.ate(case("sfe_pairs"), **ATE, estimator="sfe").robust_std_error[0] == about(0.31671)


@pytest.mark.parametrize(
    ("name", "options"),
    [("design_rounded", {}), ("design_prefixed", {}), ("design_prefixed", {"assignment": "preload/fs_arm"})],
)
def test_a_design_that_came_back_changed(name, options):
    result, exact = (
        finestrat.ate(case(name), outcome="y", **options),
        finestrat.ate(case("design_exact"), outcome="y"),
    )
    assert (result.estimate[0], result.std_error[0]) == (about(9.65167), pytest.approx(exact.std_error[0]))


def test_doubled_rows_that_lost_rows_hide():
    data = case("doubled_rows")
    assert "repeated_ids" in codes(finestrat.ate(data, outcome="savings"))
    assert "repeated_ids" in codes(finestrat.balance(data, covariates="savings"))
    once = finestrat.ate(data.drop_duplicates(), outcome="savings")
    assert once.estimate[0] == about(-0.825, 3) and "repeated_ids" not in codes(once)


def test_subgroups():
    assert finestrat.ate(case("subgroups"), **ATE, by="f").heterogeneity["estimate"] == about([0.820], 3)


def test_an_interaction_as_a_contrast_and_from_two_columns():
    data = case("factorial")
    assert finestrat.ate(data, **ATE, contrasts="3 - 2 - 1 + 0").contrasts["estimate"] == about([1.53333])
    result = finestrat.ate(
        data.assign(a=data["z"] % 2, b=data["z"] // 2), **{**ATE, "assignment": ["a", "b"]}
    )
    means = data.groupby("z")["y"].mean().to_numpy()
    assert result.terms == ["a", "b", "a#b"]
    assert result.estimate == about(
        np.array([[-0.5, 0.5, -0.5, 0.5], [-0.5, -0.5, 0.5, 0.5], [1, -1, -1, 1]]) @ means
    )


def test_a_dose():
    with pytest.raises(finestrat.InputError, match="add dose"):
        finestrat.late(case("dose"), **ATE, treatment="dose")
    assert finestrat.late(case("dose"), **ATE, treatment="dose", dose=True).estimate[0] == about(2.97778)


def test_each_outcome_with_its_own_baseline():
    options = {**ATE, "outcome": ["y1", "y2"], "baseline": ["b1", "b2"], "estimator": "sfe"}
    result = finestrat.ate(case("own_baselines"), **options)
    assert (result.estimate, result.n_by_outcome) == (about([0.91795, 0.41441]), [48, 38])
