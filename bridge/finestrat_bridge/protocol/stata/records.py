"""Stata's reply: a run of records, each an action that `finestrat_act` in _finestrat_run.ado takes."""

from __future__ import annotations

import re
import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

LONGEST_NAME = 32

_MISSING = 2.0**1023
_HIGHEST_LEVEL = 32_740
_FACTOR = re.compile(r"(?:(0|[1-9][0-9]{0,4})|c)\.[^\W\d]\w{0,31}")

Stripe = Sequence[tuple[str, str]]
"""An equation and a name for each row or column of a matrix."""


class Records:
    """Part 1 is acted on before `ereturn post`, and part 2 after it."""

    def __init__(self) -> None:
        self.part = 1
        self._chunks: list[bytes] = []

    def add(
        self, action: str, name: str, texts: Sequence[str] = (), numbers: ArrayLike | None = None
    ) -> None:
        values = np.empty((0, 0)) if numbers is None else np.atleast_2d(np.asarray(numbers, dtype=np.float64))
        self._chunks.append(struct.pack("=4d", self.part, len(texts), *values.shape))
        for text in (action, name, *texts):
            encoded = text.replace("\0", " ").encode("utf-8", "replace")
            self._chunks += [struct.pack("=d", len(encoded)), encoded]
        self._chunks.append(np.where(np.abs(values) < _MISSING, values, _MISSING).tobytes())

    def matrix(self, name: str, numbers: ArrayLike, rows: Stripe = (), columns: Stripe = ()) -> None:
        self.add("matrix", name, numbers=numbers)
        for action, stripe in (("rownames", rows), ("colnames", columns)):
            if stripe:
                self.add(action, name, [text for pair in stripe for text in pair])

    def finish(self, request_id: str) -> bytes:
        return b"".join([*self._chunks, struct.pack("=4d", 0, 0, 0, 0), f"end {request_id}".encode()])


def stripe(labels: Sequence[object], equations: Sequence[str] = ()) -> Stripe:
    """Distinct names that a matrix may have. A label `y:d` is put in equation y, if y is one of these."""
    pairs: dict[tuple[str, str], None] = {}
    for label in map(str, labels):
        equation, colon, rest = label.partition(":")
        equation, label = (equation, rest) if colon and equation in equations else ("", label)
        name = label if is_factor_term(label) else plain_name(label)
        copies = 1
        while (equation, name) in pairs:
            copies += 1
            name = f"{plain_name(label)[: LONGEST_NAME - 1 - len(str(copies))]}_{copies}"
        pairs[equation, name] = None
    return list(pairs)


def is_factor_term(label: str) -> bool:
    factors = map(_FACTOR.fullmatch, label.split("#"))
    return all(factor and int(factor[1] or 0) <= _HIGHEST_LEVEL for factor in factors)


def plain_name(label: str) -> str:
    """Stata reads a point, a colon or # in a matrix's names as an operator."""
    return re.sub(r"\W+", "_", label)[:LONGEST_NAME] or "_"
