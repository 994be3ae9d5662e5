"""A population imputed from the user's data, in which both potential outcomes are known (C26 B.3)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from finestrat.data import Floats, Integers
from finestrat.planning.pilot.baseline import Baseline
from finestrat.planning.pilot.model import Model, fit_model
from finestrat.planning.pilot.moments import Moments
from finestrat.planning.pilot.reading import Pilot

# With this many units for each one drawn, a draw seldom holds the same unit twice.
_SURPLUS = 50
_FEWEST, _MOST = 20_000, 500_000
_CONTINUOUS_FROM = 11
_NEIGHBOURS_OF = 2_000


class Outcomes(NamedTuple):
    """Rows for the control and the treated arm."""

    outcome: Floats
    take_up: Floats | None


class Population(NamedTuple):
    """Blurred copies of the data's rows: unit i comes from row i modulo the number of rows.

    For the LATE, `moments` are the score's, and the outcome is the score plus `slope` times take-up. `link`
    is the slope of the score on take-up within each arm, which is what makes take-up endogenous.
    """

    units: Baseline
    chance: Floats
    moments: Moments
    binary: bool
    take_up: Floats | None
    slope: float
    link: Floats

    @property
    def truth(self) -> float:
        mass = np.resize(self.chance, self.units.n)
        effect = float(np.average(self.moments.effect(), weights=mass))
        if self.take_up is None:
            return effect
        return self.slope + effect / float(np.average(self.take_up[1] - self.take_up[0], weights=mass))

    def copies_of(self, rows: Integers, rng: np.random.Generator) -> Integers:
        size = len(self.chance)
        return rows + size * rng.integers(self.units.n // size, size=len(rows))

    def draw_units(self, n: int, rng: np.random.Generator) -> Integers:
        return self.copies_of(rng.choice(len(self.chance), n, p=self.chance), rng)

    def moments_of(self, units: Integers) -> Moments:
        return self.moments._replace(
            mean=self.moments.mean[:, units], variance=self.moments.variance[:, units]
        )

    def draw_outcomes(self, units: Integers, rng: np.random.Generator) -> Outcomes:
        mean, variance = self.moments_of(units)[:2]
        if self.binary:
            return Outcomes((rng.random(mean.shape) < mean).astype(np.float64), None)
        noise = rng.standard_normal(mean.shape)
        if self.take_up is None:
            return Outcomes(mean + np.sqrt(variance) * noise, None)
        chance, link = self.take_up[:, units], self.link[:, None]
        take_up = (rng.random(len(units)) < chance).astype(np.float64)
        rest = np.maximum(variance - link**2 * chance * (1 - chance), 0)
        return Outcomes(
            mean + link * (take_up - chance) + np.sqrt(rest) * noise + self.slope * take_up, take_up
        )


def impute(pilot: Pilot, learner: str, n: int, seed: int) -> tuple[Population, str]:
    """The population, and the name of the model behind it."""
    size = pilot.units.n
    copies = max(int(np.clip(_SURPLUS * n, _FEWEST, _MOST)) // size, 1)
    units = _blurred(pilot.units, copies, np.random.default_rng([seed, 1]))
    chance = pilot.mass / pilot.mass.sum()
    model = fit_model(pilot, pilot.score, learner, seed)
    moments = _shrunk_moments(model, pilot, units, chance)
    binary = pilot.take_up is None and bool(np.isin(pilot.outcome, (0, 1)).all())
    if binary:
        mean = np.clip(moments.mean, 0, 1)
        moments = moments._replace(mean=mean, variance=np.maximum(mean * (1 - mean), 1e-3))
    if pilot.take_up is None:
        return Population(units, chance, moments, binary, None, 0.0, np.zeros(2)), model.learner
    first = fit_model(pilot, pilot.take_up, learner, seed, varying=False)
    link = np.zeros(2)
    for arm, rows in enumerate(pilot.arms):
        weighted = pilot.weight[rows] * first.arms[arm].residual
        if (spread := weighted @ first.arms[arm].residual) > 1e-12:
            link[arm] = weighted @ model.arms[arm].residual / spread
    take_up = np.clip(_shrunk_moments(first, pilot, units, chance).mean, 0, 1)
    return Population(units, chance, moments, False, take_up, pilot.effect, link), model.learner


def _shrunk_moments(model: Model, pilot: Pilot, units: Baseline, chance: Floats) -> Moments:
    """Means that vary only as much as held-out rows bore out, so that fitted noise is no gain to matching."""
    moments, mass = model.moments(units), np.resize(chance, units.n)
    seen = model.moments(pilot.pool)
    centred = moments.mean - np.average(moments.mean, axis=1, weights=mass)[:, None]
    spread = np.average(centred**2, axis=1, weights=mass)
    wanted = np.maximum(np.diag(seen.explained), 0)
    scale = np.sqrt(np.divide(wanted, spread, out=np.zeros(2), where=np.ptp(moments.mean, axis=1) > 0))
    return moments._replace(mean=seen.mean.mean(axis=1)[:, None] + scale[:, None] * centred)


def _blurred(units: Baseline, copies: int, rng: np.random.Generator) -> Baseline:
    """Copies whose continuous covariates lie as far apart as nearest neighbours, so no match is perfect."""
    x = np.tile(units.x, (copies, 1))
    continuous = np.array([len(np.unique(column)) >= _CONTINUOUS_FROM for column in units.x.T], dtype=bool)
    if continuous.any():
        from scipy.spatial import KDTree

        some = units.x[:: max(units.n // _NEIGHBOURS_OF, 1)]
        nearest = KDTree(units.x).query(some, k=2)[1][:, 1]
        width = continuous * np.abs(some - units.x[nearest]).mean(axis=0)
        # Covariates are in standard units, and stay so.
        x = (x + width * rng.standard_normal(x.shape)) / np.sqrt(1 + width**2)
    return Baseline(x, np.tile(units.stratum, copies))
