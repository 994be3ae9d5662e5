"""The careful conventional analysis: least squares with group dummies, CR2 and Bell and McCaffrey's df.

Where each row is its own cluster, CR2 is HC2. The tests check both against R's estimatr.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg, stats


class Fit(NamedTuple):
    estimate: np.ndarray
    std_error: np.ndarray
    df: np.ndarray

    @property
    def margin(self) -> np.ndarray:
        return stats.t.ppf(0.975, self.df) * self.std_error


def fit(
    outcome: np.ndarray,
    arms: np.ndarray,
    controls: np.ndarray,
    cluster: np.ndarray | None = None,
    take_up: np.ndarray | None = None,
) -> Fit:
    """`arms` and `controls` are rows by columns. With `take_up`, the one arm is its instrument."""
    basis = linalg.orth(controls)
    outcome, arms = (each - basis @ (basis.T @ each) for each in (outcome, arms))
    regressors = arms
    if take_up is not None:
        regressors = (take_up - basis @ (basis.T @ take_up))[:, None]
        arms = arms @ np.linalg.lstsq(arms, regressors)[0]
    weights = np.linalg.pinv(arms)
    estimate = weights @ outcome
    residuals = outcome - regressors @ estimate
    unexplained = np.eye(len(outcome)) - basis @ basis.T - arms @ weights
    if cluster is None:
        members, left = np.eye(len(outcome)), np.diag(unexplained)
        weights = weights * (left > 1e-9) / np.sqrt(np.maximum(left, 1e-9))
    else:
        members = np.unique(cluster)[:, None] == cluster
        for rows in members:
            roots, axes = np.linalg.eigh(unexplained[np.ix_(rows, rows)])
            weights[:, rows] = (
                weights[:, rows] @ (axes * (roots > 1e-9) / np.sqrt(np.maximum(roots, 1e-9))) @ axes.T
            )
    by_cluster = weights[:, None, :] * members
    forms = by_cluster @ unexplained @ by_cluster.swapaxes(1, 2)
    df = np.trace(forms, axis1=1, axis2=2) ** 2 / np.square(forms).sum(axis=(1, 2))
    return Fit(estimate, np.linalg.norm(by_cluster @ residuals, axis=1), df)
