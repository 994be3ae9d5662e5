"""`power`: the power, the minimum detectable effect or the sample size of a stratified design."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from finestrat import checks
from finestrat.data import Data, MissingValues, as_columns
from finestrat.data.summary_rows import summary_rows
from finestrat.planning.allocation.budget import person_cost, read_prices
from finestrat.planning.arms import read_arms, read_share
from finestrat.planning.options import fraction_of, model_seed, read_attrition, refuse
from finestrat.planning.pilot.model import choose_learner, intracluster_correlation
from finestrat.planning.pilot.reading import columns_read, name_columns, read_pilot
from finestrat.planning.power import remarks
from finestrat.planning.power.costs import Costs, cheapest
from finestrat.planning.power.designs import Study, cluster_sizes, from_pilot, from_stated
from finestrat.planning.power.question import LARGEST_CLUSTER, MOST_UNITS, read_question, weakest
from finestrat.planning.power.result import Power, Source
from finestrat.planning.power.wald import FEWEST_UNITS
from finestrat.planning.wording import amount
from finestrat.results import Notes

_MOST_CV = 2


def power(
    data: Data | None = None,
    *,
    effect: float | None = None,
    n: int | None = None,
    power: float | None = None,
    sd: float | None = None,
    r2: float | None = None,
    variance: float | None = None,
    share: float | str | None = None,
    compliance: float | None = None,
    outcome: str | None = None,
    assignment: str | None = None,
    treatment: str | None = None,
    control: float | str | None = None,
    strata: checks.Names = None,
    covariates: checks.Names = None,
    learner: str = "auto",
    seed: int = 0,
    level: float = 0.95,
    control_rate: float | None = None,
    treated_rate: float | None = None,
    complier_gap: float | None = None,
    attrition: float | None = None,
    arms: int | None = None,
    comparisons: checks.Names = None,
    cluster: str | None = None,
    icc: float | None = None,
    clusters: int | None = None,
    cluster_size: float | None = None,
    cluster_cv: float | None = None,
    cost: float | None = None,
    arm_costs: Sequence[float] | None = None,
    cluster_cost: float | Sequence[float] | None = None,
    budget: float | None = None,
    large_sample: bool = False,
    missing_values: MissingValues = None,
) -> Power:
    """Given two of `effect`, the size of the study and `power`, find the third, for the default t test.

    The variance comes from the pilot in `data` (Bugni and Gao, Theorem 3.1; Cytrynbaum (2023), (4.1)), from
    stated values such as `sd`, `r2` and `icc`, or from the `variance` that `plan` reports.
    """
    notes, fixed, level = Notes(), read_share(share), checks.confidence_level(level)
    compliers = 1.0 if compliance is None else checks.number("compliance", compliance, 1e-6, 1)
    rate = None if control_rate is None else checks.number("control_rate", control_rate, 0, 1, strict=True)
    effect, pilot = _read_effect(effect, rate, treated_rate), None
    if outcome is not None:
        if data is None:
            raise checks.bad_option("outcome names a column of the pilot, but no data is given.")
        stated = {"sd": sd, "r2": r2, "variance": variance, "control_rate": rate, "icc": icc}
        refuse("The variance comes from the pilot", **stated, cluster_cv=cluster_cv)
        if treatment is not None:
            refuse("The pilot's treatment gives the compliance", compliance=compliance)
        table = as_columns(data, missing_values=missing_values)
        named = name_columns(outcome, assignment, treatment, control, strata, covariates, cluster)
        pilot = read_pilot(table, None, named, notes)
        notes.add(*summary_rows(table, columns_read(table, pilot.roles)))
    elif data is not None and all(value is None for value in (sd, r2, variance, rate, icc)):
        raise checks.bad_option("Give outcome, to take the variance from the data, or else state sd.")
    else:
        roles = {"assignment": assignment, "treatment": treatment, "control": control, "cluster": cluster}
        refuse("No outcome of a pilot is given", **roles, strata=strata, covariates=covariates)
    planned = read_arms(arms, fixed, comparisons, len(pilot.arms) if pilot else 1)
    late = compliance is not None or treatment is not None
    if late and any(base for base, _ in planned.comparisons):
        refuse("A LATE compares a treatment with control", comparisons=comparisons)

    if pilot is not None:
        designs = from_pilot(pilot, planned, choose_learner(pilot, learner), model_seed(seed))
        compliers *= pilot.compliance
        correlation = intracluster_correlation(pilot) if pilot.clusters else None
        source = Source(
            f"{pilot.roles.outcome} in {pilot.described()}", "late" if late else "ate", correlation
        )
    elif variance is not None:
        others = {"share": share, "compliance": compliance, "control_rate": rate, "attrition": attrition}
        refuse(
            "variance holds the whole design",
            sd=sd,
            r2=r2,
            **others,
            arms=arms,
            icc=icc,
            cluster_cv=cluster_cv,
        )
        refuse("variance holds the whole design", arm_costs=arm_costs, cluster_cost=cluster_cost)
        whole = checks.number("variance", variance, 0, strict=True)
        sizes = None if cluster_size is None and clusters is None else np.ones(1)
        designs = {"as planned": from_stated(planned, whole / 4, 0, 0, sizes, None).popitem()[1]}
        source = Source(f"n times the variance is {amount(whole)}", None, None)
    else:
        if icc is None:
            refuse("No icc is given", cluster_cv=cluster_cv)
        if rate is not None:
            refuse("control_rate gives the variance", sd=sd)
        deviation = 1.0 if sd is None else checks.number("sd", sd, 1e-100, 1e100)
        explained = None if r2 is None else fraction_of("r2", r2, 0.999999)
        correlation = None if icc is None else fraction_of("icc", icc, 1)
        cv = 0 if cluster_cv is None else checks.number("cluster_cv", cluster_cv, 0, _MOST_CV)
        total, sizes = rate * (1 - rate) if rate else deviation**2, None if icc is None else cluster_sizes(cv)
        designs = from_stated(planned, total, explained, 1 if icc is None else correlation or 0, sizes, rate)
        source = Source(remarks.stated_text(sd, rate, explained, cv), "late" if late else "ate", correlation)

    finest = list(designs.values())[-1]
    clustered = finest.outcome.size is not None
    if not clustered and (clusters is not None or cluster_size is not None):
        raise checks.bad_option("A study in clusters needs icc, or a pilot with cluster, for its variance.")
    units, size = _read_size(n, clusters, cluster_size, budget)
    size_sought = clusters is not None and effect is not None and size is None and variance is None
    size_sought &= pilot is None or power is not None
    prices = read_prices(arm_costs, cluster_cost, planned.n_arms, clustered=clustered)
    costs = Costs(person_cost(cost, prices) + prices.person, prices.cluster)
    size_chosen = size is None and clusters is None and bool(costs.cluster.any())
    if clustered and size is None:
        if not ((pilot and pilot.clusters) or size_sought or size_chosen):
            raise checks.bad_option(
                "Give cluster_size, the mean number of people in a cluster. To find it, give clusters and "
                "effect, or cluster_cost and cost."
            )
        size = float(pilot.clusters.size.mean()) if pilot and pilot.clusters else 1.0
    gap = _read_gap(complier_gap, compliance, checks.flag("large_sample", large_sample))
    study = Study(
        fixed or planned.equal_shares, read_attrition(attrition), size, compliers, gap, level, large_sample
    )
    share_chosen = fixed is None and (planned.n_arms > 2 or bool(np.ptp(costs, axis=1).any()))
    funds = None if budget is None else checks.number("budget", budget)
    question = read_question(effect, funds if units is None else units, power, level, size_sought=size_sought)
    remarks.check_detectable(question, designs, study)
    study = cheapest(finest, study, costs, question, funds, share=share_chosen, size=size_chosen)
    if funds is not None:
        question = question._replace(units=_affordable(funds, costs, study))
    elif units is not None and clusters is None and clustered:
        question = question._replace(units=_in_clusters(units, study.people))

    answers = {name: question.answers(design, study) for name, design in designs.items()}
    answer = weakest(list(answers.values())[-1])
    remarks.check_answer(question, finest, answer, notes)
    bounds = remarks.late_range(finest, answer, notes) if gap is not None and complier_gap is None else None
    remarks.note_choices(study, notes, share=share_chosen, size=size_chosen)
    notes.raise_warnings()
    priced = cost is not None or prices.given
    return Power(question, designs, answers, source, costs if priced else None, bounds, notes)


def _read_effect(effect: object, control_rate: float | None, treated_rate: object) -> float | None:
    if treated_rate is None:
        return None if effect is None else checks.number("effect", effect, -1e150, 1e150)
    if control_rate is None:
        raise checks.bad_option("treated_rate needs control_rate: the outcome's mean without treatment.")
    refuse("The two rates give the effect", effect=effect)
    return checks.number("treated_rate", treated_rate, 0, 1) - control_rate


def _read_gap(gap: object, compliance: float | None, large_sample: bool) -> float | None:
    if compliance is None or compliance == 1:
        refuse("No compliance below 1 is stated", complier_gap=gap)
    elif large_sample:
        refuse("large_sample takes the first stage as known", complier_gap=gap)
    else:
        return 0.0 if gap is None else checks.number("complier_gap", gap, -1e100, 1e100)
    return None


def _read_size(
    n: object, clusters: object, cluster_size: object, budget: object
) -> tuple[float | None, float | None]:
    """The number of clusters, or else of people; and the mean size of a cluster."""
    if budget is not None:
        refuse("budget sets the size of the study", n=n, clusters=clusters)
    people = None if n is None else checks.integer("n", n, FEWEST_UNITS, MOST_UNITS)
    size = None if cluster_size is None else checks.number("cluster_size", cluster_size, 1, LARGEST_CLUSTER)
    if clusters is None:
        return people, size
    count = checks.integer("clusters", clusters, FEWEST_UNITS, MOST_UNITS)
    if people is None:
        return count, size
    refuse("n and clusters settle the size of a cluster", cluster_size=size)
    if people < count:
        raise checks.bad_option(f"n is {people}, fewer than the {count} clusters. n counts all the people.")
    return count, people / count


def _in_clusters(people: float, size: float) -> float:
    if people < FEWEST_UNITS * size:
        raise checks.bad_option(
            f"n is {people:,}, which fills fewer than {FEWEST_UNITS} clusters of {size:.4g}. n counts "
            "people; give clusters for the number of clusters."
        )
    return people / size


def _affordable(budget: float, costs: Costs, study: Study) -> int:
    count, unit_cost = costs.affordable(budget, study), costs.of_unit(study)
    if count < FEWEST_UNITS:
        raise checks.bad_option(
            f"budget is {budget:g}, and a {'cluster' if study.cluster_size else 'unit'} costs {unit_cost:g}. "
            f"An experiment needs at least {max(FEWEST_UNITS, study.multiple)}. Give the study's total."
        )
    return count
