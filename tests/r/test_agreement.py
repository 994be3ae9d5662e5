"""R's numbers are those of Python and the shell to the last bit, and agree with AER and estimatr."""

import json
import sys
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

import finestrat
from evidence import small_trials
from tests.r.session import library, need, quoted, run, run_r
from tests.support import real_data, shell_json

UGANDA = {"outcome": "X7", "treatment": "takeup", "assignment": "assigned", "strata": "stratum"}
# Under coin flips, on the rows with an outcome.
KNOWN = {"sat": (20.6066536, 3.0027128), "sfe": (20.6010275, 3.0032103), "2s": (20.6660563, 3.0611261)}
SHOW = 'show <- function(name, ...) cat(name, sprintf("%a", c(...)), "\\n")\n'


def shown(text, folder, **environment):
    lines = run_r(f"library(finestrat)\n{SHOW}{text}", folder, **environment).splitlines()
    return {name: [float.fromhex(word) for word in words] for name, *words in map(str.split, lines)}


def figures(result):
    return [result[key][0] for key in ("estimate", "std_error", "p_value", "conf_low", "conf_high")]


def in_python(estimator, vce="auto"):
    data = finestrat.read(real_data("uganda.csv"))
    return figures(finestrat.late(data, **UGANDA, estimator=estimator, scheme="srs", vce=vce).to_dict())


def test_uganda_is_the_same_to_the_last_bit_in_python_the_shell_and_r(tmp_path):
    need("haven")
    # Through a .dta file: read.csv() does not always round a decimal to the nearest double.
    finestrat.convert(real_data("uganda.csv"), tmp_path / "uganda.dta")
    in_r = shown(
        """
        uganda <- haven::read_dta("uganda.dta")
        model <- X7 ~ takeup | assigned
        for (estimator in c("sat", "sfe", "2s")) {
          fit <- fs_late(model, uganda, strata = stratum, estimator = estimator, scheme = "srs")
          show(estimator, coef(fit), fit$std_error, fit$p_value, confint(fit))
          show(paste0(estimator, "_car"), coef(fit), update(fit, vce = "car")$std_error)
        }
        """,
        tmp_path,
    )
    flags = [word for name, value in UGANDA.items() for word in (f"--{name}", value)]
    for estimator, known in KNOWN.items():
        in_shell = shell_json(
            "late", real_data("uganda.csv"), *flags, "--estimator", estimator, "--scheme", "srs"
        )
        assert in_r[estimator] == in_python(estimator) == figures(in_shell)
        assert in_r[f"{estimator}_car"] == pytest.approx(known, abs=5e-8)


def test_rpy2_drives_the_package():
    library()
    if find_spec("rpy2") is None:
        pytest.skip("rpy2 is not installed")
    # In a process of its own, since R takes over signals and cannot be unloaded.
    program = """
import json, sys
import finestrat
from evidence import small_trials
from rpy2 import robjects as R
from rpy2.rinterface_lib.embedded import RRuntimeError
from rpy2.robjects.packages import importr

fs, table = importr("finestrat"), finestrat.read(sys.argv[1])
names = ("X7", "takeup", "assigned", "stratum")
uganda = R.DataFrame({name: R.FloatVector(table.numbers(name).tolist()) for name in names})
fit = fs.fs_late(R.Formula("X7 ~ takeup | assigned"), uganda, strata="stratum", scheme="srs")
row = importr("generics").tidy(fit)
try:
    fs.fs_late(R.Formula("X7 ~ takeup | assigned"), uganda, strata="stratun")
except RRuntimeError as error:
    keys = ("estimate", "std.error", "p.value", "conf.low", "conf.high")
    print(json.dumps([[row.rx2(key)[0] for key in keys], str(error)]))
"""
    done = run([sys.executable, "-c", program, real_data("uganda.csv")])
    assert done.returncode == 0, done.stderr
    values, refusal = json.loads(done.stdout)
    assert values == in_python("sat")
    assert "Did you mean stratum?" in refusal


@pytest.fixture(scope="module")
def beside_peers(tmp_path_factory):
    need("AER", "estimatr", "sandwich")
    return shown(
        f"uganda <- read.csv({quoted(real_data('uganda.csv'))})\n"
        """
        both <- function(name, ours, theirs, variance = vcov(theirs), terms = names(coef(ours))) {
          show(paste0(name, ":ours"), coef(ours), sqrt(diag(vcov(ours))))
          show(paste0(name, ":theirs"), coef(theirs)[terms], sqrt(diag(variance))[terms])
        }
        robust <- function(formula, data) estimatr::iv_robust(formula, data, se_type = "HC0")

        late <- function(...) fs_late(X7 ~ takeup | assigned, uganda, strata = stratum, ...)
        dummies <- X7 ~ takeup + factor(stratum) | assigned + factor(stratum)
        aer <- AER::ivreg(dummies, data = uganda)
        both("sfe-AER", late(estimator = "sfe", vce = "robust"), aer, sandwich::vcovHC(aer, "HC0"))
        both("sfe-AER-unadjusted", late(estimator = "sfe", vce = "unadjusted", small = TRUE), aer)
        both("sfe-estimatr", late(estimator = "sfe", vce = "robust"), robust(dummies, uganda))
        simple <- robust(X7 ~ takeup | assigned, uganda)
        both("2s-estimatr", late(estimator = "2s", vce = "robust"), simple)
        adjusted <- X7 ~ takeup + X5 + X6 + factor(stratum) | assigned + X5 + X6 + factor(stratum)
        both(
          "covariates-estimatr", late(estimator = "sfe", vce = "robust", covariates = c(X5, X6)),
          robust(adjusted, uganda)
        )

        model <- log(mpg) ~ hp + factor(cyl) * am + poly(qsec, 2) |
          wt + gear + am * factor(cyl) + poly(qsec, 2)
        aer <- AER::ivreg(model, data = mtcars)
        ours <- fs_ivreg(model, mtcars, vce = "unadjusted", small = TRUE)
        stopifnot(identical(names(coef(ours)), names(coef(aer))), all.equal(vcov(ours), vcov(aer)))
        both("ivreg-AER", ours, aer)
        both("ivreg-estimatr", fs_ivreg(model, mtcars, vce = "robust"), robust(model, mtcars))
        model <- mpg ~ hp + factor(cyl) | wt + factor(cyl)
        both(
          "ivreg-subset", fs_ivreg(model, mtcars, vce = "unadjusted", small = TRUE, subset = cyl > 4),
          AER::ivreg(model, data = mtcars, subset = cyl > 4)
        )
        both(
          "ivreg-weights", fs_ivreg(model, mtcars, weights = drat / 5, vce = "robust", small = TRUE),
          estimatr::iv_robust(model, mtcars, weights = drat / 5, se_type = "HC1")
        )
        ours <- fs_ivreg(model, mtcars, cluster = carb, vce = "cluster", small = TRUE)
        theirs <- estimatr::iv_robust(model, mtcars, clusters = carb, se_type = "stata")
        both("ivreg-clusters", ours, theirs)
        stopifnot(all.equal(c(confint(ours, level = 0.9)), c(confint(theirs, level = 0.9))))
        stopifnot(all.equal(lmtest::coeftest(ours)[, 4], ours$p_value))
        stopifnot(all.equal(car::linearHypothesis(ours, "hp = 0")$Chisq[2], ours$statistic[["hp"]]^2))
        """,
        tmp_path_factory.mktemp("peers"),
    )


def test_aer_and_estimatr_agree_with_our_estimates_and_conventional_errors(beside_peers):
    cases = {name.partition(":")[0] for name in beside_peers}
    assert len(cases) == 10
    for case in cases:
        ours, theirs = beside_peers[f"{case}:ours"], beside_peers[f"{case}:theirs"]
        np.testing.assert_allclose(ours, theirs, rtol=1e-8, err_msg=case)


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_odd_paths_and_names_give_the_same_result_in_any_locale(tmp_path, locale):
    folder = tmp_path / "O'Neil's $tudy é"
    folder.mkdir()
    # R refuses a temporary folder with a space in its name.
    scratch = tmp_path / "O'Neil's_é"
    scratch.mkdir()
    # The working folder's own modules must not stand in for Python's.
    (folder / "numpy.py").write_text("raise SystemExit(1)\n")
    (folder / "names.txt").write_text('épargne `$x`\nvillage "村"\n', encoding="utf-8")
    in_r = shown(
        """
        trial <- fs_example("trial")
        show("plain", vcov(fs_ate(savings ~ offered, trial, strata = village)))
        options(OutDec = ",")
        odd <- readLines("names.txt")
        names(trial)[match(c("savings", "village"), names(trial))] <- odd
        fit <- fs_ate(odd[1] ~ offered, trial, strata = odd[2], level = 0.95)
        stopifnot(identical(charToRaw(fit$outcomes), charToRaw(odd[1])))
        show("odd", vcov(fit))
        """,
        folder,
        LC_ALL=locale,
        TMPDIR=scratch,
    )
    assert in_r["odd"] == in_r["plain"]


def test_crosscheck_reruns_a_stata_log_on_an_r_data_frame(tmp_path):
    log = quoted(real_data("mtcars_ivregress.log"))
    in_r = shown(
        f"""
        show("same", fs_crosscheck(mtcars, {log})$n_agree)
        show("changed", suppressWarnings(fs_crosscheck(mtcars, {log}, subset = -1))$n_differ)
        """,
        tmp_path,
    )
    assert in_r == {"same": [1], "changed": [1]}


def test_subgroups_factors_and_remembered_variables(tmp_path):
    in_r = shown(
        """
        trial <- fs_example("trial")
        model <- cbind(savings, took_up) ~ offered
        fit <- fs_ate(model, trial, strata = village, by = female, weights = income, index = "icw")
        show("subgroups", fit$conf_low, fit$heterogeneity$p_value)
        show("factors", fs_ate(savings ~ cbind(offered, female), trial)$p_value)
        design <- transform(fs_example("assigned"), y = savings_before + hhid / 100)
        show("remembered", fs_ate(y ~ fs_arm + female, design)$std_error, fs_balance(design)$balance$n)
        """,
        tmp_path,
    )
    trial, design = (
        finestrat.example("trial"),
        finestrat.example("assigned").eval("y = savings_before + hhid / 100"),
    )
    options = {
        "assignment": "offered",
        "strata": "village",
        "by": "female",
        "weights": "income",
        "index": "icw",
    }
    fit = finestrat.ate(trial, outcome=["savings", "took_up"], **options)
    assert in_r["subgroups"] == pytest.approx([*fit.conf_low, *fit.heterogeneity["p_value"]])
    assert in_r["factors"] == pytest.approx(
        finestrat.ate(trial, outcome="savings", assignment=["offered", "female"]).p_value
    )
    assert in_r["remembered"] == pytest.approx(
        [*finestrat.ate(design, outcome="y", covariates="female").std_error, 120, 120, 120]
    )


@pytest.mark.parametrize(
    "case",
    [
        "60 in triples, 5 covariates",
        "42, three arms",
        "20 unequal clusters in pairs",
        "LATE, 100 in 4 strata",
    ],
)
def test_the_peer_of_the_small_trials_is_estimatr(case, tmp_path):
    need("estimatr")
    trial = small_trials.CASES[case]
    data = trial.run(np.random.default_rng(0))
    pd.DataFrame(data).to_csv(tmp_path / "trial.csv", index=False)
    controls = " + ".join(["factor(fs_group)", *trial.covariate_names])
    model = (
        f"iv_robust(y ~ took_up + {controls} | fs_arm + {controls}"
        if trial.late
        else f"lm_robust(y ~ factor(fs_arm) + {controls}"
    )
    ours = small_trials.peer_fit(trial, data)
    # With each row its own cluster, CR2 is HC2 with Bell and McCaffrey's degrees of freedom.
    theirs = shown(
        f"""
        fit <- estimatr::{model}, read.csv("trial.csv"), clusters = village, se_type = "CR2")
        own <- 1 + seq_len({len(ours.df)})
        show("fit", coef(fit)[own], fit$std.error[own], fit$df[own])
        """,
        tmp_path,
    )
    assert np.concatenate(ours) == pytest.approx(theirs["fit"], rel=1e-6)
