"""Estimates with each unit's influence on them: what an estimand hands to a variance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from finestrat.data import Floats

EFFECT = "effect"
SLOPE = "slope in "


class Term(NamedTuple):
    """One estimated number."""

    outcome: str
    arm: int
    """The treatment arm that is compared with control, from 1."""
    subgroup: str | None = None
    quantity: str = EFFECT


class Influence(NamedTuple):
    """An estimate's error is the sum of its influences, which are weighted scores signed by arm."""

    terms: Sequence[Term]
    estimate: Floats
    values: Floats
    """Terms by units."""


class Transformation(NamedTuple):
    """Terms that are smooth functions of the differences between arms in some variables."""

    terms: Sequence[Term]
    estimate: Floats
    gradients: Floats
    """Terms by treatment arms by variables."""

    def gradient(self, term: Term) -> Floats:
        """In the variables of the term's own arm."""
        own: Floats = self.gradients[self.terms.index(term), term.arm - 1]
        return own

    def of(self, influence: Floats) -> Floats:
        """The delta method: from treatment arms by variables by units, to terms by units."""
        flat = influence.reshape(-1, influence.shape[-1])
        if self.gradients.size == 1 and self.gradients.item() == 1:
            return flat
        return self.gradients.reshape(len(self.terms), -1) @ flat
