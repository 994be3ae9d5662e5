"""Beside the average effect, its slopes in some baseline variables: a regression with interactions."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from finestrat import checks
from finestrat.data import Floats
from finestrat.errors import InputError
from finestrat.estimation.estimands.base import Estimand, Observed, Quantity
from finestrat.inference.calibration import Sensitivity
from finestrat.inference.influence import SLOPE

_COLLINEAR = 1e-10


class WithSlopes(Estimand):
    """`columns` is variables by rows. With take-up the slopes are those of two-stage least squares."""

    def __init__(self, average: Estimand, names: Sequence[str], columns: Floats) -> None:
        self.average, self.names = average, list(names)
        self.title, self.auxiliary, self.take_up = average.title, average.auxiliary, average.take_up
        centred = np.nan_to_num(columns - np.nanmean(columns, axis=1, keepdims=True))
        self.basis = np.concatenate([np.ones((1, columns.shape[1])), centred])

    def _multipliers(self, observed: Observed) -> Floats:
        """Coefficients by rows: an arm's coefficients are its means of these times the variable."""
        multipliers = np.zeros_like(self.basis)
        for weights in observed.weights:
            moments = (self.basis * weights) @ self.basis.T
            scale = np.sqrt(np.outer(np.diag(moments), np.diag(moments)))
            if not scale.all() or np.linalg.eigvalsh(moments / scale)[0] < _COLLINEAR:
                raise InputError(
                    f"interact: {checks.listed(self.names)} must vary in every arm, each apart from the "
                    "others."
                )
            multipliers += np.linalg.inv(moments / scale) / scale @ self.basis * (weights > 0)
        return multipliers

    def _fitted(self, observed: Observed, multipliers: Floats, target: Floats) -> tuple[Floats, Floats]:
        """The coefficients by arms of its regression in each arm, and the residuals."""
        coefficients = (multipliers * target) @ observed.weights.T
        return coefficients, target - np.einsum("ki,ki->i", self.basis, coefficients[:, observed.arm])

    def _covariates(self, observed: Observed, multipliers: Floats) -> tuple[Floats, Floats]:
        """The covariates, and the weights on a variable that give their slopes beside the arms' regressions.

        The slopes are common to the arms, so taking them out of the outcome leaves the estimand as it is.
        """
        if not observed.covariates:
            return self.basis[:0], self.basis[:0]
        columns, weights = np.concatenate(observed.covariates), observed.weights.sum(axis=0)
        residuals = np.array([self._fitted(observed, multipliers, column)[1] for column in columns])
        # Covariates have unit variance, so the ridge only silences one that is also in `interact`.
        squares = residuals * weights @ residuals.T + _COLLINEAR * np.eye(len(columns))
        return columns, np.linalg.solve(squares, residuals * weights)

    def variables(self, observed: Observed) -> dict[str, Floats]:
        multipliers, variables = self._multipliers(observed), self.average.variables(observed)
        covariates, hat = self._covariates(observed, multipliers)
        taken = [] if self.take_up is None else list(self.take_up * self.basis)
        for position, target in enumerate([observed.outcome, *taken]):
            target = np.where(observed.used, target, 0)
            target -= hat @ self._fitted(observed, multipliers, target)[1] @ covariates
            coefficients, residuals = self._fitted(observed, multipliers, target)
            for row in range(0 if taken else 1, len(self.basis)):
                variables[f"{position} {row}"] = observed.linearized(
                    coefficients[row], multipliers[row] * residuals
                )
        return variables

    def quantities(self, names: Sequence[str], differences: Floats) -> list[Quantity]:
        first = next(index for index, name in enumerate(names) if name.startswith("0 "))
        own, width = differences[first:], len(self.basis)
        if self.take_up is None:
            slopes, gradients = own, np.eye(len(own))
        elif np.linalg.matrix_rank(first_stage := own[width:].reshape(width, width).T) < width:
            slopes, gradients = np.full(width - 1, math.nan), np.zeros((width - 1, len(own)))
        else:
            inverse = np.linalg.inv(first_stage)
            solved = inverse @ own[:width]
            slopes, gradients = solved[1:], np.kron(np.r_[1, -solved], inverse)[1:]
        averages = self.average.quantities(names[:first], differences[:first])
        return [
            *(each._replace(gradient=[*each.gradient, *[0] * len(own)]) for each in averages),
            *(
                Quantity(SLOPE + name, float(slope), [*[0] * first, *gradient])
                for name, slope, gradient in zip(self.names, slopes, gradients, strict=True)
            ),
        ]

    def sensitivity(self, observed: Observed, quantity: str) -> Sensitivity | None:
        if not quantity.startswith(SLOPE):
            return None
        row, multipliers = self.names.index(quantity.removeprefix(SLOPE)) + 1, self._multipliers(observed)
        loading = multipliers[row] * self.basis
        loading[row] -= 1
        hats = np.concatenate([multipliers * weights for weights in observed.weights])
        loading = np.concatenate([loading * (weights > 0) for weights in observed.weights])
        covariates, hat = self._covariates(observed, multipliers)
        of_covariates = multipliers[row] * covariates - covariates @ hats.T @ loading
        return Sensitivity(
            multipliers[row], np.concatenate([hats, hat]), np.concatenate([loading, of_covariates])
        )
