"""Tails and quantiles of z, t, χ² and F. scipy would take longer to import than an estimate to run."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import count

import numpy as np

from finestrat.data import Floats

Df = float | Floats | None
"""Degrees of freedom, for all terms or for each. None stands for the normal distribution."""

_NEARLY_NORMAL = 2000


def two_sided_p(statistics: Floats, df: Df = None) -> Floats:
    each = np.broadcast_to(math.inf if df is None else df, np.shape(statistics)).tolist()
    return np.array(
        [_both_tails(abs(float(value)), own) for value, own in zip(statistics, each, strict=True)]
    )


def critical_values(level: float, df: Df) -> Floats:
    each = [None] if df is None else np.ravel(df).tolist()
    return np.array([critical_value(level, own) for own in each])


@lru_cache(maxsize=256)
def critical_value(level: float, df: float | None = None) -> float:
    if df is not None and math.isnan(df):
        return math.nan
    value, df = (0.0, math.inf) if df is None or df == math.inf else (critical_value(level), df)
    # The tail is convex, so Newton's method climbs to the root from below without passing it.
    for _ in range(200):
        step = (_both_tails(value, df) - (1 - level)) / (2 * _density(value, df))
        value += step
        if step <= 1e-14 * value:
            break
    return value


def wald_p(chi2: float, restrictions: int, df: float | None = None) -> float:
    """The upper tail of χ², or of F at χ²/restrictions when there are degrees of freedom."""
    if math.isnan(chi2) or restrictions == 0 or not (df is None or df > 0):
        return math.nan
    if chi2 <= 0 or math.isinf(chi2):
        return float(chi2 <= 0)
    if restrictions == 1:
        return _both_tails(math.sqrt(chi2), math.inf if df is None else df)
    if df is not None:
        return _incomplete_beta(df / 2, restrictions / 2, chi2 / df)
    half, odd = chi2 / 2, restrictions % 2
    powers = (step + odd / 2 for step in range(restrictions // 2))
    series = sum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(1.0, series + odd * math.erfc(math.sqrt(half)))


def _both_tails(value: float, df: float) -> float:
    if not 0 < value < 1e150 or math.isnan(df):
        return math.nan if math.isnan(value + df) else float(value == 0)
    if df <= _NEARLY_NORMAL:
        return _incomplete_beta(df / 2, 0.5, value**2 / df)
    if df < math.inf:
        # Hill's (1970) normal deviate for Student's t.
        square, scale = (df - 0.5) * math.log1p(value**2 / df), 48 * (df - 0.5) ** 2
        higher = (((0.4 * square + 3.3) * square + 24) * square + 85.5) / (0.8 * square**2 + 100 + scale)
        value = math.sqrt(square) * (1 + (square + 3 - higher) / scale)
    return math.erfc(value / math.sqrt(2))


def _density(value: float, df: float) -> float:
    if df > 1e7:
        return math.exp(-(value**2) / 2) / math.sqrt(2 * math.pi)
    logs = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - (df + 1) / 2 * math.log1p(value**2 / df)
    return math.exp(logs) / math.sqrt(df * math.pi)


def _incomplete_beta(a: float, b: float, odds: float) -> float:
    """The regularized function at x = 1/(1 + odds), by the continued fraction of DLMF 8.17.22."""
    if odds == 0:
        return 1.0
    x = 1 / (1 + odds)
    if x > (a + 1) / (a + b + 2) + 1e-12:
        return 1 - _incomplete_beta(b, a, 1 / odds)
    logs = (
        math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b) - a * math.log1p(odds) - b * math.log1p(1 / odds)
    )
    fraction, top, bottom = 1.0, 1.0, 0.0
    for index in count(1):
        half = index // 2
        term = -(a + half) * (a + b + half) if index % 2 else half * (b - half)
        term *= x / ((a + index - 1) * (a + index))
        top, bottom = (1 + term / top) or 1e-300, 1 / ((1 + term * bottom) or 1e-300)
        fraction *= top * bottom
        if index % 2 and abs(top * bottom - 1) < 1e-15:
            break
    return math.exp(logs) / (a * fraction)
