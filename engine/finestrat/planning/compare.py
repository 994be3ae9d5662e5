"""`compare`: candidate designs and estimators, simulated on a population imputed from the user's data."""

from __future__ import annotations

import numpy as np

from finestrat import checks
from finestrat.data import Data, as_columns
from finestrat.design.stream import chosen_seed
from finestrat.estimation.choices import ESTIMATORS
from finestrat.planning import choices
from finestrat.planning.allocation.rates import covers
from finestrat.planning.options import fixed_share, model_seed, read_budget, refuse
from finestrat.planning.pilot.model import choose_learner
from finestrat.planning.pilot.reading import Pilot, name_columns, read_pilot
from finestrat.planning.simulation.alternating import EXACT_UP_TO
from finestrat.planning.simulation.draws import Simulation
from finestrat.planning.simulation.parallel import simulate
from finestrat.planning.simulation.population import impute
from finestrat.planning.simulation.result import Comparison, Setting, summarize
from finestrat.results import Notes

_FEWEST_UNITS, _MOST_UNITS = 8, 10**7
_FEWEST_DRAWS, _TRUSTED_DRAWS, _MOST_DRAWS = 10, 200, 10**7
_BOUNDS = ("optimal", "alternating")


def compare(
    data: Data,
    *,
    outcome: str,
    assignment: str | None = None,
    treatment: str | None = None,
    control: float | str | None = None,
    strata: checks.Names = None,
    covariates: checks.Names = None,
    n: int | None = None,
    share: float | str | None = None,
    cost: float | str | None = None,
    budget: float | None = None,
    designs: checks.Names = None,
    estimators: checks.Names = None,
    draws: int = 500,
    learner: str = "auto",
    level: float = 0.95,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
) -> Comparison:
    """Simulate designs and estimators as in Cytrynbaum (2026), §7, with the imputation of its B.3.

    `data` is a pilot, or untreated baseline data with an outcome. Each draw takes `n` new units, runs
    `sample`, `assign` and `ate` or `late` on them, and scores the result against the known effect.
    The numbers depend on `seed`, and not on `jobs` or `scheduler`.
    """
    notes, table = Notes(), as_columns(data)
    draws, level = checks.integer("draws", draws, _FEWEST_DRAWS, _MOST_DRAWS), checks.confidence_level(level)
    jobs, quiet = None if jobs is None else checks.integer("jobs", jobs, 1, 1024), checks.flag("quiet", quiet)
    if scheduler is not None:
        refuse("The cluster sets the number of workers", jobs=jobs)
        if not isinstance(scheduler, str) or not scheduler.strip():
            raise checks.bad_option(f"scheduler is {scheduler!r}; give its address, as tcp://HOST:PORT.")
    fixed, seed = fixed_share(share), chosen_seed(seed)
    pilot = read_pilot(
        table, None, name_columns(outcome, assignment, treatment, control, strata, covariates), notes
    )
    size = checks.integer("n", table.n_rows if n is None else n, _FEWEST_UNITS, _MOST_UNITS)
    funds = read_budget(table, cost, budget, notes, size)
    if funds is not None and covers(funds.amount, size * funds.costs.mean()):
        funds = None
    costs = None if funds is None else funds.costs[pilot.rows]
    unmet = _unmet_needs(
        pilot, fixed, sampling=funds is not None, priced=costs is not None and bool(np.ptp(costs))
    )
    candidates = _candidates(designs, estimators, unmet, pilot.units.x.shape[1] > 0)
    kind = choose_learner(pilot, learner)
    population, model = impute(pilot, kind, size, model_seed(seed))
    study = Simulation(
        population,
        candidates,
        size,
        fixed,
        bool(pilot.roles.strata),
        costs,
        None if funds is None else funds.amount,
        None if pilot.untreated else pilot.arms[1].astype(np.intp),
        # A forest in every draw would take a second each.
        "ridge" if kind in ("auto", "strata") else kind,
        level,
        seed,
    )
    batch = simulate(study, draws, jobs, scheduler, quiet)
    grid = summarize(candidates, batch, population.truth, notes)
    _note_bounds(set(grid["design"]), study, notes)
    if draws < _TRUSTED_DRAWS:
        notes.warn("few_draws", f"{draws} draws give only a rough picture. Take {_TRUSTED_DRAWS} or more.")
    notes.raise_warnings()
    source = f"{pilot.roles.outcome}, imputed from {pilot.described()}"
    model = kind if kind in ("strata", "linear") else model
    return Comparison(
        grid, Setting(pilot.estimand, source, model, population.truth, size, draws, level, seed), notes
    )


def _unmet_needs(pilot: Pilot, share: float | None, *, sampling: bool, priced: bool) -> dict[str, str]:
    """The designs that cannot run here, each with what it needs."""
    strata, covariates = bool(pilot.roles.strata), pilot.units.x.shape[1] > 0
    either, budget = strata or covariates, "a budget that does not cover everyone"
    needs = {
        "strata": (strata, "strata"),
        "matched": (covariates, "covariates"),
        "sampled": (sampling and either, f"strata or covariates, and {budget}"),
        "cost": (priced, f"costs that differ, and {budget}"),
        "planned": (either or not pilot.untreated, "strata, covariates or a pilot with two arms"),
        "optimal": (either, "strata or covariates"),
        "alternating": (
            either and not sampling and share in (None, 0.5),
            "strata or covariates, a share of 1/2 and no sampling",
        ),
    }
    return {design: need for design, (met, need) in needs.items() if not met}


def _candidates(
    designs: checks.Names, estimators: checks.Names, unmet: dict[str, str], covariates: bool
) -> tuple[tuple[str, str], ...]:
    """Complete randomization with no adjustment comes first, as the yardstick. Bounds are not adjusted."""
    asked = [checks.choice("designs", name, choices.DESIGNS) for name in checks.names("designs", designs)]
    for design in asked:
        if design in unmet:
            raise checks.bad_option(f"designs: {design} needs {unmet[design]}.")
    chosen = asked or [name for name in choices.DESIGNS if name not in unmet and name != "coins"]
    methods = [
        checks.choice("estimators", e, choices.ESTIMATORS) for e in checks.names("estimators", estimators)
    ]
    for method in methods:
        if method not in ESTIMATORS and not covariates:
            raise checks.bad_option(f"estimators: {method} adjusts for covariates, and none are given.")
    methods = methods or ["sat", *(["adaptive"] if covariates else [])]
    pairs = [
        (design, method)
        for design in choices.DESIGNS
        if design in chosen
        for method in (["sat"] if design in _BOUNDS else methods)
    ]
    return tuple(dict.fromkeys([("complete", "sat"), *pairs]))


def _note_bounds(designs: set[str], study: Simulation, notes: Notes) -> None:
    if "planned" in designs:
        notes.add(
            "planned follows plan's advice from a new simulated pilot, the size of yours, in every draw."
        )
    if "optimal" in designs:
        rates = ", with the best sampling rates" if study.budget else ""
        notes.add(f"optimal is a bound that no study can reach: Bai's groups on the true index{rates}.")
    if "alternating" in designs:
        how = "exactly" if study.n <= EXACT_UP_TO else f"by a heuristic (above {EXACT_UP_TO} units)"
        notes.add(
            "alternating is a bound, and has no interval: the best split on the true index, "
            f"found {how}, or its mirror image."
        )
