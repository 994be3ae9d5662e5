"""Ids, strata and clusters in a form that does not depend on the file format that carried them."""

from __future__ import annotations

import re

import numpy as np

from finestrat.data import Categories, Integers, categorize

_WHOLE = re.compile(r"\s*-?\d{1,18}\s*", re.ASCII)


def canonical(found: Categories) -> Categories:
    """Whole numbers as 64-bit integers, even if they came as text: "007" is 7 after a trip through CSV."""
    levels = found.levels
    if levels.dtype.kind in "OUT":
        items = levels.tolist()
        if all(isinstance(item, str) for item in items):
            if not all(map(_WHOLE.fullmatch, items)):
                return found
        elif not all(float(item).is_integer() and abs(item) < 2**63 for item in items):
            return found._replace(levels=levels.astype(np.float64))
        whole = categorize(np.array([int(item) for item in items], dtype=np.int64))
        if whole.n_levels < found.n_levels:
            return found
        return Categories(np.append(whole.codes, -1)[found.codes], whole.levels)
    if levels.dtype.kind in "iuf" and ((levels == np.trunc(levels)) & (np.abs(levels) < 2.0**63)).all():
        return found._replace(levels=levels.astype(np.int64))
    return found


def combine(first: Integers, *others: Integers) -> Integers:
    """Codes from 0 for the combinations that occur, sorted by `first`, then by the next, and so on."""
    codes = categorize(first).codes
    for other in others:
        if count := int(other.max(initial=0)):
            codes = categorize(codes * (count + 1) + other).codes
    return codes


def per_group(values: Integers, group: Integers) -> Integers:
    """Each group's value, where its members agree on it."""
    result = np.zeros(int(group.max(initial=-1)) + 1, dtype=np.intp)
    result[group] = values
    return result
