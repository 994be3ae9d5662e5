"""The mean and the variance of an outcome in each arm, as functions of the baseline variables."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Floats, Integers, Mask
from finestrat.errors import InputError
from finestrat.learners import TREES, Fit, constant, learn
from finestrat.planning import choices
from finestrat.planning.pilot.baseline import Baseline
from finestrat.planning.pilot.moments import Moments
from finestrat.planning.pilot.reading import Pilot

Prediction = Callable[[Baseline], Floats]

_EXACT_BELOW = 1e-8
_SMALL_ARM = 50
_SMALL_PER_COLUMN = 8
_MOST_TRUST = 0.999


class ArmModel(NamedTuple):
    """`residual` is on the arm's own rows, and its square estimates the variance without bias.

    `excess` is what estimation noise adds to the variance of `mean` across units.
    """

    mean: Prediction
    variance: Prediction
    residual: Floats
    excess: float
    learner: str


class Model(NamedTuple):
    """One model for each of the pilot's arms. `correction` turns the covariance of means into `explained`."""

    arms: tuple[ArmModel, ...]
    correction: Floats
    compliance: float

    @property
    def learner(self) -> str:
        used = sorted({arm.learner for arm in self.arms} - {"constant"})
        return " and ".join(used) or "constant"

    def moments(self, units: Baseline) -> Moments:
        both = [0, -1]
        mean = np.array([arm.mean(units) for arm in self.arms])[both]
        variance = np.array([arm.variance(units) for arm in self.arms])[both]
        return Moments(mean, variance, np.cov(mean, bias=True) + self.correction, self.compliance)


def choose_learner(pilot: Pilot, learner: str) -> str:
    """The model to fit: "strata" without covariates, and "linear" in place of "auto" for a small pilot."""
    checks.choice("learner", learner, choices.LEARNERS)
    if pilot.units.x.shape[1] == 0:
        return "strata"
    columns = pilot.units.x.shape[1] + len(pilot.strata)
    if learner == "auto" and pilot.smaller_arm < max(_SMALL_ARM, _SMALL_PER_COLUMN * columns):
        learner = "linear"
    if learner == "linear" and pilot.smaller_arm < columns + 2:
        raise InputError(
            f"The pilot's smaller arm has {pilot.smaller_arm} units, too few for a regression on {columns} "
            "columns of covariates and strata. Name fewer of them, or set learner to ridge."
        )
    return learner


def fit_model(
    pilot: Pilot, y: Floats, learner: str, seed: int, *, varying: bool = True, trees: int = TREES
) -> Model:
    """A model that claims no more than held-out rows bear out. Without `varying`, variances are constant."""
    if learner == "strata":
        arms = tuple(_shrunk_cells(pilot, rows, y) for rows in pilot.arms)
    else:
        arms = tuple(_learned(pilot, rows, y, learner, seed, varying, trees) for rows in pilot.arms)
    if y is pilot.score and all(np.var(arm.residual) <= _EXACT_BELOW * np.var(y) for arm in arms):
        raise InputError(
            f"The strata and covariates predict {pilot.roles.outcome} exactly, which leaves nothing to plan "
            "for. One of them may be made from the outcome: keep to variables known before assignment."
        )
    if pilot.untreated:
        return Model(arms, np.full((2, 2), -arms[0].excess), pilot.compliance)
    # One arm's means may predict the other's residuals.
    shared = sum(
        _covariance(other.mean(pilot.units.take(rows)), own.residual, pilot.weight[rows])
        for rows, own, other in zip(pilot.arms, arms, arms[::-1], strict=True)
    )
    correction = np.array([[-arms[0].excess, shared], [shared, -arms[1].excess]])
    return Model(arms, correction, pilot.compliance)


def plug_in_model(pilot: Pilot) -> Model:
    """Each stratum's sample moments as they are: BG's Π1(s) and Π2(s) of (6.7), by plug-in."""
    arms = []
    for rows in pilot.arms:
        cells = _cells(pilot, rows, pilot.score)
        arms.append(
            ArmModel(_by_stratum(cells.mean), _by_stratum(cells.variance), cells.residual, 0, "strata")
        )
    return Model(tuple(arms), np.zeros((2, 2)), pilot.compliance)


def features(units: Baseline, n_strata: int) -> Floats:
    """The covariates, then an indicator for each stratum, with about the covariates' spread."""
    if n_strata == 1:
        return units.x
    return np.hstack([units.x, 2.0 * (units.stratum[:, None] == np.arange(n_strata))])


def _covariance(a: Floats, b: Floats, weight: Floats) -> float:
    return float(weight @ ((a - weight @ a) * (b - weight @ b)))


class _Cells(NamedTuple):
    stratum: Integers
    share: Floats
    size: Floats
    mean: Floats
    variance: Floats
    residual: Floats


def _cells(pilot: Pilot, rows: Mask, y: Floats) -> _Cells:
    stratum, weight = pilot.units.stratum[rows], pilot.weight[rows]
    share = np.bincount(stratum, weight).astype(np.float64)
    mean = np.bincount(stratum, weight * y[rows]) / share
    residual = y[rows] - mean[stratum]
    size = share**2 / np.bincount(stratum, weight**2)
    return _Cells(stratum, share, size, mean, np.bincount(stratum, weight * residual**2) / share, residual)


def _by_stratum(values: Floats) -> Prediction:
    return lambda units: values[units.stratum]


def _shrunk_cells(pilot: Pilot, rows: Mask, y: Floats) -> ArmModel:
    """Stratum means, with variances drawn toward their average as far as noise explains their spread."""
    cells = _cells(pilot, rows, y)
    known = cells.size > 1 + 1e-9
    if cells.share[known].sum() < 0.5:
        raise InputError(
            f"Most of the pilot's strata ({checks.listed(pilot.roles.strata)}) have one unit in an arm, so "
            "their variances are unknown. Give larger strata, or the covariates that they were matched on."
        )
    freedom = np.where(known, cells.size - 1, np.inf)
    unbiased = cells.variance * cells.size / freedom
    mix = cells.share * known / cells.share[known].sum()
    average = float(mix @ unbiased)
    residual = cells.residual * np.sqrt(cells.size / freedom)[cells.stratum]
    residual[~known[cells.stratum]] = 0
    noise = np.var(residual[known[cells.stratum]] ** 2) / freedom
    spread = max(float(mix @ (unbiased - average) ** 2 - (mix * (1 - mix)) @ noise), 0)
    trust = known * np.minimum(spread / (spread + noise), _MOST_TRUST) if spread else 0
    variance = average + trust * (unbiased - average)
    if average > 0:
        variance *= average / (mix @ variance)
    excess = float((cells.share * (1 - cells.share)) @ (np.where(known, unbiased, average) / cells.size))
    return ArmModel(_by_stratum(cells.mean), _by_stratum(variance), residual, excess, "strata")


def _learned(
    pilot: Pilot, rows: Mask, y: Floats, learner: str, seed: int, varying: bool, trees: int
) -> ArmModel:
    """The two steps of C26 B.2, on residuals from held-out rows as in B.3."""
    n_strata, y, weight = len(pilot.strata), y[rows], pilot.weight[rows]
    x = features(pilot.units.take(rows), n_strata)
    total = _covariance(y, y, weight) * len(y) / (len(y) - 1)
    mean = learn(x, y, learner, seed, trees)
    residual = y - mean.held_out
    if weight @ residual**2 >= total:
        mean = constant(float(weight @ y), len(y))
        residual = (y - mean.held_out) * np.sqrt(len(y) / (len(y) - 1))
    squares = residual**2
    variance = constant(float(weight @ squares), len(y))
    if varying and learner != "linear":
        variance = _calibrated(learn(x, squares, learner, seed, trees), x, squares, weight)
    fitted = mean.predict(x)
    return ArmModel(
        lambda units: mean.predict(features(units, n_strata)),
        lambda units: variance.predict(features(units, n_strata)),
        residual,
        _covariance(fitted, fitted, weight) - (total - float(weight @ squares)),
        mean.learner,
    )


def _calibrated(fit: Fit, x: Floats, squares: Floats, weight: Floats) -> Fit:
    """Flatten a variance function by its slope on held-out rows, less that slope's own noise."""
    average, guess = float(weight @ squares), fit.held_out - fit.held_out.mean()
    products = guess * (squares - squares.mean())
    signal, noise = products.sum(), np.sum((products - products.mean()) ** 2)
    if signal <= np.sqrt(noise):
        return constant(average, len(x))
    slope = min(signal / (guess @ guess), 1) * (1 - noise / signal**2)
    fitted = fit.predict(x)
    level = float(weight @ fitted)
    # Too low a guess costs far more than too high, so there is a floor, which sinks as the pilot grows.
    floor = average * min(0.2, 4 / np.sqrt(len(x)))

    def flattened(values: Floats) -> Floats:
        raised: Floats = np.maximum(average + slope * (values - level), floor)
        return raised

    scale = average / float(weight @ flattened(fitted))
    return Fit(lambda rows: scale * flattened(fit.predict(rows)), fit.held_out, fit.learner)
