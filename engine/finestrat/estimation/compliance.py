"""What `late` reports beside the effect: the first stage, and a set that holds however weak that is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from finestrat.data import Floats
from finestrat.errors import InputError
from finestrat.estimation.analysis import Analysis
from finestrat.estimation.estimands.wald import FIRST_STAGE
from finestrat.estimation.estimates import Estimates
from finestrat.inference.distributions import critical_value, two_sided_p
from finestrat.inference.hypotheses import anderson_rubin
from finestrat.inference.influence import EFFECT, Term
from finestrat.results import Grid, Notes

_WEAK_F = 10


def compliance(found: Estimates, names: Sequence[str], notes: Notes) -> dict[str, Any]:
    """`found` has the auxiliary terms too, and `names` are those of the reported ones.

    A slope or an index has no first stage of its own.
    """
    rows, pieces = [], []
    for name, derived in zip(names, (each for each in found.derived if each.reported), strict=True):
        term, analysis, row = derived.term, derived.sources[0], {}
        if term in analysis.terms and term.quantity == EFFECT:
            row = _one_effect(found, analysis, term)
            pieces += [(name, *piece) for piece in row.pop("set")]
            _check_first_stage(row, "" if len(names) == 1 else f" of {name}", analysis, term, notes)
        rows.append(row)
    table = {key: [piece[at] for piece in pieces] for at, key in enumerate(("term", "low", "high"))}
    by_term = {key: np.array([row.get(key, np.nan) for row in rows]) for key in rows[0]}
    return {"anderson_rubin": Grid(table), **by_term}


def _one_effect(found: Estimates, analysis: Analysis, term: Term) -> dict[str, Any]:
    settings, outcome = analysis.settings, analysis.outcome
    terms = found.terms
    both = [terms.index(each) for each in (term, term._replace(quantity=FIRST_STAGE))]
    df = None if found.df is None else float(found.df[both[0]])
    itt, first_stage = analysis.differences[term.arm - 1, :2].tolist()
    # The variance's score is a multiple of Y − βD. This gives β, and the covariance of Y − βD and D.
    uses_design = settings.variance is None or settings.variance.uses_design
    on_outcome, on_take_up = (analysis.score if uses_design else analysis.transformation).gradient(term)[:2]
    beta, scale = -on_take_up / on_outcome, np.array([1 / on_outcome, 1])
    vcov = found.vcov[np.ix_(both, both)] * np.outer(scale, scale)

    def error_at(effect: float) -> float:
        return float(np.sqrt(max(np.array([1, beta - effect]) @ vcov @ np.array([1, beta - effect]), 0.0)))

    error = float(np.sqrt(vcov[1, 1]))
    is_zero = np.isnan(found.estimate[both[0]]) and abs(first_stage) < 1e-10
    statistic: Floats = np.array([(itt - settings.null * first_stage) / (error_at(settings.null) or np.nan)])
    gap = (
        itt - beta * first_stage
        if np.isnan(found.estimate[both[0]])
        else first_stage * (found.estimate[both[0]] - beta)
    )
    pieces = anderson_rubin(gap, 0.0 if is_zero else first_stage, vcov, critical_value(settings.level, df))
    assert outcome.take_up is not None
    always, never = outcome.observed.means(outcome.take_up).clip(0, 1)[[0, term.arm]] * [1, -1] + [0, 1]
    always, never = (np.nan, np.nan) if settings.dose else (always, never)
    return {
        "set": [(beta + low, beta + high) for low, high in pieces],
        "itt": itt,
        "itt_std_error": error_at(0.0),
        "first_stage": first_stage,
        "first_stage_std_error": error,
        "first_stage_f": (first_stage / error) ** 2 if error > 0 else np.inf,
        "anderson_rubin_p_value": two_sided_p(statistic, df)[0],
        "compliers": 1 - always - never,
        "always_takers": always,
        "never_takers": never,
    }


def _check_first_stage(row: dict[str, Any], of: str, analysis: Analysis, term: Term, notes: Notes) -> None:
    arms = analysis.sample.experiment.arms
    if np.isnan(analysis.estimate[analysis.terms.index(term)]):
        found = (
            f"The first stage{of} is zero: {analysis.settings.treatment} is no more common where "
            f"{arms.column} is {arms.names[term.arm]} than in control"
        )
        if row["first_stage_std_error"] == 0 and term.subgroup is None:
            raise InputError(
                f"{found}, so there are no compliers and no LATE. ate gives the effect of the assignment "
                "itself."
            )
        notes.warn(
            "weak_first_stage", f"{found}, so the LATE has no estimate. The Anderson-Rubin set still holds."
        )
    elif row["first_stage_f"] < _WEAK_F:
        notes.warn(
            "weak_first_stage",
            f"The first stage{of} is weak (F = {row['first_stage_f']:.1f}), so the usual interval is "
            "unreliable. Use the Anderson-Rubin set.",
        )
    elif row["first_stage"] < 0:
        notes.warn(
            "negative_first_stage",
            f"The first stage{of} is negative: assignment lowers take-up. Check the codes, and control.",
        )
