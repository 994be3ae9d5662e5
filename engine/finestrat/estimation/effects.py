"""`ate` and `late`. The first is the second's case of full compliance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

from finestrat import checks
from finestrat.checks import Names
from finestrat.data import Data, MissingValues, as_columns
from finestrat.estimation.report import effect_fields
from finestrat.estimation.settings import checked_settings
from finestrat.results import Notes
from finestrat.results.effects import AteResult, LateResult

Kind = TypeVar("Kind", bound=AteResult)


def ate(
    data: Data,
    *,
    outcome: str | Sequence[str],
    assignment: Names = None,
    control: str | float | None = None,
    strata: Names = None,
    match_on: Names = None,
    cluster: str | None = None,
    cluster_weights: str = "person",
    wave: str | None = None,
    probability: str | float | None = None,
    weights: str | None = None,
    cluster_size: str | None = None,
    by: Names = None,
    interact: Names = None,
    index: str | None = None,
    reverse: Names = None,
    scale: str = "difference",
    quantiles: float | Sequence[float] | None = None,
    bounds: str | None = None,
    covariates: Names = None,
    baseline: Names = None,
    adjust: str | None = None,
    strata_controls: Names = None,
    missing_covariates: str = "drop",
    learner: str = "forest",
    folds: int = 5,
    seed: int = 0,
    side_by_side: bool = False,
    estimator: str = "sat",
    scheme: str | None = None,
    tau: str | float | None = None,
    vce: str = "auto",
    small: bool = False,
    estimand: str = "ate",
    level: float = 0.95,
    null: float = 0.0,
    contrasts: Names = None,
    detail: bool = False,
    crosscheck: bool = False,
    missing_values: MissingValues = None,
) -> AteResult:
    """The average effect of assignment, with the standard error that the design has earned.

    On data with the design columns that `assign` writes, `outcome` is enough. Otherwise name the
    `assignment` and the `strata`; for small matched groups, `match_on` tightens the variance.
    """
    return _estimate(AteResult, **locals())


def late(
    data: Data,
    *,
    outcome: str | Sequence[str],
    treatment: str,
    dose: bool = False,
    assignment: Names = None,
    control: str | float | None = None,
    strata: Names = None,
    match_on: Names = None,
    cluster: str | None = None,
    cluster_weights: str = "person",
    wave: str | None = None,
    probability: str | float | None = None,
    weights: str | None = None,
    cluster_size: str | None = None,
    by: Names = None,
    interact: Names = None,
    index: str | None = None,
    reverse: Names = None,
    covariates: Names = None,
    baseline: Names = None,
    adjust: str | None = None,
    strata_controls: Names = None,
    missing_covariates: str = "drop",
    learner: str = "forest",
    folds: int = 5,
    seed: int = 0,
    side_by_side: bool = False,
    estimator: str = "sat",
    scheme: str | None = None,
    tau: str | float | None = None,
    vce: str = "auto",
    small: bool = False,
    estimand: str = "ate",
    level: float = 0.95,
    null: float = 0.0,
    contrasts: Names = None,
    detail: bool = False,
    crosscheck: bool = False,
    missing_values: MissingValues = None,
) -> LateResult:
    """The effect of `treatment` on compliers, with `assignment` as the instrument (Bugni and Gao).

    The design is given as for `ate`.
    """
    treatment = checks.one_name("treatment", treatment)
    return _estimate(LateResult, **locals())


def _estimate(kind: type[Kind], data: Data, missing_values: MissingValues, **options: Any) -> Kind:
    columns, notes = as_columns(data, missing_values=missing_values), Notes()
    result = kind(**effect_fields(columns, checked_settings(**options), notes), notes=notes)
    notes.raise_warnings()
    return result
