"""Runs designs on the models of Cytrynbaum (2023), and measures them against complete randomization."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

import finestrat
from evidence.c23_models import DESIGNS, Model
from finestrat.data import Floats
from finestrat.planning.allocation.allocator import Allocator
from finestrat.planning.allocation.budget import Budget
from finestrat.planning.pilot.moments import Moments

PLANNED = "planned"
"""All of `plan`'s advice from a pilot of 400, at its default options."""

# Outcomes cost little beside matching, and are most of the noise, so each design is used for several.
OUTCOMES = 10
# Complete randomization is the cheapest design, the noisiest, and the divisor of every figure.
_YARDSTICK_MULTIPLE = 10
_PILOTS = {"Pilot S": 100, "Pilot L": 400, PLANNED: 400}
_SEED = 2023


class Figure(NamedTuple):
    value: float
    error: float


class Performance(NamedTuple):
    """The SD and the interval's length are relative to complete randomization's."""

    sd: Figure
    length: Figure
    coverage: Figure
    spent: float
    """The mean cost of the sample, over the budget."""


def simulate(
    model: Model, designs: Sequence[str], draws: int, vce: str = "auto", outcomes: int = OUTCOMES
) -> dict[str, Performance]:
    """`vce` changes the standard errors of the same draws. `outcomes` is for all but the yardstick."""
    counts = {"CR": _YARDSTICK_MULTIPLE * draws} | dict.fromkeys(designs, draws)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", finestrat.FinestratWarning)
        runs = {
            name: np.array(
                [_study(model, name, d, vce, OUTCOMES if name == "CR" else outcomes) for d in range(n)]
            ).T
            for name, n in counts.items()
        }

    def mean(values: Floats) -> Figure:
        return Figure(values.mean(), values.std(ddof=1) / len(values) ** 0.5)

    def relative(name: str, measure: int, exponent: float) -> Figure:
        own, other = mean(runs[name][measure]), mean(runs["CR"][measure])
        ratio, error = own.value / other.value, np.hypot(own.error / own.value, other.error / other.value)
        return Figure(ratio**exponent, 0 if name == "CR" else ratio**exponent * exponent * error)

    return {
        name: Performance(relative(name, 0, 0.5), relative(name, 1, 1), mean(run[2]), run[3].mean())
        for name, run in runs.items()
    }


def _table(x: Floats) -> dict[str, Any]:
    return {f"x{column}": values for column, values in enumerate(x.T)}


def _study(model: Model, design: str, draw: int, vce: str, repeats: int) -> tuple[Any, ...]:
    """The mean squared error, interval length and coverage over one design's outcomes, and its cost."""
    rng = np.random.default_rng([_SEED, model.column, draw, 1 + (*DESIGNS, PLANNED).index(design)])
    x = model.covariates(model.n, rng)
    pool = _table(x) | {"cost": model.cost(x)}
    matching: dict[str, Any] = {"match_on": list(_table(x)), "leftovers": "random"}
    rate: Any = "fs_plan_rate"
    share: Any = "fs_plan_share"
    if design in ("CR", "CR, Loc", "Loc"):
        rate, share = _even_rate(model.budget / pool["cost"].mean()), model.share
    elif design == "Opt":
        pool |= _oracle(model, x)
    else:
        advice = finestrat.plan(
            pool, cost="cost", budget=model.budget * model.n, **_knowledge(model, design, rng)
        )
        pool = advice.data
        if design == PLANNED:
            matching |= {"match_on": advice.match_on, "distance": advice.distance}
    first, second = rng.integers(2**31, size=2).tolist()
    pool = finestrat.sample(pool, rate=rate, seed=first, **({} if design.startswith("CR") else matching)).data
    pool = finestrat.assign(pool, share=share, seed=second, **({} if design == "CR" else matching)).data
    outcomes = {f"y{j}": y for j, y in enumerate(model.outcomes(x, pool["fs_arm"], repeats, rng))}
    fit = finestrat.ate(pool | outcomes, outcome=list(outcomes), vce=vce)
    return (
        np.mean((fit.estimate - model.ate) ** 2),
        np.mean(fit.conf_high - fit.conf_low),
        np.mean((fit.conf_low <= model.ate) & (model.ate <= fit.conf_high)),
        pool["cost"] @ pool["fs_sampled"] / (model.budget * model.n),
    )


def _even_rate(target: float) -> str:
    """The paper's rule: the fraction with the least k that spends the budget to within 5%."""
    fractions = (Fraction(round(target * k), k) for k in count(2))
    return str(next(rate for rate in fractions if abs(rate / target - 1) <= 0.05))


def _knowledge(model: Model, design: str, rng: np.random.Generator) -> dict[str, Any]:
    """What `plan` is told: the share alone, or a new pilot in matched pairs."""
    if design == "Hom":
        return {"share": model.share}
    x = model.covariates(_PILOTS[design], rng)
    pilot = finestrat.assign(_table(x), match_on=list(_table(x)), seed=int(rng.integers(2**31))).data
    pilot["y"] = model.outcomes(x, pilot["fs_arm"], 1, rng)[0]
    learner = {} if design == PLANNED else {"learner": "ridge"}
    return {"pilot": pilot, "outcome": "y", "covariates": list(_table(x)), **learner}


def _oracle(model: Model, x: Floats) -> dict[str, Floats]:
    """`plan`'s own solver, on the true variances, which no public function can be given."""
    mean = model.mean(x)
    allocator = Allocator(
        Moments(mean, model.variance(x), np.cov(mean), 1),
        Budget(np.tile(model.cost(x), (2, 1)), model.budget * model.n),
    )
    best = allocator.best_constant_share()
    chosen = allocator.allocate_constant(best, 0, allocator.best_rates(best).sum())
    return {"fs_plan_rate": chosen.rate, "fs_plan_share": chosen.share}
