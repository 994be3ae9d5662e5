"""Bad input gets a message that names the column, the cause and the way out."""

import numpy as np
import pytest

import finestrat
from tests.estimation.trials import LATE, codes, strata, tuples

DATA = strata(n=200)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"outcome": "h11"}, "no column h11. Did you mean h1"),
        (
            {"d": DATA["d"].mask(DATA.index == 3, 9)},
            {},
            'd holds 0, 1 and 9; it must be 0 or 1. If 9 means "unknown"',
        ),
        ({"y": DATA["y"].mask(DATA.index == 3, np.inf)}, {}, "y is infinite in 1 row"),
        ({"h1": -np.inf}, {"covariates": "h1"}, "h1 is infinite"),
        ({"z": DATA["z"].mask(DATA.index == 3, np.inf)}, {}, "z is infinite"),
        ({"z": 1}, {}, "z is 1 in every row"),
        ({"z": DATA["z"] + 1}, {}, "z holds 1 and 2. Say which is the control"),
        ({"z": DATA["z"].mask(DATA.index == 3, 9)}, {}, "z is 9 for 1 unit"),
        ({"z": DATA["h1"]}, {}, "too many to be arms"),
        ({}, {"control": 5}, "control is 5, but z holds 0 and 1"),
        ({"d": 0}, {}, "The first stage is zero"),
        ({"d": 1.0 * (DATA["s"] == 1)}, {}, "The first stage is zero"),
        ({"y": np.nan}, {}, "No rows are left: y is missing"),
        ({"s": None}, {}, "No rows are left: s is missing"),
        ({"y": DATA["y"].where(DATA["z"] == 1)}, {}, "y is blank for every control"),
        ({"y": DATA["y"] * 1e200}, {}, "Rescale it"),
        ({"y": "high"}, {}, "y must be numeric"),
        ({"s": DATA["z"]}, {}, "No value of s has an outcome in every arm"),
        ({}, {"cluster": "s"}, "z differs within s"),
        ({}, {"covariates": "d"}, "d is the treatment, so it cannot be a covariate"),
        ({}, {"covariates": "z"}, "z is the assignment"),
        ({}, {"outcome": "d"}, "must be another column"),
        ({}, {"adjust": "lin"}, "adjust lin needs covariates"),
        ({}, {"estimator": "sta"}, "must be sat, sfe or 2s"),
        ({}, {"tau": 2}, "tau is 2; it must be at least 0 and at most 1"),
        ({"t": DATA["h2"].clip(0, 1)}, {"tau": "t"}, "t differs within stratum"),
        ({}, {"tau": 1, "scheme": "sbr"}, "not both"),
        ({}, {"level": 5}, "level is 5"),
        ({}, {"vce": "bai"}, "vce bai is for pairs"),
        ({}, {"vce": "cluster"}, "needs the clusters"),
        ({}, {"vce": "hc2", "covariates": "h1", "adjust": "tom"}, "no one regression gives adjust tom"),
        ({}, {"assignment": None}, "Name the assignment"),
        ({}, {"strata": None, "match_on": "psi"}, "name the groups too"),
        ({}, {"contrasts": "2-1"}, "The arms of z are 0 and 1"),
    ],
)
def test_refusal(change, options, message):
    with pytest.raises(finestrat.InputError, match=message):
        finestrat.late(DATA.assign(**change), **{**LATE, **options})


def test_no_rows():
    with pytest.raises(finestrat.InputError, match="no rows") as refusal:
        finestrat.late(DATA.head(0), **LATE)
    assert refusal.value.code == "no_observations"


def test_a_constant_outcome_has_no_test():
    result = finestrat.late(DATA.assign(y=0.1), **LATE)
    assert (result.to_dict()["p_value"], codes(result)) == ([None], ["no_variation"])
    assert "d |" in result.summary(detail=True)


def test_an_exact_fit_has_no_standard_error():
    result = finestrat.late(DATA.assign(y=0.3 * DATA["d"] + 7.1), **LATE)
    assert (result.estimate[0], result.std_error[0], codes(result)) == (
        pytest.approx(0.3),
        0,
        ["no_variation"],
    )


def test_rows_left_out_are_counted():
    data = DATA.assign(s=DATA["s"].mask(DATA.index < 3), d=DATA["d"].mask(DATA.index > 197))
    result = finestrat.late(data, **LATE)
    assert result.n == 195
    assert result.notes == ["Left out: 3 rows with no s.", "d is missing in 2 rows, left out."]


@pytest.mark.parametrize("adjust", ["naive", "lin", "fe", "plin", "adaptive", "stratum"])
def test_a_copy_of_the_assignment_is_no_covariate(adjust):
    data = tuples([0, 1] * 20, 5).assign(copy=lambda data: data["z"])
    result = finestrat.late(data, **LATE, covariates="copy", adjust=adjust)
    assert result.estimate == pytest.approx(finestrat.late(data, **LATE).estimate)
    assert result.notes[0].endswith(": copy.")


def test_reversed_codes_bring_a_warning():
    assert codes(finestrat.late(DATA, **LATE, control=1)) == ["negative_first_stage"]


def test_any_tiny_trial_gives_a_result_or_a_refusal():
    rng = np.random.default_rng(0)
    outcomes = set()
    for seed in range(600):
        data = tuples([[0, 1], [0, 1, 1], [0, 1, 2]][seed % 3], int(rng.integers(2, 7)), seed)
        data = data.assign(y=data["y"].mask(rng.random(len(data)) < 0.2)).sample(frac=0.9, random_state=seed)
        options = {
            "estimator": rng.choice(["sat", "sfe", "2s"]),
            "vce": rng.choice(["auto", "car", "groups", "paired", "ipw", "hc2", "unadjusted"]),
            "adjust": rng.choice(["none", "naive", "lin", "fe", "plin", "go", "tom", "adaptive", "stratum"]),
            "match_on": "psi" if seed % 2 else None,
        }
        try:
            result = finestrat.late(
                data, **LATE, covariates="h1", small=seed % 5 == 0, detail=True, **options
            )
        except finestrat.InputError:
            outcomes.add("refusal")
            continue
        assert np.isfinite([result.estimate, result.std_error]).all() or "weak_first_stage" in codes(result)
        assert result.warnings or result.df
        assert result.to_dict()["n"] == result.n and result.summary()
        outcomes.add("result")
    assert outcomes == {"refusal", "result"}
