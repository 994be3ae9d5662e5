"""Sums by code and safe ratios, in the forms that numpy does fastest."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from finestrat.data import Floats, Integers, Mask

_SHORT_ROW = 512

# Once glibc has freed a block this large, it reuses the memory of smaller temporary arrays. Until then it
# asks the system for each afresh, which takes a third of an estimate's time. No page of this one is touched.
np.empty(30_000_000, dtype=np.uint8)


def totals(values: Floats, codes: Integers, length: int) -> Floats:
    """The sum of each row of `values` by code."""
    if len(values) > 4 and len(codes) <= _SHORT_ROW:
        apart = (codes + length * np.arange(len(values))[:, None]).ravel()
        return np.bincount(apart, values.ravel(), len(values) * length).reshape(-1, length)  # type: ignore[return-value]
    result = np.empty((len(values), length))
    for total, row in zip(result, values, strict=True):
        total[:] = np.bincount(codes, row, length)
    return result


def total(values: NDArray[Any], codes: Integers, length: int = 0) -> Floats:
    """The sum of one row by code."""
    return np.bincount(codes, values, length).astype(np.float64, copy=False)


def one_each(values: NDArray[Any], codes: Integers, length: int) -> NDArray[Any]:
    """For each code, the value in one of its rows."""
    picked = np.zeros(length, dtype=values.dtype)
    picked[codes] = values
    return picked


def across_arms(cells: NDArray[Any]) -> Floats:
    """The sum over the last axis. numpy's own is slow when that axis is short."""
    summed: Floats = cells @ np.ones(cells.shape[-1])
    return summed


def in_any_arm(cells: Mask) -> Mask:
    return across_arms(cells) > 0


def in_every_arm(cells: Mask) -> Mask:
    return across_arms(cells) > float(cells.shape[-1]) - 0.5


def gram(values: Floats) -> Floats:
    """values·valuesᵀ. For a few long rows, dot products are several times quicker than a matrix product."""
    if len(values) > 4:
        return values @ values.T
    return np.array([[row @ other for other in values] for row in values])


def ratio(top: NDArray[Any] | float, bottom: NDArray[Any]) -> Floats:
    """top/bottom, and 0 where bottom is not positive: an empty cell adds nothing."""
    quotient: Floats = top / np.where(bottom > 0, bottom, np.inf)
    return quotient
