"""Coverage of each estimand's default interval, and the step-down's familywise error, in simulated trials.

python -m evidence.estimands [DRAWS]
"""

from __future__ import annotations

import sys
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import finestrat
from evidence.coverage import LIMITS
from evidence.repeats import DOCS, print_heading, print_row, repeat, write_csv
from evidence.trials import Table, Trial

MOST_FAMILYWISE = 0.06
SIZES = (600, 100)
DESIGNS = {
    "pairs": Trial(0),
    "strata": Trial(0, strata=4),
    "clusters": Trial(0, sizes="equal"),
    "covariates": Trial(0, covariates=2),
}
NULLS = [f"null{number}" for number in range(6)]


class Question(NamedTuple):
    """`truth` is that of the last term, or of the first row of `table`."""

    options: dict[str, Any]
    truth: float
    table: str | None = None


# Untreated outcomes are standard normal. Treatment adds 0.5, and 0.4 more for each unit of `age`.
_TREATED_SD = np.hypot(1, 0.4)
_RATES = stats.norm.cdf(0), stats.norm.cdf(0.5 / _TREATED_SD)
_KEPT = 0.7 / 0.9
QUESTIONS = {
    "weights": Question({"weights": "weight"}, 0.5 + 0.4 * np.sqrt(2 / np.pi) / 2),
    "subgroup": Question({"by": "old"}, 0.5 + 0.4 * np.sqrt(2 / np.pi)),
    "subgroups' difference": Question({"by": "old"}, 0.8 * np.sqrt(2 / np.pi), "heterogeneity"),
    "slope": Question({"interact": "age"}, 0.4),
    "ratio": Question({"outcome": "event", "scale": "ratio"}, np.log(_RATES[1] / _RATES[0])),
    "odds": Question({"outcome": "event", "scale": "odds"}, np.log(_RATES[1] / (1 - _RATES[1]))),
    "control SDs": Question({"scale": "sd"}, 0.5),
    "index, mean": Question({"outcome": ["y", "twin"], "index": "mean"}, 0.5),
    "index, icw": Question({"outcome": ["y", "twin"], "index": "icw"}, 0.5),
    "median": Question({"quantiles": 0.5}, 0.5),
    "upper quartile": Question({"quantiles": 0.75}, 0.5 + (_TREATED_SD - 1) * stats.norm.ppf(0.75)),
    "dose": Question({"outcome": "dosed", "treatment": "hours", "dose": True}, 0.3),
    # Treatment reveals just those with the lowest outcomes, so the effect is at the upper bound.
    "Lee bounds": Question({"outcome": "revealed", "bounds": "lee"}, 0.5, "bounds"),
    "Lee bounds, equal response": Question({"outcome": "thinned", "bounds": "lee"}, 0.5, "bounds"),
    "Manski bounds": Question({"outcome": "thinned_event", "bounds": "manski"}, _RATES[1] - 0.5, "bounds"),
}


def endline(trial: Trial, rng: np.random.Generator) -> Table:
    data = trial.assigned(rng)
    arm, count = data["fs_arm"], len(data["x"])
    noise = 0.6 * data["h0"] + 0.8 * data["noise"] if trial.covariates else data["noise"]
    untreated, age = 0.6 * data["x"] + 0.8 * noise, data["response"]
    y, hours = untreated + arm * (0.5 + 0.4 * age), (2 * arm + (untreated > 0)) * rng.uniform(0.5, 1.5, count)
    stays = rng.random(count) < 0.9
    return data | {
        "y": y,
        "age": age,
        "old": 1.0 * (age > 0),
        "weight": 1.0 + 2 * (age > 0),
        "event": 1.0 * (y > 0),
        "twin": 0.6 * untreated + 0.8 * rng.normal(size=count) + 0.5 * arm,
        "hours": hours,
        "dosed": untreated + 0.3 * hours,
        "revealed": np.where(
            stays & ((arm > 0) | (untreated > stats.norm.isf(_KEPT))), untreated + 0.5 * arm, np.nan
        ),
        "thinned": np.where(stays, y, np.nan),
        "thinned_event": np.where(stays, y > 0, np.nan),
        **{name: untreated + rng.normal(size=count) for name in NULLS},
    }


def one_draw(design: str, units: int, rng: np.random.Generator) -> list[bool]:
    """Whether each interval covers, and then whether the step-down rejects any true null."""
    trial = DESIGNS[design]._replace(units=units, strata=DESIGNS[design].strata and max(units // 150, 2))
    data, found, known = endline(trial, rng), [], {}
    for options, truth, table in QUESTIONS.values():
        if (key := str(options)) not in known:
            command = finestrat.late if "treatment" in options else finestrat.ate
            known[key] = command(data, **{"outcome": "y", **trial.options, **options})
        result = known[key]
        low, high = (
            getattr(result, table)[end][0] if table else getattr(result, end)[-1]
            for end in ("conf_low", "conf_high")
        )
        found.append(bool(low <= truth <= high))
    return [*found, bool(trial.estimate(data, outcome=NULLS).p_value_stepdown.min() <= 0.05)]


def study(design: str, units: int, draws: int, workers: int = -1) -> np.ndarray:
    stream = [14, units, list(DESIGNS).index(design)]
    return repeat(partial(one_draw, design, units), draws, stream, workers).mean(axis=0)


def is_met(name: str, share: float) -> bool:
    if name not in QUESTIONS:
        return share <= MOST_FAMILYWISE
    return share >= LIMITS[0] and (share <= LIMITS[1] or QUESTIONS[name].table == "bounds")


def main(draws: int = 2000) -> int:
    cases, names = list(product(SIZES, DESIGNS)), [*QUESTIONS, "step-down's familywise error"]
    shares = np.array([study(design, units, draws) for units, design in cases]).T
    headings = ["Estimand", *(f"{units}, {design}" for units, design in cases)]
    print_heading(*headings)
    rows = list(zip(names, shares, strict=True))
    for name, row in rows:
        print_row(name, *(f"{100 * share:.1f}{'' if is_met(name, share) else ' **miss**'}" for share in row))
    write_csv(DOCS / "data" / "estimands.csv", [headings, *((name, *row.round(4)) for name, row in rows)])
    return int(not all(is_met(name, share) for name, row in rows for share in row))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
