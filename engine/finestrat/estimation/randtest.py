"""`randtest`: a randomization test of a sharp null, studentized by the design's own variance."""

from __future__ import annotations

import secrets
from typing import Any

import numpy as np

from finestrat import checks
from finestrat.checks import Names
from finestrat.data import Data, Floats, Integers, MissingValues, as_columns
from finestrat.estimation import describe, diagnostics
from finestrat.estimation.analysis import analyse
from finestrat.estimation.estimands import Estimand
from finestrat.estimation.outcomes import Outcome, Variables, read_outcomes
from finestrat.estimation.settings import checked_settings
from finestrat.inference import shuffles
from finestrat.inference.influence import EFFECT
from finestrat.results import Grid, Notes, Result

_TIE = 1e-9
_LARGEST_STATISTIC = 1e7


class RandtestResult(Result):
    """Arrays have one entry for each of `terms`."""

    terms: list[str]
    estimate: Floats
    statistic: Floats
    p_value: Floats
    p_value_std_error: Floats
    joint_p_value: float
    exact: bool
    draws: int
    seed: int
    null: float
    n: int
    design: str
    vce: str
    adjust: str

    def __init__(self, notes: Notes, **fields: Any) -> None:
        super().__init__(notes)
        vars(self).update(fields)

    def _fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in RandtestResult.__annotations__}

    def _main_grid(self) -> Grid:
        columns = ("estimate", "statistic", "p_value", "p_value_std_error")
        return Grid({"term": self.terms, **{name: getattr(self, name) for name in columns}})

    def _body(self) -> str:
        draws = f"all {self.draws:,} assignments" if self.exact else f"{self.draws:,} draws, seed {self.seed}"
        lines = [
            f"Randomization test that every unit's effect is {self.null:g}",
            f"Design:     {self.design}; {self.n:,} rows",
            f"Statistic:  estimate over its standard error (vce {self.vce}, adjust {self.adjust})",
            f"Reference:  {draws}",
            "",
            self._main_grid().text(5),
        ]
        joint = [f"Joint test, by the largest statistic: p = {self.joint_p_value:.4f}"]
        return "\n".join(lines + joint * (len(self.terms) > 1))


def randtest(
    data: Data,
    *,
    outcome: str,
    treatment: str | None = None,
    assignment: str | None = None,
    control: str | float | None = None,
    strata: Names = None,
    match_on: Names = None,
    cluster: str | None = None,
    cluster_weights: str = "person",
    wave: str | None = None,
    probability: str | float | None = None,
    covariates: Names = None,
    adjust: str | None = None,
    missing_covariates: str = "drop",
    null: float = 0.0,
    draws: int = 4999,
    seed: int | None = None,
    missing_values: MissingValues = None,
) -> RandtestResult:
    """Test that assignment, or `treatment` if it is given, changes every unit's outcome by `null`.

    Arms are redrawn within the groups, clusters whole. With at most `draws` possible assignments, all are
    used. Studentizing keeps the test valid in large samples when only the average effect is `null`.
    """
    options: dict[str, Any] = {**locals(), "outcome": checks.one_name("outcome", outcome), "seed": None}
    columns, notes = as_columns(options.pop("data"), missing_values=options.pop("missing_values")), Notes()
    draws = checks.integer("draws", options.pop("draws"), 19, 10_000_000)
    seed = secrets.randbelow(2**31) if seed is None else checks.seed(seed)
    settings = checked_settings(**options)
    if settings.adjust == "aipw":
        raise checks.bad_option("adjust aipw is too slow to refit in every draw. Use adaptive.")
    (found,) = read_outcomes(columns, settings, notes)
    sample, experiment = found.sample, found.sample.experiment
    diagnostics.check_sample(found, notes)
    analysis = analyse(found, settings.adjust)

    taken = (sample.row_arm > 0) if found.take_up is None else np.nan_to_num(found.take_up)
    values = (found.variables.values[:1] - settings.null * taken) * sample.observed
    untreated = found._replace(
        estimand=Estimand(),
        variables=Variables((EFFECT,), values, found.variables.centre[:1]),
        settings=found.settings._replace(calibrated=False),
    )
    # Units that do not count keep their arms, so every draw has the same cells.
    left_out = sample.groups.cell >= sample.groups.counts.size - sample.groups.n_arms
    blocks, arm = np.where(left_out, -1, experiment.group), experiment.arm
    possible = shuffles.count(arm, blocks, most=draws)
    exact = possible <= draws
    redrawn = shuffles.every(arm, blocks) if exact else shuffles.random(arm, blocks, draws, seed)
    observed = _statistic(untreated, arm)
    reference = np.abs([_statistic(untreated, arm) for arm in redrawn])
    reference = np.column_stack([reference, reference.max(axis=1)])
    extreme = (reference >= np.abs(np.r_[observed, np.abs(observed).max()]) * (1 - _TIE) - _TIE).sum(axis=0)
    p_values = extreme / possible if exact else (1 + extreme) / (1 + draws)
    if experiment.tau.any():
        notes.add("Arms were drawn by coin flips; the test holds each stratum's counts at those drawn.")
    if exact and possible <= 20:
        notes.warn("few_units", f"With only {possible} possible assignments, the p-value cannot be small.")
    notes.raise_warnings()
    return RandtestResult(
        notes,
        terms=describe.term_names([term for term in analysis.terms if term.quantity == EFFECT], [found]),
        estimate=analysis.estimate[analysis.reported],
        statistic=observed,
        p_value=p_values[:-1],
        p_value_std_error=np.sqrt(p_values[:-1] * (1 - p_values[:-1]) / draws) * (not exact),
        joint_p_value=float(p_values[-1]),
        exact=exact,
        draws=len(reference),
        seed=seed,
        null=settings.null,
        n=int(sample.used.sum()),
        design=describe.design(sample, experiment.count_clusters(sample.used))[0],
        vce=found.design_variance.name,
        adjust=settings.adjust,
    )


def _statistic(outcome: Outcome, arm: Integers) -> Floats:
    sample = outcome.sample.with_arms(arm)
    if not sample.arm_sizes.all():
        # A draw that leaves an arm without an outcome counts against rejecting.
        return np.full(sample.groups.n_arms - 1, _LARGEST_STATISTIC)
    analysis = analyse(outcome._replace(sample=sample), outcome.settings.adjust)
    # The floors make an exact fit, and no difference at all, come out the same whatever the rounding.
    noise = 1e-12 * np.abs(outcome.variables.values).max()
    estimate = np.where(np.abs(analysis.estimate) > noise, analysis.estimate, 0.0)
    error = np.maximum(np.sqrt(analysis.design_variances()), np.abs(estimate) / _LARGEST_STATISTIC)
    statistic: Floats = estimate / np.where(error > 0, error, 1.0)
    return statistic
