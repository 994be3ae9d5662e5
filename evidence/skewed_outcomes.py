"""Whether `skewed_outcome` warns where the interval covers less than 93%, and is quiet on normal outcomes.

python -m evidence.skewed_outcomes [DRAWS]
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from evidence.repeats import DOCS, print_heading, print_row, repeat, write_csv
from evidence.trials import Trial

LEAST_COVERAGE, LEAST_WARNED, MOST_FALSE_ALARMS = 0.93, 0.8, 0.05
DESIGNS = {
    "10 and 10, in pairs": Trial(20),
    "50 and 50, in pairs": Trial(100),
    "10 and 30, in fours": Trial(40, "1/4"),
    "20 and 80, in 2 strata": Trial(100, "1/5", strata=2),
    "30 and 270, in tens": Trial(300, "1/10"),
    "100 and 400, in fives": Trial(500, "1/5"),
}


class Shape(NamedTuple):
    """An outcome from a standard normal variable and the arm, with its average effect."""

    outcome: Callable[[np.ndarray, np.ndarray], np.ndarray]
    effect: float


SHAPES = {
    "normal": Shape(lambda normal, arm: normal + arm, 1),
    "normal, twice as spread if treated": Shape(lambda normal, arm: normal * (1 + arm), 0),
    "lognormal": Shape(lambda normal, arm: np.exp(normal), 0),
    "lognormal, doubled if treated": Shape(lambda normal, arm: np.exp(normal) * (1 + arm), np.exp(0.5)),
    "an event in 5%": Shape(lambda normal, arm: 1.0 * (normal > 1.644854), 0),
    "an event in 5%, 10% if treated": Shape(
        lambda normal, arm: 1.0 * (normal > 1.644854 - 0.363302 * arm), 0.05
    ),
}


class Row(NamedTuple):
    design: str
    outcome: str
    coverage: float
    warned: float

    @property
    def met(self) -> bool:
        if self.outcome.startswith("normal"):
            return self.warned < MOST_FALSE_ALARMS
        return self.coverage >= LEAST_COVERAGE or self.warned >= LEAST_WARNED


def one_draw(design: str, rng: np.random.Generator) -> list[tuple[bool, bool]]:
    data, found = DESIGNS[design].assigned(rng), []
    normal = 0.6 * data["x"] + 0.8 * data["noise"]
    for shape in SHAPES.values():
        result = DESIGNS[design].estimate({**data, "y": shape.outcome(normal, data["fs_arm"])})
        # With no event at all there is no interval, and `no_variation` says so.
        warned = any(note.code in ("skewed_outcome", "no_variation") for note in result.warnings)
        found.append((bool(result.conf_low[0] <= shape.effect <= result.conf_high[0]), warned))
    return found


def study(design: str, draws: int, workers: int = -1) -> list[Row]:
    done = repeat(partial(one_draw, design), draws, [13, list(DESIGNS).index(design)], workers).mean(axis=0)
    return [Row(*names, *shares) for names, shares in zip(product([design], SHAPES), done, strict=True)]


def main(draws: int = 2000) -> int:
    print_heading("Arms", "Outcome", "Coverage", "Warned", "")
    rows = [row for design in DESIGNS for row in study(design, draws)]
    for row in rows:
        print_row(*row[:2], *(f"{share:.3f}" for share in row[2:]), "" if row.met else "**miss**")
    write_csv(
        DOCS / "data" / "skewed_outcomes.csv",
        [Row._fields, *((*row[:2], *np.round(row[2:], 4)) for row in rows)],
    )
    return int(not all(row.met for row in rows))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
