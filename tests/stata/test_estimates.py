import numpy as np
import pandas as pd
import pytest

import finestrat
from finestrat_bridge.protocol.stata import posting
from tests.stata.session import in_memory, load, real_shell, refusal
from tests.support import real_data, shell_json

LATE = "fslate sat savings (took_up = offered)"
ATE = "fsate savings, assignment(offered) strata(village)"
DESIGN = {"assignment": "offered", "strata": "village"}


def assert_same(stata, result):
    assert stata.e["b"].values.tolist() == [result.estimate.tolist()]
    assert stata.e["V"].values.tolist() == result.vcov.tolist()
    assert stata.e["N"] == result.n == stata.stored("e", "sample").sum()


def names(stata):
    return [":".join(filter(None, pair)) for pair in stata.e["b"].columns]


@pytest.mark.parametrize(
    ("estimator", "scheme", "published"),
    [
        ("sat", "sbr", (20.6066536, 3.0027128)),
        ("sfe", "srs", (20.6010275, 3.0032103)),
        ("2s", "srs", (20.6660563, 3.0611261)),
    ],
)
def test_uganda_is_equal_to_the_last_bit_in_stata_python_and_the_shell(stata, estimator, scheme, published):
    path = real_data("uganda.csv")
    stata.shell = real_shell
    load(stata, finestrat.read(path))
    stata.run(f"fslate {estimator} X7 (takeup = assigned), strata(stratum) scheme({scheme})")
    options = {"outcome": "X7", "treatment": "takeup", "assignment": "assigned", "strata": "stratum"}
    options |= {"estimator": estimator, "scheme": scheme}
    assert_same(stata, finestrat.late(finestrat.read(path), **options))
    printed = shell_json(
        "late", path, *(word for name, value in options.items() for word in (f"--{name}", value))
    )
    assert [stata.one("_b[takeup]"), stata.one("_se[takeup]")] == [
        *printed["estimate"],
        *printed["std_error"],
    ]
    stata.run(f"{stata.e['cmdline']} vce(car)")
    assert (stata.one("_b[takeup]"), stata.one("_se[takeup]")) == pytest.approx(published, abs=5e-8)


def test_a_file_that_stata_saved(stata):
    path = real_data("israel_awards.dta")
    stata.run(f'use "{path}"\nfsate zakaibag, assignment(treated) strata(pair) cluster(school_id)')
    options = {"outcome": "zakaibag", "assignment": "treated", "strata": "pair", "cluster": "school_id"}
    assert_same(stata, finestrat.ate(finestrat.read(path), **options))
    assert (stata.e["N_clust"], stata.e["clustvar"]) == (39, "school_id")


def test_an_estimate_leaves_the_session_as_it_was(trial):
    trial.run("sort income hhid\nsave sorted")
    before = trial.data.encode(), trial.stored("c", "rngstate")
    trial.run(f"{LATE} if age > 30, strata(village) crosscheck")
    assert (trial.data.encode(), trial.stored("c", "rngstate")) == before
    assert not trial.data.changed
    assert not trial.matrices


def test_stores_what_ivregress_does(trial):
    line = "fslate sfe savings age (took_up = offered), str(village) l(90) vce(car)"
    trial.run(line)
    expected = {"cmd": "fslate", "cmdline": line, "depvar": "savings", "instd": "took_up", "exogr": "age"}
    expected |= {"insts": "age offered", "estimator": "sfe", "df_m": 1, "rank": 1, "level": 90, "N": 960}
    assert {name: trial.e[name] for name in expected} == expected
    assert list(trial.e)[-1] == "cmd"
    assert "df_r" not in trial.e
    assert "header" not in trial.run("ereturn list")
    trial.run("test took_up")
    assert trial.r["chi2"] == pytest.approx(trial.e["chi2"])
    trial.run("fsivreg savings (took_up = offered), small")
    assert (trial.e["df_r"], trial.e["F"], trial.e["estimator"]) == (958, trial.e["chi2"], "2sls")


def test_replay(trial):
    assert refusal(trial, "fslate")[0] == 301
    printed = trial.run(f"{LATE}, strata(village) null(10) detail")
    assert "Test of took_up = 10" in printed
    trial.run(f"estimates store first\n{ATE}")
    assert refusal(trial, "fslate, level(90)")[0] == 301
    trial.run("estimates restore first")
    assert trial.run("fslate") == printed
    assert "[90% Conf." in trial.run("fslate, level(90)")
    assert "[99% Conf." in trial.run(f"set level 99\n{ATE}")


def test_rows_with_missing_values_reach_the_engine_but_not_the_sample(trial):
    trial.run("replace savings = . if mod(_n, 5) == 0\nreplace age = . if mod(_n, 11) == 0")
    printed = trial.run("fsate savings age in 101/900, assignment(offered) strata(village)")
    rows = {name: values[100:900] for name, values in in_memory(trial).items()}
    assert_same(trial, finestrat.ate(rows, outcome="savings", covariates="age", **DESIGN))
    assert "savings is missing in 160 rows" in printed
    assert "savings is missing in 160 rows" in trial.e["notes"]
    trial.run("assert e(sample) == (inrange(_n, 101, 900) & !missing(savings, age))")


def test_if_may_refer_to_stored_results(trial):
    trial.run("summarize age\nfsate savings if age > r(mean), assignment(offered) strata(village)")
    older = trial.data["age"] > trial.data["age"].mean()
    assert trial.e["N"] == older.sum()
    trial.run("fsivreg savings (took_up = offered) if e(sample)")
    assert trial.e["N"] == older.sum()


def test_an_error_counts_observations_as_stata_does(trial):
    trial.run('generate typed = cond(_n == 700, "oops", string(savings))')
    assert "observation 700" in refusal(trial, "fsate typed if village > 4, assignment(offered)")[1]


@pytest.mark.parametrize(
    ("covariates", "terms"),
    [
        ("ib3.village", ["1.village", "2.village", *(f"{level}.village" for level in range(4, 9))]),
        ("c.age##c.age", ["age", "c.age#c.age"]),
        ("i.female#c.age", ["0.female#c.age", "1.female#c.age"]),
        ("i.female##c.age", ["1.female", "age", "1.female#c.age"]),
        ("female#rich", ["0.female#1.rich", "1.female#0.rich", "1.female#1.rich"]),
        ("female##rich", ["1.female", "1.rich", "1.female#1.rich"]),
        ("i.female female#rich", ["1.female", "0.female#1.rich", "1.female#1.rich"]),
        ("inc savings_*", ["income", "savings_before"]),
    ],
)
def test_factor_variables_give_the_terms_that_stata_estimates(trial, covariates, terms):
    trial.run(f"generate rich = income > 150\nfsivreg savings {covariates} (took_up = offered), robust")
    assert names(trial) == ["took_up", *terms, "_cons"]
    ours = trial.e
    trial.run(f"ivregress 2sls savings {covariates} (took_up = offered), vce(robust)")
    assert ours["b"].values[0, 0] == pytest.approx(trial.one("_b[took_up]"), rel=1e-9)
    assert ours["V"].values[0, 0] == pytest.approx(trial.one("_se[took_up]") ** 2, rel=1e-8)


@pytest.mark.parametrize(
    ("covariate", "factor", "term"),
    [
        ("age", "c.age", "c.age"),
        ("i.female", "i.female", "1.female"),
        ("ib1.female", "ib1.female", "0.female"),
    ],
)
def test_an_endogenous_factor_interacts_with_a_covariate(trial, covariate, factor, term):
    model = "savings {} (i.took_up i.took_up#{} = i.offered i.offered#{})"
    assert "Dropped" not in trial.run("fsivreg " + model.format(covariate, factor, factor))
    assert names(trial) == ["1.took_up", f"1.took_up#{term}", term.removeprefix("c."), "_cons"]
    ours = trial.e
    values = {"c.age": "age", "1.female": "female", "0.female": "1 - female"}[term]
    trial.run(f"generate double x = {values}\ngenerate double dx = took_up * x")
    trial.run("generate double zx = offered * x\nivregress 2sls savings x (took_up dx = offered zx)")
    for name in ("b", "V"):
        assert ours[name].values == pytest.approx(trial.e[name].values, rel=1e-8)


def test_strings_are_categories(trial):
    trial.run('generate place = "v " + string(village)\ngenerate sex = cond(female, "she", "he")')
    trial.run("fsate savings sex age, assignment(offered) strata(place) adjust(lin)")
    options = {
        "outcome": "savings",
        "covariates": ["sex", "age"],
        "adjust": "lin",
        **DESIGN,
        "strata": "place",
    }
    assert_same(trial, finestrat.ate(in_memory(trial), **options))


def test_several_arms_and_outcomes(trial):
    trial.run("generate arm = cond(offered, 1 + mod(_n, 2), 3)")
    trial.run("fsate (savings income), assignment(arm) control(3) strata(village) contrasts(2-1)")
    assert names(trial) == ["savings:1.arm", "savings:2.arm", "income:1.arm", "income:2.arm"]
    trial.run("lincom [savings]2.arm - [savings]1.arm")
    contrasts = trial.e["contrasts"]
    assert trial.r["estimate"] == pytest.approx(
        contrasts.values[0, contrasts.columns.index(("", "estimate"))]
    )
    assert trial.e["p_value_holm"].columns == trial.e["b"].columns


def test_arms_of_any_text_get_distinct_valid_names(trial):
    long = "x" * 40
    arms = np.array(["no: $1", "a.b", "a:b", f"{long}1", f"{long}2", "2 `q'"], dtype=object)
    load(trial, {**in_memory(trial), "arm": np.resize(arms, 960)})
    trial.run('fsate savings, assignment(arm) control("no: \\$1") strata(village)')
    assert len(set(names(trial))) == 5
    for name in names(trial):
        trial.run(f"test {name}")


def test_weights(trial):
    trial.run("generate double w = cond(age < 25, 0, age / 5)")
    trial.run("fsivreg savings (took_up = offered) [pweight = w]")
    rows = {name: values[trial.data["w"] > 0] for name, values in in_memory(trial).items()}
    model = {"outcome": "savings", "endog": "took_up", "instruments": "offered"}
    assert_same(trial, finestrat.ivreg(rows, **model, weights="w", vce="robust"))
    assert (trial.e["wtype"], trial.e["wexp"], trial.e["vcetype"]) == ("pweight", "= w", "Robust")


@pytest.mark.parametrize(
    "line",
    [
        "fslate sat savings (took_up = offered) if age > 25, strata(village)",
        "fslate sfe savings i.female c.age#c.age (took_up = offered), strata(village)",
        "fsate (savings income) i.female##c.age, assignment(offered) strata(village) adjust(lin)",
    ],
)
def test_crosscheck_runs_ivregress(trial, line):
    trial.run("replace savings = . if mod(_n, 9) == 0")
    assert "Stata's ivregress gives the same estimate" in trial.run(f"{line} crosscheck")
    assert trial.e["ivregress_b"].values == pytest.approx(trial.e["b"].values, rel=1e-8)
    assert trial.e["cmd"] == line.split()[0]


def test_crosscheck_reports_another_estimate_or_a_failure(trial, monkeypatch):
    monkeypatch.setattr(posting, "_steps", lambda *_: "(ivregress 2sls savings village) (first 1)")
    assert "gives another estimate" in trial.run(f"{ATE} crosscheck")
    monkeypatch.setattr(posting, "_steps", lambda *_: "(generate village = 1)")
    assert "stopped with error 110" in trial.run(f"{ATE} crosscheck")
    assert (trial.e["cmd"], len(trial.data.columns)) == ("fsate", 9)


def test_crosscheck_says_when_ivregress_cannot_reproduce_the_estimate(trial):
    trial.run("replace age = . in 1/9")
    printed = trial.run(f"{ATE.replace(',', ' age,')} missingcovariates(indicator) adjust(lin) crosscheck")
    assert "ivregress was not run" in printed
    assert "ivregress_rc" not in trial.e


def test_a_log_is_checked_against_the_data_in_memory(stata):
    load(stata, pd.read_csv(real_data("mtcars.csv")).select_dtypes("number"))
    stata.run(f'fscrosscheck using "{real_data("mtcars_ivregress.log")}"')
    assert (stata.r["n_agree"], stata.r["n_differ"]) == (1, 0)


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("fslate iv savings (took_up = offered)", 111, "iv not found"),
        ("fslate sat savings took_up", 198, "one take-up variable"),
        ("fslate sat savings (took_up age = offered)", 198, "one take-up variable"),
        ("fslate sat savings (took_up = i.offered)", 198, "one take-up variable"),
        ("fslate sat savings (took_up = )", 198, "in parentheses"),
        ("fslate sat savings took_up = offered", 198, "in parentheses"),
        ("fslate sat savings (took_up = offered) (age = income)", 198, "once"),
        ("fslate sat (took_up = offered)", 198, "outcome must come first"),
        ("fsate savings (took_up = offered)", 198, "help fslate"),
        (f"{LATE} [aweight = age]", 101, "not allowed"),
        ("fsivreg savings (took_up = offered) [iweight = age]", 101, "not allowed"),
        ("fsivreg savings (took_up = offered) [fweight = age / 7]", 401, "noninteger"),
        ("fsivreg savings (took_up = offered), robust vce(unadjusted)", 198, "does not go with"),
        ("fsivreg savings (took_up = offered), vce(cluster age) cluster(village)", 198, "different"),
        ("fsivreg savings (took_up = offered), vce(cluster vilage)", 111, "Did you mean village?"),
        (f"{LATE}, strata(town)", 111, "town not found"),
        (f"{LATE} if age < 0", 2000, "no observations"),
        (f"{LATE}, bogus", 198, "not allowed"),
        (f"{LATE}, null(ten)", 198, "finite number"),
        (f"{LATE}, clusterweights(all)", 198, "clusterweights() is 'all'"),
        ("fslate sat savings (age = offered)", 459, "must be 0 or 1"),
    ],
)
def test_refusals(trial, line, code, message):
    trial.run(ATE)
    found, printed = refusal(trial, line)
    assert (found, message in printed) == (code, True), printed


def test_errors_show_through_quietly(trial):
    assert trial.run(f"quietly {ATE}") == ""
    assert "finite number" in refusal(trial, f"quietly {ATE} null(ten)")[1]


def test_files_are_not_replaced_unasked(trial):
    trial.run(f"{ATE} table(effects.md)")
    assert refusal(trial, f"{ATE} table(effects.md)")[0] == 602
    trial.run("fsate income, assignment(offered) table(effects.md) replace")
    assert "income" in (trial.folder / "effects.md").read_text()


def test_a_table_too_large_for_a_matrix_is_left_out_with_a_note(stata):
    random = np.random.default_rng(1)
    load(stata, {"y": random.normal(size=16020), "z": np.arange(16020) % 2, "s": np.arange(16020) // 20})
    assert "e(by_stratum) is not stored" in stata.run("fsate y, assignment(z) strata(s) vce(car)")
    assert "by_stratum" not in stata.e


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("fsate savings c.offered#c.age, assignment(offered)", "offered"),
        ("fsate savings i.offered##c.age, assignment(offered)", "offered"),
        ("fsate savings age, assignment(offered) stratacontrols(1.offered#c.age)", "offered"),
        ("fsate savings c.fs_arm#c.age", "fs_arm"),
        ("fslate sat savings c.took_up#c.age (took_up = offered)", "took_up"),
        ("fsrandtest savings c.offered#c.age, assignment(offered)", "offered"),
    ],
)
def test_the_assignment_and_the_take_up_cannot_hide_in_a_factor_term(trial, line, name):
    trial.run("generate fs_arm = offered")
    code, message = refusal(trial, line)
    assert code == 198
    assert f"{name} is the " in message
    assert "adjust(lin)" in message
