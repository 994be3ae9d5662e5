"""What stands in each cell of a table."""

import csv
import io
import json
import pickle

import pytest

import finestrat
from tests.results.trials import DESIGN, RELEASED, rows, trial


def two_outcomes(**options):
    return finestrat.ate(trial(), outcome=["savings", "income"], **{**DESIGN, **options})


def test_outcomes_as_rows():
    result, data = two_outcomes(), trial()
    text = finestrat.table(result, layout="rows", p_values=["plain", "holm"], digits=2, intervals=True)
    heading, *body = rows(text)
    assert heading == ["Outcome", "Control mean", "offered", "p-value", "Holm p-value", "N"]
    assert body[3][0] == "income" and body[3][2:] == [
        f"{result.estimate[1]:.2f}",
        f"{result.p_value[1]:.3f}",
        f"{result.p_value_holm[1]:.3f}",
        str(data["income"].count()),
    ]
    assert body[0][1] == f"{data.query('offered == 0')['savings'].mean():.2f}"
    assert body[4][2] == f"({result.std_error[1]:.2f})"
    assert body[5][2] == f"[{result.conf_low[1]:.2f}, {result.conf_high[1]:.2f}]"
    assert "8 strata" in text and "over the 2 effects" in text


@pytest.mark.parametrize(
    ("p_value", "stars"), [(0.1, ""), (0.099, "*"), (0.05, "*"), (0.01, "**"), (0, "***")]
)
def test_stars(p_value, stars):
    saved = {**two_outcomes().to_dict(), "estimate": [1.0, 1.0], "p_value": [p_value, None]}
    assert rows(finestrat.table(saved, stars=True, digits=0))[1][1:] == [f"1{stars}", "1"]
    assert "*" not in finestrat.table(saved)


def test_many_outcomes_turn_the_table():
    data = trial().assign(**{f"y{k}": lambda frame, k=k: frame["savings"] * k for k in range(1, 8)})
    results = [finestrat.ate(data, outcome=f"y{k}", **DESIGN) for k in range(1, 8)]
    assert len(rows(finestrat.table(results[:6]))[0]) == 7
    turned = rows(finestrat.table(results, digits=1))
    assert [row[2] for row in turned[1::2]] == [f"{result.estimate[0]:.1f}" for result in results]


def test_results_on_different_rows_each_show_their_own_sample():
    everyone, women = two_outcomes(), finestrat.ate(trial().query("female == 1"), outcome="savings", **DESIGN)
    heading, savings, _, income, _ = rows(finestrat.table({"All": everyone, "Women": women}, layout="rows"))
    assert heading[1:] == [f"{g}: {h}" for g in ("All", "Women") for h in ("Control mean", "offered", "N")]
    assert (savings[3], savings[6], income[4:]) == ("960", str(women.n), ["", "", ""])


def test_the_note_says_which_columns_differ():
    results = {"Plain": two_outcomes(), "Adjusted": two_outcomes(covariates="age", null=1)}
    note = finestrat.table(results).splitlines()[-1]
    assert "Adjusted: adjusted for" in note and "Adjusted: tests are of an effect of 1." in note
    assert "Plain:" not in note


def test_labels_that_clash_lose_no_row():
    result = finestrat.ivreg(trial(), outcome="savings", covariates=["age", "female"])
    body = rows(finestrat.table(result, labels=["age=Same", "female = Same"], digits=3))
    assert [row[1] for row in body if row[0] == "Same"] == [f"{value:.3f}" for value in result.estimate[:2]]


def test_results_saved_by_the_first_release():
    saved = json.loads((RELEASED / "arms-0.1.0.json").read_text())
    heading, first, _, second, _, mean, count, *_ = rows(
        finestrat.table(RELEASED / "arms-0.1.0.json", digits=2)
    )
    assert heading == ["", "(1) savings", "(2) income"]
    assert [first[1], second[1], first[2], second[2]] == [f"{value:.2f}" for value in saved["estimate"]]
    assert mean == ["Control mean", *(f"{value:.2f}" for value in saved["arms"]["mean"][::3])]
    assert count == ["Observations", "960", str(trial()["income"].count())]
    joined = finestrat.table([RELEASED / "late-0.1.0.json", two_outcomes()])
    assert rows(joined)[1][:2] == ["took_up", "13.1969"] and len(rows(joined)[0]) == 4
    with pytest.raises(finestrat.InputError, match="has no p_value_stepdown"):
        finestrat.table(saved, p_values="stepdown")


@pytest.mark.parametrize("saved", [False, True])
def test_the_balance_table(saved):
    result = finestrat.balance(trial(), covariates=["age", "income"], **DESIGN)
    body = rows(finestrat.table(RELEASED / "balance-0.1.0.json" if saved else result, labels={"age": "Age"}))
    means = trial().groupby("offered")["age"].mean()
    assert body[0][1:3] == ["Mean: Control", "Mean: Treatment"]
    assert body[1][:3] == ["Age", f"{means[0]:.3f}", f"{means[1]:.3f}"]
    assert body[-1][:3] == ["Observations", "480", "480"]


@pytest.mark.parametrize("saved", [False, True])
def test_the_attrition_table(saved):
    result = RELEASED / "arms-0.1.0.json" if saved else two_outcomes(assignment="arm")
    income = next(row for row in rows(finestrat.table(result, show="attrition")) if row[0] == "income")
    shares = trial()["income"].isna().groupby(trial()["arm"]).mean()
    # The shares that the design tests are weighted as the estimate is.
    assert saved or result.attrition["rate"][-3:] == pytest.approx(shares.to_numpy(), abs=0.002)
    assert income[1:4] == [f"{share:.1%}" for share in (shares if saved else result.attrition["rate"][-3:])]


def test_the_take_up_table():
    result = finestrat.late(trial(), outcome="savings", treatment="took_up", **DESIGN)
    _, means, errors = rows(finestrat.table(result, show="take_up"))
    shares = trial().groupby("offered")["took_up"].mean()
    assert list(map(float, means[1:])) == pytest.approx([*shares, shares[1] - shares[0]], abs=0.00051)
    assert errors[3] == f"({result.first_stage_std_error[0]:.3f})"


def test_a_lone_carriage_return_cannot_start_a_formula():
    text = finestrat.table({"a\r=1+1": two_outcomes()}, style="csv")
    assert [row[0] for row in csv.reader(io.StringIO(text, newline=""))][1:] == [
        "a\r=1+1: savings",
        "a\r=1+1: income",
    ]


def test_a_table_is_its_text():
    made = finestrat.table(two_outcomes(), style="latex")
    assert isinstance(made, str) and pickle.loads(pickle.dumps(made)) == made == json.loads(json.dumps(made))
    assert list(made.tidy()["estimate"]) == list(two_outcomes().estimate)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"show": "atrition"}, "Did you mean attrition"),
        ({"show": "take_up"}, "must be effects"),
        ({"labels": "savings"}, "no equals sign"),
        ({"digits": -1}, "at least 0"),
        ({"p_values": ["bonferroni"]}, "must be plain"),
        ({"names": ["a", "b"]}, "1 different name"),
        ({"out": "table.pdf"}, "must end in"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(finestrat.InputError, match=words):
        finestrat.table(two_outcomes(), **options)


def test_a_table_says_when_another_arm_is_the_control():
    data = finestrat.example("followup")
    both = [finestrat.ate(data, outcome="savings", control=arm) for arm in (0, 1)]
    assert "(2): the control arm is 1." in finestrat.table(both)
    assert "-{}-" in finestrat.table(both, names=["a--b", "c"], style="latex")
