"""A figure of ours beside a paper's. The verdict is two-sided: a figure that is too good misses too."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from evidence.repeats import print_heading, print_row, write_csv


class Comparison(NamedTuple):
    """`error` is our Monte Carlo error. `allowed` is the largest gap that chance and rounding explain."""

    case: str
    figure: str
    ours: float
    error: float
    published: float
    allowed: float

    @property
    def agrees(self) -> bool:
        """A figure that could not be computed is NaN, and so misses."""
        return bool(abs(self.ours - self.published) <= self.allowed)


def misses(comparisons: Sequence[Comparison]) -> list[Comparison]:
    return [each for each in comparisons if not each.agrees]


def report(comparisons: Sequence[Comparison]) -> bool:
    """Print the count and every miss, and say whether all agree."""
    missed = misses(comparisons)
    print(f"{len(comparisons) - len(missed)} of {len(comparisons)} figures agree.", flush=True)
    if missed:
        print()
        print_heading("Case", "Figure", "Ours", "Monte Carlo error", "Published", "Gap allowed")
    for case, figure, *numbers in missed:
        print_row(case, figure, *(f"{number:.3g}" for number in numbers))
    return not missed


def save(comparisons: Sequence[Comparison], path: Path) -> None:
    rows = (
        [*each[:2], *(f"{number:.5g}" for number in each[2:]), "agrees" if each.agrees else "misses"]
        for each in comparisons
    )
    write_csv(path, [[*Comparison._fields, "verdict"], *rows])


def load(path: Path) -> list[Comparison]:
    with path.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return [Comparison(case, figure, *map(float, numbers)) for case, figure, *numbers, _ in rows]
