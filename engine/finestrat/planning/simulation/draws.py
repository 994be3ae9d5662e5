"""One draw of `compare`: a new pool, each design drawn on it, and each estimator run on the outcomes."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from finestrat import design_columns as fs
from finestrat.data import Floats, Integers, as_columns
from finestrat.design.assignment import assign
from finestrat.design.sampling import sample
from finestrat.errors import FinestratWarning, InputError
from finestrat.estimation.choices import ESTIMATORS
from finestrat.estimation.effects import ate, late
from finestrat.planning import choices
from finestrat.planning.allocation.rates import rounded_rates
from finestrat.planning.allocation.result import RATE, SHARE, Advice
from finestrat.planning.options import read_budget
from finestrat.planning.pilot.model import choose_learner
from finestrat.planning.pilot.reading import name_columns, read_pilot
from finestrat.planning.plan import PlanSettings, advise
from finestrat.planning.simulation.alternating import best_split
from finestrat.planning.simulation.population import Outcomes, Population
from finestrat.results import Notes

MEASURES = ("estimate", "conf_low", "conf_high", "n")
Table = dict[str, Any]


class Simulation(NamedTuple):
    """All that a worker needs. `costs` and `pilot_arm` are for the rows of the user's data."""

    population: Population
    candidates: tuple[tuple[str, str], ...]
    """Each a design and an estimator."""
    n: int
    share: float | None
    stratified: bool
    costs: Floats | None
    budget: float | None
    pilot_arm: Integers | None
    pilot_learner: str
    level: float
    seed: int

    @property
    def covariates(self) -> list[str]:
        return [f"x{column}" for column in range(self.population.units.x.shape[1])]

    @property
    def strata(self) -> str | None:
        return "stratum" if self.stratified else None

    @property
    def even_size(self) -> int:
        """The experiment that the budget buys at one rate for all."""
        if self.costs is None or self.budget is None:
            return self.n
        return min(int(self.budget / (self.population.chance @ self.costs) + 1e-9), self.n)


class Batch(NamedTuple):
    """`values` has axes for draws, candidates and `MEASURES`; it is NaN where a draw was refused."""

    values: Floats
    refusals: dict[int, str]


def run_draws(study: Simulation, draws: Sequence[int]) -> Batch:
    """A draw's random numbers depend on its number alone, not on the batch or the worker that runs it."""
    from threadpoolctl import threadpool_limits

    batch = Batch(np.full((len(draws), len(study.candidates), len(MEASURES)), np.nan), {})
    # Sums in threaded BLAS depend on the number of threads.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", FinestratWarning)
        for place, draw in enumerate(draws):
            _run_draw(study, draw, batch.values[place], batch.refusals)
    return batch


def _run_draw(study: Simulation, draw: int, values: Floats, refusals: dict[int, str]) -> None:
    def stream(number: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(study.seed, spawn_key=(draw, number)))

    rng = stream(0)
    units = study.population.draw_units(study.n, rng)
    outcomes = study.population.draw_outcomes(units, rng)
    drawn: dict[str, Table] = {}
    for row, (design, estimator) in enumerate(study.candidates):
        rng = stream(1 + choices.DESIGNS.index(design))
        try:
            if design == "alternating":
                values[row, [0, -1]] = _alternate(study, units, outcomes, rng), study.n
                continue
            if design not in drawn:
                drawn[design] = _reveal(_draw_design(study, design, units, rng), outcomes)
            values[row] = _estimate(study, drawn[design], estimator)
        except InputError as refusal:
            refusals.setdefault(row, str(refusal))


def _baseline(study: Simulation, units: Integers) -> Table:
    x, stratum = study.population.units.take(units)
    table: Table = {"stratum": stratum, **dict(zip(study.covariates, x.T, strict=True))}
    return table if study.costs is None else table | {"cost": study.costs[units % len(study.costs)]}


def _draw_design(study: Simulation, design: str, units: Integers, rng: np.random.Generator) -> Table:
    table, share = _baseline(study, units), study.share or 0.5
    groups: dict[str, Any] = {} if design == "complete" else {"strata": study.strata}
    shares: float | str = share
    if design in ("matched", "sampled", "cost"):
        groups["match_on"] = study.covariates or None
    if design == "cost":
        table[RATE] = rounded_rates(np.ones(study.n), table["cost"], study.budget or 0)
    elif design == "planned":
        advice = _plan(study, table, rng)
        table, shares = table | {column.name: column.values for column in advice.columns()}, SHARE
        groups |= {"match_on": advice.match_on, "distance": advice.distance} if advice.match_on else {}
    elif design == "optimal":
        known = study.population.moments_of(units)
        table |= {"index": known.balance(share), "effect": known.effect()}
        groups = {"match_on": ["index", "effect"] if study.budget else "index", "distance": "raw"}
        if study.budget:
            table[RATE] = rounded_rates(known.noise(share), table["cost"], study.budget)
    first, second = rng.integers(2**31, size=2).tolist()
    # An extreme unit left out of the groups costs far more precision than one taken at random.
    groups |= {"leftovers": "random"} if groups.get("match_on") else {}
    if RATE in table:
        table = sample(table, rate=RATE, seed=first, **groups).data
    elif study.budget:
        table = sample(
            table, size=study.even_size, seed=first, **(groups if design == "sampled" else {})
        ).data
    scheme = "srs" if design == "coins" else "sbr"
    assigned: Table = assign(table, share=shares, scheme=scheme, seed=second, **groups).data
    return assigned


def _plan(study: Simulation, table: Table, rng: np.random.Generator) -> Advice:
    """Plan from a new pilot like the user's, so that the design pays for the pilot's noise."""
    population = study.population
    units = population.copies_of(np.arange(len(population.chance)), rng)
    arm = np.zeros(len(units)) if study.pilot_arm is None else study.pilot_arm
    pilot = _reveal(_baseline(study, units) | {fs.ARM: arm}, population.draw_outcomes(units, rng))
    if study.pilot_arm is None:
        del pilot[fs.ARM]
    pool, notes, treatment = as_columns(table), Notes(), None if population.take_up is None else "d"
    budget = read_budget(pool, "cost" if study.budget else None, study.budget, notes)
    roles = name_columns("y", None, treatment, None, study.strata, study.covariates)
    trial = read_pilot(as_columns(pilot, "pilot"), pool, roles, notes)
    learner = choose_learner(trial, study.pilot_learner)
    return advise(
        trial, None, PlanSettings(study.share, False, budget, learner, 0, True, dry_run=False), notes
    )


def _reveal(table: Table, outcomes: Outcomes) -> Table:
    arm = table[fs.ARM]
    seen = {"y": outcomes.outcome, "d": outcomes.take_up}
    return table | {
        name: np.select([arm == 0, arm == 1], list(both), np.nan)
        for name, both in seen.items()
        if both is not None
    }


def _estimate(study: Simulation, table: Table, estimator: str) -> tuple[float, ...]:
    options: dict[str, Any] = {"outcome": "y", "level": study.level}
    if estimator in ESTIMATORS:
        options["estimator"] = estimator
    else:
        options |= {"adjust": estimator, "covariates": study.covariates}
    result = late(table, treatment="d", **options) if "d" in table else ate(table, **options)
    return result.estimate[0], result.conf_low[0], result.conf_high[0], np.sum(~np.isnan(table["y"]))


def _alternate(study: Simulation, units: Integers, outcomes: Outcomes, rng: np.random.Generator) -> float:
    """The theorem's estimator weights each unit by 2/n, whatever the arms' sizes, so outcomes are centred."""
    population = study.population
    centre = population.moments.mean.mean()
    treated = best_split(population.moments_of(units).balance(0.5) - centre) ^ (rng.random() < 0.5)

    def difference(both: Floats) -> float:
        return 2 * float(np.mean(np.where(treated, both[1], -both[0])))

    if outcomes.take_up is None or population.take_up is None:
        return difference(outcomes.outcome - centre)
    score = outcomes.outcome - population.slope * outcomes.take_up
    first_stage = difference(outcomes.take_up - population.take_up.mean())
    return population.slope + difference(score - centre) / first_stage if first_stage else np.nan
