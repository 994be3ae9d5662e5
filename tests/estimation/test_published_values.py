"""Real data whose answers others have published or computed independently."""

import numpy as np
import pandas as pd
import pytest

import finestrat
from tests.support import real_data, shell

UGANDA = {"outcome": "X7", "treatment": "takeup", "assignment": "assigned", "strata": "stratum"}
PERU = {"outcome": "gradesq34", "assignment": "treatment", "control": 3, "strata": "class_level"}


def digits(value, places=7):
    return pytest.approx(value, abs=0.5001 * 10**-places, rel=0)


def uganda(trimmed):
    data = pd.read_csv(real_data("uganda.csv"))
    observed = data.dropna(subset="X7")
    return observed[observed.groupby("stratum")["X7"].transform("size") >= 10] if trimmed else data


@pytest.mark.parametrize(
    ("trimmed", "n", "estimator", "estimate", "blocks", "coin_flips"),
    [
        (True, 1968, "sat", 20.5577389, 3.0667814, 3.0667814),
        (True, 1968, "sfe", 20.5575811, 3.0667814, 3.0668281),
        (True, 1968, "2s", 20.6137631, 3.0667814, 3.1230942),
        (False, 2023, "sat", 20.6066536, 3.0027128, 3.0027128),
        (False, 2023, "sfe", 20.6010275, 3.0027128, 3.0032103),
        (False, 2023, "2s", 20.6660563, 3.0027128, 3.0611261),
    ],
)
def test_uganda(trimmed, n, estimator, estimate, blocks, coin_flips):
    for scheme, error in (("sbr", blocks), ("srs", coin_flips)):
        options = {**UGANDA, "estimator": estimator, "scheme": scheme}
        result, default = (finestrat.late(uganda(trimmed), **options, vce=vce) for vce in ("car", "auto"))
        assert (result.n, result.warnings, default.vce, default.warnings) == (n, [], "car", [])
        assert (result.estimate[0], result.std_error[0]) == (digits(estimate), digits(error))
        assert default.estimate == result.estimate and error < default.std_error[0] < 1.015 * error


def test_uganda_with_covariates():
    data, covariates = uganda(True), ["X5", "X6", "X28"]
    ours = finestrat.late(data, **UGANDA, covariates=covariates, estimator="sfe", vce="robust")
    conventional = finestrat.ivreg(
        data,
        outcome="X7",
        endog="takeup",
        instruments="assigned",
        covariates=[*covariates, "i.stratum"],
        vce="robust",
    )
    for result in (ours, conventional):
        assert (result.estimate[0], result.std_error[0]) == (digits(21.1544145), digits(3.0151296))
    assert finestrat.late(data, **UGANDA, covariates=covariates, adjust="stratum").estimate == digits(
        [22.1605], 4
    )


def test_uganda_stratum_without_take_up_has_no_late_of_its_own():
    table = finestrat.late(uganda(False), **UGANDA).by_stratum.to_frame().set_index("stratum")
    assert table.loc["9", "first_stage"] == 0
    assert np.isnan(table.loc["9", "estimate"])


def test_uganda_in_the_shell():
    done = shell(
        "late",
        real_data("uganda.csv"),
        "--vce",
        "car",
        *(word for key in UGANDA for word in (f"--{key}", UGANDA[key])),
    )
    assert "20.6067 (3.0027)" in done.stdout


@pytest.mark.parametrize(
    ("options", "errors"),
    [
        ({"vce": "car", "small": True}, [0.2064541, 0.2065146]),
        ({"vce": "car"}, [0.1991734, 0.1994170]),
        ({"vce": "groups"}, [0.2037758, 0.2037733]),
    ],
)
def test_peru(options, errors):
    result = finestrat.ate(finestrat.read(real_data("peru_iron.csv")), **PERU, **options)
    assert result.terms == ["1.treatment", "2.treatment"]
    assert (result.estimate, result.std_error) == (digits([-0.0511297, 0.4090337]), digits(errors))


def test_peru_with_a_regression_in_each_stratum():
    data = finestrat.read(real_data("peru_iron.csv"))
    result = finestrat.ate(data, **PERU, covariates=["pills_taken", "age_months"], adjust="stratum")
    assert result.estimate == digits([-0.0286159, 0.3460869])


def test_israel_paired_schools():
    path = real_data("israel_awards.dta")
    options = {"outcome": "zakaibag", "assignment": "treated", "strata": "pair", "cluster": "school_id"}
    result = finestrat.ate(finestrat.read(path), **options, cluster_weights="cluster")
    assert (result.n, result.n_clusters, result.n_strata, result.vce) == (3821, 39, 19, "paired")
    assert result.warnings == [] and 10 < result.df <= 18
    pupils = pd.read_stata(path, convert_categoricals=False).astype({"zakaibag": float})
    schools = pupils.groupby("school_id")[["zakaibag", "treated", "pair"]].mean()
    means = schools.pivot_table("zakaibag", "pair", "treated")
    assert result.estimate[0] == pytest.approx(
        np.average(means[1] - means[0], weights=schools.groupby("pair").size())
    )


@pytest.mark.parametrize(
    ("options", "variances"),
    [
        ({}, [".0001602", "2.2793852", "5.2396632"]),
        ({"vce": "robust"}, [".00015781", "2.2003453", "4.7873499"]),
        ({"cluster": "cyl"}, [".00004096", ".7950331", ".31612954"]),
        ({"weights": "w", "vce": "robust"}, [".00014704", "2.0834808", "4.5677404"]),
    ],
)
def test_mtcars_against_stata(options, variances):
    # Stata held the data, and the weights made from it, as it read them: in single precision.
    cars = pd.read_csv(real_data("mtcars.csv")).select_dtypes("number").astype(np.float32).astype(float)
    data = cars.assign(w=(cars["drat"] / 5).astype(np.float32))
    result = finestrat.ivreg(
        data, outcome="mpg", endog=["hp", "am"], instruments=["wt", "gear"], small=True, **options
    )
    assert result.terms == ["hp", "am", "_cons"]
    assert list(np.diag(result.vcov)) == [digits(float(text), len(text.split(".")[1])) for text in variances]


def test_gobifo_with_the_stepdown():
    options = {"assignment": "t", "strata": "ward", "covariates": ["tothhs", "road"], "estimator": "sfe"}
    outcomes = [f"zscore_{number}" for number in range(1, 13)]
    result = finestrat.ate(pd.read_csv(real_data("gobifo.csv")), outcome=outcomes, **options)
    assert result.estimate[[0, 5, 9]] == digits([0.70278, 0.05635, 0.08996], 5)
    # These are from a bootstrap, and ours from normal draws.
    published = [0.981, 0.981, 0.677, 0.915, 0.915, 0.910, 0.348, 0.981, 0.915]
    assert result.p_value_stepdown[3:] == pytest.approx(published, abs=0.04)
    assert (result.p_value <= result.p_value_stepdown).all()
    assert (result.p_value_stepdown <= result.p_value_holm).all()


def test_job_corps_bounds():
    data = pd.read_csv(real_data("job_corps.csv"))
    table = finestrat.ate(data, outcome="log_wage", assignment=data.columns[0], bounds="lee").bounds
    assert (table["lower"][0], table["upper"][0]) == (digits(-0.0172714), digits(0.1025516))


def test_robincar2_risk_ratio():
    options = {"outcome": "y_b", "assignment": "treatment", "control": "pbo", "strata": "s1", "vce": "car"}
    result = finestrat.ate(pd.read_csv(real_data("robincar2.csv")), **options, scale="ratio")
    assert (result.estimate[0], result.std_error[0]) == (digits(0.46207, 5), digits(0.10995, 5))
