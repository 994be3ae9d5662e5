"""Tests beyond one coefficient's: joint, multiple, and robust to a weak first stage."""

from __future__ import annotations

import math

import numpy as np

from finestrat.arrays import ratio
from finestrat.data import Floats


def wald(gaps: Floats, vcov: Floats) -> tuple[float, int]:
    """The Wald statistic and its degrees of freedom, which are fewer when terms are collinear."""
    scale = ratio(1.0, np.sqrt(np.diag(vcov)))
    if len(gaps) == 0 or not scale.any():
        return math.nan, 0
    values, vectors = np.linalg.eigh(vcov * np.outer(scale, scale))
    kept = values > 1e-11 * values[-1]
    return float((((gaps * scale) @ vectors[:, kept]) ** 2 / values[kept]).sum()), int(kept.sum())


def holm(p_values: Floats) -> Floats:
    """Holm's (1979) step-down adjustment."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def anderson_rubin(
    gap: float, first_stage: float, vcov: Floats, critical: float
) -> list[tuple[float, float]]:
    """The δ at which gap − δ·first_stage is within `critical` standard errors of zero.

    `vcov` is that of (gap, first_stage). The set is an interval, two rays, one ray or the whole line.
    """
    square = first_stage**2 - critical**2 * vcov[1, 1]
    linear = gap * first_stage - critical**2 * vcov[0, 1]
    constant = gap**2 - critical**2 * vcov[0, 0]
    discriminant = linear**2 - square * constant
    if (square < 0 and discriminant <= 0) or square == linear == 0:
        return [(-math.inf, math.inf)]
    if square == 0:
        end = constant / (2 * linear)
        return [(end, math.inf) if linear > 0 else (-math.inf, end)]
    # This form of the roots subtracts no two close numbers.
    far = linear + math.copysign(math.sqrt(max(discriminant, 0.0)), linear)
    low, high = sorted((far / square, constant / far)) if far else (0.0, 0.0)
    return [(low, high)] if square > 0 else [(-math.inf, low), (high, math.inf)]
