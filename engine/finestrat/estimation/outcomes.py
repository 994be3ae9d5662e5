"""Reads the user's columns into one `Outcome` for each that is named."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Columns, Floats, Mask
from finestrat.errors import InputError
from finestrat.estimation.adjustment.covariates import Covariates, read_covariates
from finestrat.estimation.estimands import Estimand, Observed, on_scale
from finestrat.estimation.estimands.wald import WaldRatio
from finestrat.estimation.settings import Settings
from finestrat.experiment import Experiment, Sample, observed_sample, read_experiment, read_take_up
from finestrat.inference.variances import DesignVariance, earned_by
from finestrat.results import Notes

_WIDEST_RANGE = 1e140


class Variables(NamedTuple):
    """What an estimand compares between the arms."""

    names: tuple[str, ...]
    values: Floats
    """Variables by rows: each less its `centre`, and 0 in rows without the outcome."""
    centre: Floats


class Outcome(NamedTuple):
    """One outcome on its own rows, with all that is needed to estimate the effects on it."""

    name: str
    observed: Observed
    estimand: Estimand
    variables: Variables
    sample: Sample
    covariates: Covariates
    settings: Settings
    design_variance: DesignVariance
    """It picks among adjustments even when a conventional variance is reported."""
    subgroup: str | None = None

    @property
    def missing(self) -> Mask:
        return np.isnan(self.observed.outcome)

    @property
    def arm_means(self) -> Floats:
        """Unadjusted, under the design's weights."""
        return self.observed.means(self.observed.outcome)

    @property
    def take_up(self) -> Floats | None:
        return self.estimand.take_up if isinstance(self.estimand, WaldRatio) else None


def read_outcomes(data: Columns, settings: Settings, notes: Notes) -> list[Outcome]:
    names = data.find_all(settings.outcome, "outcome")
    if len(set(names)) < len(names):
        raise checks.bad_option("outcome names a column twice.")
    treatment = settings.treatment and data.find(settings.treatment, "treatment")
    settings = settings._replace(outcome=names, treatment=treatment)
    experiment = read_experiment(data, settings.design, notes)
    _refuse_double_roles(experiment, settings)
    covariates = read_covariates(data, experiment, settings, notes)
    estimand, complete = on_scale(settings.scale), covariates.complete
    if treatment is not None:
        estimand = WaldRatio(read_take_up(data, treatment, experiment, notes))
        known = ~np.isnan(estimand.take_up)
        complete = known if complete is None else complete & known
    columns = [experiment.take(data.finite(name)) for name in names]
    samples = _samples(experiment, dict(zip(names, columns, strict=True)), complete, settings)
    variance = settings.variance
    design_variance = variance if isinstance(variance, DesignVariance) else earned_by(samples, settings.sate)
    for sample in dict.fromkeys(samples):
        (variance or design_variance).check(sample, settings.sate, notes)
    others = [each.name for each in (*covariates.variables, *covariates.matching_variables)]
    notes.add(*data.notes([*names, *experiment.column_names, *([treatment] if treatment else []), *others]))
    outcomes = []
    for name, column, sample in zip(names, columns, samples, strict=True):
        observed = Observed(name, column, sample.row_arm, sample.used, sample.weights.by_arm)
        variables = _centred(name, estimand.variables(observed), sample.observed)
        outcomes.append(
            Outcome(name, observed, estimand, variables, sample, covariates, settings, design_variance)
        )
    return outcomes


def _refuse_double_roles(experiment: Experiment, settings: Settings) -> None:
    if settings.treatment in settings.outcome or experiment.arms.column in settings.outcome:
        raise checks.bad_option("The outcome must be another column than the treatment and the assignment.")
    for variable in experiment.match_on:
        if variable.name in (*settings.outcome, settings.treatment, experiment.arms.column):
            raise checks.bad_option(
                f"match_on: {variable.name} came from the trial, so the groups cannot have been matched on "
                "it. Name what was known before the draw, such as the outcome's baseline."
            )


def _samples(
    experiment: Experiment, columns: dict[str, Floats], complete: Mask | None, settings: Settings
) -> Sequence[Sample]:
    """Outcomes that have the same rows share one sample."""
    variance, shared, samples = settings.variance, {}, []
    for name, column in columns.items():
        observed = ~np.isnan(column)
        if not observed.all():
            experiment.arms.refuse_if_blank(name, experiment.row_arm, observed)
        if complete is not None and not (observed := observed & complete).any():
            raise InputError(
                f"No rows are left: each row with {name} lacks another column.", "no_observations"
            )
        key = np.packbits(observed).tobytes()
        if key not in shared:
            shared[key] = observed_sample(
                experiment,
                observed,
                observed_only=bool(variance and variance.observed_only),
                own_shares_only=settings.estimator == "sfe",
                pair_all=bool(variance and variance.pairs_all_groups),
            )
        samples.append(shared[key])
    return samples


def _centred(name: str, columns: dict[str, Floats], observed: Mask) -> Variables:
    """Taking out a middling value first keeps every digit of an outcome that is far from zero."""
    values, centre = np.empty((len(columns), len(observed))), np.empty(len(columns))
    lacking = None if observed.all() else ~observed
    for index, (row, column) in enumerate(zip(values, columns.values(), strict=True)):
        known = column if lacking is None else column[observed]
        low, high = float(known.min()), float(known.max())
        if low < high and not 1 / _WIDEST_RANGE < high - low < _WIDEST_RANGE:
            raise InputError(f"{name} runs from {low:g} to {high:g}, which cannot be squared. Rescale it.")
        centre[index] = low if low == high or (low, high) == (0, 1) else known.mean()
        np.subtract(column, centre[index], out=row)
        if lacking is not None:
            row[lacking] = 0
    return Variables(tuple(columns), values, centre)
