"""Reads a share or a rate as a ratio of whole numbers, with a part for each arm."""

from __future__ import annotations

import math
import re
from collections.abc import Sized
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Columns, Floats, Integers, categorize
from finestrat.design.baseline.labels import combine, per_group
from finestrat.design.baseline.units import Units
from finestrat.errors import InputError
from finestrat.results import Notes

_DECIMAL = r"\s*(?:\d{1,15}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,2})?\s*"
_WRITTEN = re.compile(rf"{_DECIMAL}(?:%\s*|/{_DECIMAL}|(?::{_DECIMAL})+)?", re.ASCII)
_NUMBERS_ONLY = re.compile(r"[-\d\s.,;:/%]+")
_LARGEST_TOTAL = 10**9
# Wide enough for a fraction that was stored in single precision, as Stata does by default.
_SAME_WITHIN = 2e-7
_LARGEST_LITERAL_GROUP = 40
_MOST_LITERAL_VALUES = 10
_MOST_OF_RARE = 10
_MOST_ROUNDED_VALUES = 5


class Shares(NamedTuple):
    """`ratios` holds the distinct allocations by arms, in lowest terms; `of_unit` indexes its rows."""

    ratios: Integers
    of_unit: Integers
    column: str | None

    @property
    def texts(self) -> list[str]:
        return [share_text(row) for row in self.ratios.tolist()]

    @property
    def rarer(self) -> Floats:
        """Each allocation's chance of its least likely arm."""
        chances: Floats = self.ratios.min(axis=1) / self.ratios.sum(axis=1)
        return chances


def share_text(ratio: list[int]) -> str:
    return str(Fraction(ratio[1], sum(ratio))) if len(ratio) == 2 else ":".join(map(str, ratio))


def share_columns(table: Columns, option: str, value: object) -> list[str]:
    """The column that the option names, if it names one."""
    forms = "1/3, 0.25 or 2:1:1" if option == "share" else "1/4 or 0.3"
    if isinstance(value, Sized) and not isinstance(value, str):
        raise checks.bad_option(
            f"{option} is given as a {type(value).__name__}. Write one {option} for all, like {forms}, or "
            "put each unit's in a column and give its name."
        )
    if _is_written(value):
        return []
    try:
        return [table.find(str(value), option)]
    except InputError as refusal:
        if _NUMBERS_ONLY.fullmatch(str(value)):
            arms = " Several arms take a ratio, with control first." if option == "share" else ""
            raise checks.bad_option(f"{option} is {value}; write it like {forms}.{arms}") from None
        raise InputError(f"{refusal} One {option} for all is written like {forms}.", refusal.code) from None


def _is_written(value: object) -> bool:
    """Whether the value is a share itself, and not the name of a column of them."""
    return not isinstance(value, str) or _WRITTEN.fullmatch(value) is not None


def read_shares(
    option: str, value: object, units: Units, strata: Integers, notes: Notes, *, matched: bool
) -> Shares:
    """`option` is "share" or "rate". Matched groups are as large as the denominator, so it is kept small."""
    if _is_written(value):
        ratio = _ratio(option, option, value, matched, notes)
        if isinstance(value, str) and value.count(":") == 1 and ratio[0] != ratio[1]:
            notes.add(f"A ratio lists control first, so {value.strip()} treats {share_text(list(ratio))}.")
        return Shares(np.array([ratio]), np.zeros(units.count, dtype=np.intp), None)
    column = units.table.find(str(value), option)
    labels = units.table.categories(column)
    found = labels._replace(codes=units.constant(labels.codes, column)).take(np.arange(units.count))
    numeric = found.levels.dtype.kind in "iuf"
    if numeric and not matched and combine(strata, found.codes).max() == strata.max():
        # Each block has its own value, such as its places over its applicants. Rounding would gain nothing.
        sizes = per_group(np.bincount(strata)[strata], found.codes).tolist()
        rows = [
            _ratio(option, f"{option}: a value of {column}", _as_count(level, size), False, notes)
            for level, size in zip(found.levels.tolist(), sizes, strict=True)
        ]
    elif numeric and _is_continuous(values := found.levels.astype(np.float64)):
        for end in (values[0], values[-1]):
            _check_range(option, f"{option}: a value of {column}", end)
        rows = _rounded(option, column, values, np.bincount(found.codes), notes)
    else:
        rows = [
            _ratio(option, f"{option}: a value of {column}", level, matched and not _is_rare(level), notes)
            for level in found.levels.tolist()
        ]
    if len(set(map(len, rows))) > 1:
        raise InputError(f"{option}: the ratios in {column} differ in their number of arms. Make them agree.")
    distinct = sorted(set(rows), key=lambda row: [Fraction(count, sum(row)) for count in row[1:]])
    position = {row: index for index, row in enumerate(distinct)}
    return Shares(np.array(distinct), np.array([position[row] for row in rows])[found.codes], column)


def _ratio(option: str, subject: str, value: object, matched: bool, notes: Notes) -> tuple[int, ...]:
    if not _is_written(value):
        raise InputError(f"{subject} is {value!r}; write it like 0.25 or 1/4.")
    if isinstance(value, str) and ":" in value:
        parts = [Fraction(part) for part in value.split(":")]
        if option == "rate" or min(parts) == 0:
            advice = "write a fraction such as 1/4" if option == "rate" else "give every arm a part above 0"
            raise checks.bad_option(f"{subject} is {value}; {advice}.")
    else:
        fraction = _fraction(option, subject, value, matched, notes)
        parts = [1 - fraction, fraction]
    multiple = math.lcm(*(part.denominator for part in parts))
    whole = [int(part * multiple) for part in parts]
    ratio = tuple(count // math.gcd(*whole) for count in whole)
    if sum(ratio) > _LARGEST_TOTAL:
        raise checks.bad_option(f"{subject} is {value}, which is too fine. Write it with fewer digits.")
    return ratio


def _fraction(option: str, subject: str, value: object, matched: bool, notes: Notes) -> Fraction:
    if isinstance(value, str) and "/" in value:
        top, bottom = map(Fraction, value.split("/"))
        _check_range(option, subject, float(top / bottom) if bottom else math.inf)
        return top / bottom
    if isinstance(value, Fraction):
        _check_range(option, subject, float(value))
        return value
    if isinstance(value, str):
        value = float(value.replace("%", "")) / (100 if "%" in value else 1)
    number = checks.number(subject, value)
    _check_range(option, subject, number)
    exact = _literal(number)
    if exact.denominator <= _LARGEST_LITERAL_GROUP or exact.numerator == 1:
        return exact
    if not matched:
        near = exact.limit_denominator(12)
        if not 0 < near < 1 or abs(near - exact) > 5e-4:
            return exact
        notes.add(f"The {option} {number:g} is taken as {near}.")
        return near
    rarer = min(number, 1 - number)
    # Several denominators may be near enough for the least numerator; take the nearest.
    few = simplest(rarer, min(0.01 + 1e-9, 0.05 * rarer)).numerator
    near = Fraction(few, round(few / rarer)) if number < 0.5 else 1 - Fraction(few, round(few / rarer))
    if near != exact:
        notes.add(f"The {option} {number:g} is taken as {near} ({float(near):.4g}), to keep groups small.")
    return near


def _check_range(option: str, subject: str, number: float) -> None:
    if not (0 < number <= 1 if option == "rate" else 0 < number < 1 - _SAME_WITHIN):
        top = "at most 1" if option == "rate" else "below 1"
        hint = f" For {number:g} percent, write {number / 100:g}." if 1 < number < 100 else ""
        if subject == option and 1 < number < math.inf and number.is_integer():
            hint += _whole_number_hint(option, int(number))
        raise checks.bad_option(
            f"{subject} is {number:g}; it must be above 0 and {top}, so that every unit has a chance.{hint}"
        )


def _whole_number_hint(option: str, count: int) -> str:
    if option == "rate":
        return f" To sample {count:,} units, give size in place of rate."
    if count <= 6:
        return f" For {count} equal arms, write {':'.join('1' * count)}."
    return f" To treat {count:,} of N units, write {count}/N."


def _literal(number: float) -> Fraction:
    """The fraction that the number stands for."""
    typed = Fraction(repr(number))
    return typed if typed.denominator <= 10**5 else simplest(number, _SAME_WITHIN * number)


def simplest(number: float, tolerance: float) -> Fraction:
    """The fraction of least denominator within `tolerance` of `number`, by continued fractions."""

    def between(low: Fraction, high: Fraction) -> Fraction:
        whole = math.ceil(low)
        if whole <= high:
            return Fraction(whole)
        return whole - 1 + 1 / between(1 / (high - whole + 1), 1 / (low - whole + 1))

    return between(Fraction(number) - Fraction(tolerance), Fraction(number) + Fraction(tolerance))


def _as_count(number: float, size: int) -> float | Fraction:
    """So many out of `size`, if the number is that."""
    whole = 0 < number < 1 and abs(round(number * size) / size - number) <= _SAME_WITHIN * number
    return Fraction(round(number * size), size) if whole else number


def _is_rare(level: object) -> bool:
    """Whether a value is a few in many, such as the 3/200 that `plan` may write for a small budget."""
    return isinstance(level, float) and 0 < level < 1 and _literal(level).numerator <= _MOST_OF_RARE


def is_kept(part: int, whole: int) -> bool:
    """Whether matching takes this fraction as it is, when a column holds it as a number."""
    return whole <= _LARGEST_LITERAL_GROUP or part <= _MOST_OF_RARE


def _is_continuous(values: Floats) -> bool:
    if len(values) <= _MOST_LITERAL_VALUES:
        return False
    return not all(0 < value <= 1 and _literal(float(value)).denominator <= 20 for value in values)


def _rounded(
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


def group_sizes(shares: Shares, size: int | None) -> Integers:
    """The size of a full group under each share."""
    least: Integers = shares.ratios.sum(axis=1)
    if size is None:
        return least
    size = checks.integer("size", size, 2, 10**9)
    for ratio in shares.ratios[size % least > 0].tolist():
        raise checks.bad_option(
            f"Groups of {size} cannot be split {share_text(ratio)}. Their size must be a multiple of "
            f"{sum(ratio)}, or give a share that fits, such as 1/{size}."
        )
    return np.full(len(least), size)
