"""The simple fractions that decimals stand for, or are rounded to."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from finestrat import checks
from finestrat.data import Floats, Integers, categorize
from finestrat.results import Notes

# Wide enough for a fraction that was stored in single precision, as Stata does by default.
SAME_WITHIN = 2e-7
LARGEST_LITERAL_GROUP = 40
_MOST_LITERAL_VALUES = 10
_MOST_OF_RARE = 10
_MOST_ROUNDED_VALUES = 5


def literal(number: float) -> Fraction:
    """The fraction that the number stands for."""
    typed = Fraction(repr(number))
    return typed if typed.denominator <= 10**5 else simplest(number, SAME_WITHIN * number)


def simplest(number: float, tolerance: float) -> Fraction:
    """The fraction of least denominator within `tolerance` of `number`, by continued fractions."""

    def between(low: Fraction, high: Fraction) -> Fraction:
        whole = math.ceil(low)
        if whole <= high:
            return Fraction(whole)
        return whole - 1 + 1 / between(1 / (high - whole + 1), 1 / (low - whole + 1))

    return between(Fraction(number) - Fraction(tolerance), Fraction(number) + Fraction(tolerance))


def as_count(number: float, size: int) -> float | Fraction:
    """So many out of `size`, if the number is that."""
    whole = 0 < number < 1 and abs(round(number * size) / size - number) <= SAME_WITHIN * number
    return Fraction(round(number * size), size) if whole else number


def is_rare(level: object) -> bool:
    """Whether a value is a few in many, such as the 3/200 that `plan` may write for a small budget."""
    return isinstance(level, float) and 0 < level < 1 and literal(level).numerator <= _MOST_OF_RARE


def is_kept(part: int, whole: int) -> bool:
    """Whether matching takes this fraction as it is, when a column holds it as a number."""
    return whole <= LARGEST_LITERAL_GROUP or part <= _MOST_OF_RARE


def is_continuous(values: Floats) -> bool:
    if len(values) <= _MOST_LITERAL_VALUES:
        return False
    return not all(0 < value <= 1 and literal(float(value)).denominator <= 20 for value in values)


def rounded(
    option: str, column: str, values: Floats, counts: Integers, notes: Notes
) -> list[tuple[int, ...]]:
    """Round sorted values to a few simple fractions (Cytrynbaum 2023, Remark 5.4).

    A fraction is left out at each step, the one that is missed least, until few enough remain.
    """
    small = {Fraction(1, k) for k in (7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 75, 100, 200, 500, 1000)}
    simple = {Fraction(a, k) for k in range(2, 7) for a in range(1, k)}
    extremes = {Fraction(1)} if option == "rate" else {1 - fraction for fraction in small}
    fractions = sorted(small | simple | extremes)
    options = np.array(fractions, dtype=np.float64)
    # A miss costs precision in proportion to its square over the draw's variance.
    variances = options if option == "rate" else options * (1 - options)
    typical = values[np.searchsorted(np.cumsum(counts), (np.arange(500) + 0.5) / 500 * counts.sum())]
    losses = np.square(typical[:, None] - options) / variances
    kept = np.unique(losses.argmin(axis=1))
    while len(kept) > np.clip(counts.sum() // 50, 2, _MOST_ROUNDED_VALUES):
        without = [np.delete(kept, index) for index in range(len(kept))]
        kept = min(without, key=lambda rest: float(losses[:, rest].min(axis=1).sum()))
    nearest = kept[(np.square(values[:, None] - options[kept]) / variances[kept]).argmin(axis=1)]
    before, after = (np.average(side, weights=counts) for side in (values, options[nearest]))
    notes.add(
        f"{column} has {len(values):,} values, which are rounded to "
        f"{checks.listed(fractions[index] for index in categorize(nearest).levels)}. "
        f"The mean {option} goes from {before:.4g} to {after:.4g}."
    )
    rows = [(fraction.denominator - fraction.numerator, fraction.numerator) for fraction in fractions]
    return [rows[index] for index in nearest.tolist()]
