"""The options of ivregress that fsivreg has, against the interpreter's own ivregress."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import finestrat
from tests.stata.session import in_memory, refusal

MODEL = "savings age i.female (took_up = offered)"


@pytest.mark.parametrize("weights", ["", "[fweight = copies]"])
@pytest.mark.parametrize(
    "options", ["", "small", "vce(robust) small", "vce(robust) nocons", "vce(cluster village) small"]
)
def test_frequency_weights_and_noconstant(trial, weights, options):
    trial.run(f"generate copies = mod(hhid, 4)\nivregress 2sls {MODEL} {weights}, {options}")
    theirs, sample = trial.e, trial.stored("e", "sample")
    trial.run(f"fsivreg {MODEL} {weights}, {options}")
    assert trial.e["b"].columns == theirs["b"].columns
    for name in ("b", "V"):
        assert trial.e[name].values == pytest.approx(theirs[name].values, rel=1e-8)
    assert (trial.e["N"], trial.e.get("df_r")) == (theirs["N"], theirs.get("df_r"))
    assert np.array_equal(trial.stored("e", "sample"), sample)


def test_frequencies_are_copies_of_rows_in_every_figure():
    data = finestrat.example("trial").assign(twice=lambda rows: 2 * rows["age"])
    model = {"outcome": "savings", "endog": "took_up", "instruments": ["offered", "age"], "first": True}
    model |= {"covariates": ["age", "twice"], "vce": "robust", "small": True}
    weighted = finestrat.ivreg(data, **model, weights="village", frequency=True).to_dict()
    copied = finestrat.ivreg(data.loc[data.index.repeat(data["village"])], **model).to_dict()
    for key in ("n", "df", "std_error", "rmse", "r_squared", "first_stage_f", "joint_p_value"):
        assert weighted[key] == pytest.approx(copied[key], rel=1e-8), key
    with pytest.raises(finestrat.InputError, match="not a whole number"):
        finestrat.ivreg(data.assign(w=1.5), **model, weights="w", frequency=True)


def test_first_is_the_regression_that_regress_gives(trial):
    printed = trial.run(f"fsivreg {MODEL}, robust first")
    fit = smf.ols("took_up ~ age + female + offered", pd.DataFrame(in_memory(trial))).fit(
        cov_type="HC1", use_t=True
    )
    expected = np.c_[fit.params, fit.bse, fit.tvalues, fit.pvalues][[1, 2, 3, 0]]
    assert trial.e["first_stages"].values[:, :4] == pytest.approx(expected)
    assert trial.e["first_stage_f"] == pytest.approx(fit.tvalues["offered"] ** 2)
    assert f"F of the instruments for took_up: {trial.e['first_stage_f']:.2f}" in printed
    assert "no first stage" in refusal(trial, "fsivreg savings age, first")[1]
