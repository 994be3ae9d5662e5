"""The terms of all the outcomes together, with their covariance matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Floats, Mask
from finestrat.errors import InputError
from finestrat.estimation.analysis import Analysis
from finestrat.inference.influence import Term


class Estimates(NamedTuple):
    """Arrays have an entry for each term."""

    terms: list[Term]
    estimate: Floats
    vcov: Floats
    df: Floats | None
    calibration: Floats
    """What each variance has been multiplied by."""
    is_reported: Mask

    @property
    def std_error(self) -> Floats:
        return np.sqrt(np.diag(self.vcov))

    def reported(self) -> Estimates:
        """Without the auxiliary terms. One that has no estimate has no variance either."""
        kept = np.flatnonzero(self.is_reported)
        unknown = self.estimate[kept] * 0
        return Estimates(
            [self.terms[index] for index in kept],
            self.estimate[kept],
            self.vcov[np.ix_(kept, kept)] + unknown + unknown[:, None],
            None if self.df is None else self.df[kept],
            self.calibration[kept],
            self.is_reported[kept],
        )


def gather(analyses: Sequence[Analysis]) -> Estimates:
    """By the variance that the user asked for."""
    settings = analyses[0].settings
    for analysis in analyses if settings.calibrated else ():
        _require_residuals(analysis)
    variance = settings.variance or analyses[0].outcome.design_variance
    matrix, df, factors = variance.covariance(analyses, small=settings.small, calibrated=settings.calibrated)
    # An exact fit leaves only rounding error, which must not pass for a very small standard error.
    real = np.diag(matrix) > np.concatenate([_rounding(analysis) for analysis in analyses]) ** 2
    return Estimates(
        [term for analysis in analyses for term in analysis.terms],
        np.concatenate([analysis.estimate for analysis in analyses]),
        matrix * np.outer(real, real) + 0.0,
        df,
        np.ones(len(real)) if factors is None else factors,
        np.concatenate([analysis.reported for analysis in analyses]),
    )


def _require_residuals(analysis: Analysis) -> None:
    if all(np.isfinite(each.factor) for each in analysis.calibrations):
        return
    sample, fit = analysis.sample, analysis.fit
    units = checks.counted(int(sample.arm_sizes.sum()), sample.experiment.unit_noun)
    slopes = f" and {checks.counted(fit.n_slopes, 'slope')}" if fit.n_slopes else ""
    raise InputError(
        f"With {units} in these groups{slopes}, {analysis.outcome.name} is fitted exactly, and nothing is left "
        "to estimate a standard error from. "
        + ("Use fewer covariates, or adjust adaptive." if fit.n_slopes else "randtest needs none.")
    )


def _rounding(analysis: Analysis) -> Floats:
    sizes = [np.sqrt(row @ row / len(row)) for row in analysis.outcome.variables.values]
    return 1e-14 * np.abs(analysis.transformation.gradients).sum(axis=1) @ np.array(sizes)
