"""`plan`: from a pilot and a budget to the shares, the sampling rates and the variables to match on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Columns, Data, MissingValues, NewColumn, as_columns
from finestrat.data.summary_rows import summary_rows
from finestrat.design_variables import encode
from finestrat.errors import InputError
from finestrat.experiment.pool import holds
from finestrat.planning import choices
from finestrat.planning.allocation.advice import PlanSettings, advise, advise_from_costs, without_outcomes
from finestrat.planning.allocation.budget import check_budget, read_budget, read_prices
from finestrat.planning.allocation.result import PREFIX, Advice, Plan
from finestrat.planning.arms import read_planned_arms, read_share, share_text
from finestrat.planning.options import fraction_of, model_seed, read_attrition, refuse
from finestrat.planning.pilot.clusters import Clusters, read_clusters
from finestrat.planning.pilot.model import choose_learner
from finestrat.planning.pilot.reading import columns_read, name_columns, read_pilot
from finestrat.results import Notes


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
    cluster: str | None = None,
    icc: float | None = None,
    cluster_cost: float | Sequence[float] | None = None,
    arms: int | None = None,
    comparisons: checks.Names = None,
    arm_costs: Sequence[float] | None = None,
    attrition: float | None = None,
    variance_fit: str = "arms",
    probability: str | float | None = None,
    missing_values: MissingValues = None,
) -> Plan:
    """Recommend a design for the units in `data`, from a `pilot`, a `budget`, or both.

    Shares follow Bugni and Gao (6.6) and (6.8), and Cytrynbaum (2023) (4.6) and (4.7); rates, Cytrynbaum
    (2026) (5.5); what to match on, Bai (2022) (7) and (10). A pilot without `assignment` is taken as
    untreated observational data. The result's `data` has the columns that `sample` and `assign` take.
    """
    notes = Notes()
    pool = None if data is None else as_columns(data, missing_values=missing_values)
    earlier = _earlier_columns(pool, checks.flag("replace", replace))
    fixed, seed, lost = read_share(share), model_seed(seed), read_attrition(attrition)
    combined = checks.choice("variance_fit", variance_fit, choices.VARIANCE_FITS) == "combined"
    cluster, clusters = None if cluster is None else checks.one_name("cluster", cluster), None
    if pool is not None:
        notes.add(*summary_rows(pool, [*checks.names("strata", strata), *([cluster] if cluster else [])]))
        clusters = read_clusters(pool, cluster, "cluster") if cluster else None
    trial = finer = None
    if pilot is not None:
        refuse("The pilot gives the outcome's variance", icc=icc)
        table = as_columns(pilot, "pilot", missing_values=missing_values)
        roles = name_columns(
            outcome, assignment, treatment, control, strata, covariates, cluster, probability
        )
        trial = read_pilot(table, pool, roles, notes, clusters)
        notes.add(*summary_rows(table, columns_read(table, trial.roles)))
        if finer_strata is not None:
            crossed = (*roles.strata, *checks.names("finer_strata", finer_strata))
            finer = read_pilot(table, pool, roles._replace(strata=crossed, covariates=()), notes, clusters)
    planned = read_planned_arms(arms, fixed, comparisons, len(trial.arms) if trial else 1)
    if checks.flag("vary_share", vary_share):
        _check_varying(fixed is not None, planned.n_arms, combined)
    prices = read_prices(arm_costs, cluster_cost, planned.n_arms, clustered=cluster is not None)
    funds = read_budget(pool, cost, budget, prices, notes, clusters)
    if funds is not None:
        check_budget(funds, funds.costs.shape[1], "cluster" if clusters else "unit", notes)
    model = "costs" if trial is None else choose_learner(trial, learner)
    settings = PlanSettings(funds, model, fixed, planned, lost, vary_share, combined, seed, pool is not None)
    if trial is not None:
        advice = advise(trial, finer, settings, notes)
    elif funds is None:
        raise checks.bad_option(
            "plan needs a pilot with its outcome, or a budget, or both. The pilot goes in the option "
            "pilot; the data is the baseline."
        )
    else:
        refuse(
            "Without a pilot, plan sets rates from costs alone",
            outcome=outcome,
            assignment=assignment,
            treatment=treatment,
            control=control,
            probability=probability,
            strata=strata,
            finer_strata=finer_strata,
            covariates=covariates,
            vary_share=vary_share or None,
            variance_fit=combined or None,
        )
        if (icc is None) != (clusters is None):
            raise checks.bad_option(
                "Without a pilot, cluster and icc go together: the intracluster correlation says how much "
                "more a large cluster tells than a small one."
            )
        size = None if clusters is None else clusters.size
        assumed = without_outcomes(planned, funds.costs.shape[1], size, fraction_of("icc", icc, 1), lost)
        advice = advise_from_costs(assumed, size, settings)
    columns = () if pool is None else _new_columns(pool, advice, clusters)
    stale = sorted(set(earlier) - {column.name for column in columns})
    if stale and pool is not None:
        notes.add(f"{checks.listed(stale)}: left from an earlier plan, and now set to missing.")
        columns += tuple(NewColumn(name, np.full(pool.n_rows, np.nan), "Not in the plan") for name in stale)
    if lost:
        notes.add(f"n counts everyone enrolled; {100 * lost:.3g}% of them are expected to give no outcome.")
    notes.raise_warnings()
    named: dict[str, object] = {
        "cluster": cluster,
        "icc": icc,
        "cluster_cost": cluster_cost,
        "arms": arms,
        "arm_costs": arm_costs,
    }
    named |= {"comparisons": comparisons, "attrition": attrition, "missing_values": missing_values}
    options = {
        **({} if trial is None else trial.roles._asdict()),
        "finer_strata": checks.names("finer_strata", finer_strata),
        "share": share_text(fixed) if isinstance(fixed, tuple) else fixed,
        "vary_share": vary_share,
        "cost": cost,
        "budget": budget,
        "learner": learner,
        "variance_fit": variance_fit,
        "seed": seed,
        **{name: value for name, value in named.items() if value is not None},
    }
    return Plan(advice, pool, columns, options, notes)


def _new_columns(pool: Columns, advice: Advice, clusters: Clusters | None) -> tuple[NewColumn, ...]:
    """The advice for each row, and the record of its groups that `from_plan` reads."""
    columns, strata = advice.columns(clusters), advice.pilot.roles.strata if advice.pilot else ()
    if not (strata or advice.match_on):
        return columns
    table = as_columns(pool.with_columns(columns), missing_values=pool.missing_values)
    match_on = [
        name
        if name in table.names
        else "i." * name.startswith("i.") + table.find(name.removeprefix("i."), "covariates")
        for name in advice.match_on
    ]
    codes = encode(table, np.arange(pool.n_rows), match_on, table.find_all(strata, "strata"), advice.distance)
    return (*columns, NewColumn(fs.PLAN_MATCHED_ON, codes, "Codes of the planned matching variables"))


def _check_varying(fixed: bool, n_arms: int, combined: bool) -> None:
    if fixed:
        raise checks.bad_option("share fixes the share and vary_share lets it vary. Give one of them.")
    if n_arms > 2:
        refuse("Several arms get one ratio for all units", vary_share=True)
    if combined:
        refuse("variance_fit combined gives the arms no variance functions of their own", vary_share=True)


def _earlier_columns(pool: Columns | None, replace: bool) -> list[str]:
    if pool is not None and pool.n_rows == 0:
        raise checks.bad_option("The baseline data has no rows. Give the units that the study can draw on.")
    earlier = (
        [] if pool is None else [name for name in pool.names if name.startswith(PREFIX) and holds(pool, name)]
    )
    if earlier and not replace:
        raise InputError(
            f"The data has {checks.listed(earlier)} from an earlier plan. Give replace to plan again.",
            "exists",
        )
    return earlier
