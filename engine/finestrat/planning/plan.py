"""`plan`: from a pilot and a budget to the shares, the sampling rates and the variables to match on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Columns, Data, as_columns
from finestrat.errors import InputError
from finestrat.learners import TREES
from finestrat.planning.allocation import shares
from finestrat.planning.allocation.allocator import Allocation, Allocator, Budget
from finestrat.planning.allocation.candidates import BLOCKS, FINER_BLOCKS, CandidateDesigns, MomentEstimates
from finestrat.planning.allocation.dry_run import with_measured_variance
from finestrat.planning.allocation.matching_columns import Matching, what_to_match
from finestrat.planning.allocation.result import PREFIX, Advice, Plan
from finestrat.planning.options import fixed_share, model_seed, read_budget, refuse
from finestrat.planning.pilot import linear
from finestrat.planning.pilot.model import choose_learner, fit_model, plug_in_model
from finestrat.planning.pilot.moments import Moments, homoskedastic
from finestrat.planning.pilot.reading import Pilot, name_columns, read_pilot
from finestrat.results import Grid, Notes

# Shares are rounded as for a study of this size when there is no baseline data to count.
_TYPICAL_STUDY = 1000
_FEWEST_IN_ARM = 2
# A small forest's own noise flattens the variance functions, whose ratio sets each unit's share.
_TREES_FOR_VARYING_SHARES = 200


def plan(
    data: Data | None = None,
    *,
    pilot: Data | None = None,
    outcome: str | None = None,
    assignment: str | None = None,
    treatment: str | None = None,
    control: float | str | None = None,
    strata: checks.Names = None,
    finer_strata: checks.Names = None,
    covariates: checks.Names = None,
    share: float | str | None = None,
    vary_share: bool = False,
    cost: float | str | None = None,
    budget: float | None = None,
    learner: str = "auto",
    seed: int = 0,
    replace: bool = False,
) -> Plan:
    """Recommend a design for the units in `data`, from a `pilot`, a `budget`, or both.

    Shares follow Bugni and Gao (6.6) and (6.8), and Cytrynbaum (2023) (4.6) and (4.7); rates, Cytrynbaum
    (2026) (5.5); what to match on, Bai (2022) (7) and (10). A pilot without `assignment` is taken as
    untreated observational data. The result's `data` has the columns that `sample` and `assign` take.
    """
    notes = Notes()
    pool = None if data is None else as_columns(data)
    earlier = _earlier_columns(pool, checks.flag("replace", replace))
    fixed, seed = fixed_share(share), model_seed(seed)
    if checks.flag("vary_share", vary_share) and fixed is not None:
        raise checks.bad_option("share fixes the share and vary_share lets it vary. Give one of them.")
    funds = read_budget(pool, cost, budget, notes)
    if pilot is None:
        if funds is None:
            raise checks.bad_option(
                "plan needs a pilot with its outcome, or a budget, or both. The pilot goes in the option "
                "pilot; the data is the baseline."
            )
        refuse(
            "Without a pilot, plan sets rates from costs alone",
            outcome=outcome,
            assignment=assignment,
            treatment=treatment,
            control=control,
            strata=strata,
            finer_strata=finer_strata,
            covariates=covariates,
            vary_share=vary_share or None,
        )
        advice = _from_costs(funds, fixed or 0.5)
    else:
        table = as_columns(pilot, "pilot")
        roles = name_columns(outcome, assignment, treatment, control, strata, covariates)
        trial = read_pilot(table, pool, roles, notes)
        finer = None
        if finer_strata is not None:
            crossed = (*roles.strata, *checks.names("finer_strata", finer_strata))
            finer = read_pilot(table, pool, roles._replace(strata=crossed, covariates=()), notes)
        settings = PlanSettings(
            fixed, vary_share, funds, choose_learner(trial, learner), seed, pool is not None
        )
        advice = advise(trial, finer, settings, notes)
    stale = sorted(set(earlier) - {column.name for column in advice.columns()})
    if stale:
        notes.add(f"{checks.listed(stale)}: left from an earlier plan, and no part of this one.")
    notes.raise_warnings()
    options = {
        **({} if advice.pilot is None else advice.pilot.roles._asdict()),
        "finer_strata": checks.names("finer_strata", finer_strata),
        "share": fixed,
        "vary_share": vary_share,
        "cost": cost,
        "budget": budget,
        "learner": learner,
        "seed": seed,
    }
    return Plan(advice, pool, options, notes)


class PlanSettings(NamedTuple):
    share: float | None
    vary_share: bool
    budget: Budget | None
    learner: str
    seed: int
    has_pool: bool
    dry_run: bool = True
    """It changes the stated variance and not the design, so a simulation may skip it."""


def _earlier_columns(pool: Columns | None, replace: bool) -> list[str]:
    if pool is not None and pool.n_rows == 0:
        raise checks.bad_option("The baseline data has no rows. Give the units that the study can draw on.")
    earlier = [name for name in (() if pool is None else pool.names) if name.startswith(PREFIX)]
    if earlier and not replace:
        raise InputError(
            f"The data has {checks.listed(earlier)} from an earlier plan. Give replace to plan again.",
            "exists",
        )
    return earlier


def _from_costs(budget: Budget, share: float) -> Advice:
    allocator = Allocator(homoskedastic(len(budget.costs)), budget)
    candidates = CandidateDesigns(MomentEstimates(allocator.moments), share, budget)
    candidates.add_rates(from_outcomes=False, with_share=False, varying=False)
    chosen = allocator.allocate(share)
    designs = candidates.finish(chosen, len(budget.costs), in_units=False)
    return Advice(None, "costs", chosen, designs, budget, allocator.best_rates(share))


def advise(pilot: Pilot, finer: Pilot | None, settings: PlanSettings, notes: Notes) -> Advice:
    budget, learner = settings.budget, settings.learner
    trees = _TREES_FOR_VARYING_SHARES if settings.vary_share else TREES
    model = fit_model(pilot, pilot.score, learner, settings.seed, trees=trees)
    moments = model.moments(pilot.pool)
    plug_in = plug_in_model(pilot).moments(pilot.pool) if learner == "strata" else None
    allocator = Allocator(moments, budget, pilot.pool.stratum if settings.has_pool and not plug_in else None)
    fits = linear.regress_arms(pilot) if learner == "linear" else ()
    if fits:
        best = float(shares.neyman(np.array([fits[0].residual_variance, fits[-1].residual_variance])))
    else:
        best = Allocator(plug_in or moments, budget).best_constant_share()
    std_error = shares.share_std_error(pilot, model, best)
    size = allocator.best_rates(best).sum() if settings.has_pool else _TYPICAL_STUDY
    chosen = (
        allocator.allocate(settings.share)
        if settings.share
        else allocator.allocate_constant(best, std_error, size)
    )
    if settings.vary_share:
        varied = allocator.allocate_varying(pilot.pool.stratum if plug_in else None, size)
        if np.ptp(varied.share) > 0 and varied.variance < chosen.variance and np.isfinite(std_error):
            chosen = varied
        else:
            notes.add("The pilot shows no gain from a share that differs between units, so it is constant.")
    if settings.has_pool:
        _warn_if_thin(pilot, chosen, notes)
    name = learner if learner in ("strata", "linear") else model.learner
    matching = Matching() if plug_in else what_to_match(pilot, name, chosen, moments, fits, notes)
    points = [column.values for column in matching.columns if column.name in matching.match_on]
    if settings.dry_run and len(points) > 1 and (chosen.rate < 1).any():
        chosen = with_measured_variance(chosen, moments, pilot.pool.stratum, points)
    candidates = _candidate_designs(pilot, finer, MomentEstimates(moments, plug_in), settings)
    designs = candidates.finish(chosen, pilot.pool.n if settings.has_pool else np.nan, in_units=True)
    by_stratum = _by_stratum(pilot, plug_in, chosen) if plug_in and pilot.roles.strata else None
    best_rate = allocator.best_rates(chosen.share)
    return Advice(pilot, name, chosen, designs, budget, best_rate, best, std_error, by_stratum, *matching)


def _warn_if_thin(pilot: Pilot, chosen: Allocation, notes: Notes) -> None:
    rarer = np.bincount(pilot.pool.stratum, chosen.rate * np.minimum(chosen.share, 1 - chosen.share))
    thin = rarer < _FEWEST_IN_ARM
    if pilot.roles.strata and thin[pilot.pool.stratum].mean() > 0.1:
        notes.warn(
            "thin_strata",
            f"{checks.counted(int(thin.sum()), 'stratum', 'strata')} would have fewer than {_FEWEST_IN_ARM} "
            "units in an arm, so the gain is overstated. Use fewer strata, or covariates in their place.",
        )


def _candidate_designs(
    pilot: Pilot, finer: Pilot | None, estimates: MomentEstimates, settings: PlanSettings
) -> CandidateDesigns:
    budget, by_strata = settings.budget, estimates.plug_in is not None
    sampling = budget is not None and budget.even_rate < 1
    candidates = CandidateDesigns(estimates, settings.share or 0.5, budget)
    if not by_strata:
        candidates.add_stratified("matched")
    elif pilot.roles.strata:
        if not sampling:
            candidates.add_coins()
        candidates.add_stratified(BLOCKS)
    if finer is not None:
        corrected = fit_model(finer, finer.score, "strata", 0).moments(finer.pool)
        candidates.add_stratified(
            FINER_BLOCKS, MomentEstimates(corrected, plug_in_model(finer).moments(finer.pool))
        )
    varies = not pilot.untreated and (len(pilot.strata) > 1 if by_strata else settings.learner != "linear")
    if not pilot.untreated:
        candidates.add_shares(
            ("best share by stratum" if by_strata else "best varying share") if varies else None
        )
    if sampling:
        candidates.add_rates(from_outcomes=True, with_share=not pilot.untreated, varying=varies)
    return candidates


def _by_stratum(pilot: Pilot, plug_in: Moments, chosen: Allocation) -> Grid:
    _, first, size = np.unique(pilot.pool.stratum, return_index=True, return_counts=True)
    variance = plug_in.variance[:, first]
    return Grid(
        {
            "stratum": pilot.strata,
            "weight": size / size.sum(),
            "n_pilot": np.bincount(pilot.units.stratum),
            "var_treated": variance[1],
            "var_control": variance[0],
            "best_share": shares.neyman(variance),
            "share": np.bincount(pilot.pool.stratum, chosen.share) / size,
        }
    )
