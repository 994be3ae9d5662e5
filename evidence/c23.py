"""Table 2 of Cytrynbaum (2023), "Optimal Stratification of Survey Experiments", ours beside the paper's.

    python -m evidence.c23 [DRAWS]

The variance is the paper's, `vce ipw`. The matching, the rounding of rates and the pilot's model (ridge) are
finestrat's. A design must also cost what the paper's may: its budget, to within 5%.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence

from evidence.c23_models import COVERAGE, DESIGNS, LENGTH_CHANGE, PAPER_DRAWS, SD, Model, models
from evidence.c23_simulation import Performance, simulate
from evidence.comparisons import Comparison, report

DRAWS = 60
# With some 230 comparisons, a right implementation passes this limit about 19 times in 20.
_ERRORS_ALLOWED = 3.7
_OVERSPENDING, _ROUNDING = 0.05, 0.005


def compared(model: Model, design: str, ours: Performance) -> Iterator[Comparison]:
    """Complete randomization is the yardstick, so its SD and its length are 1 by construction."""
    case = f"n={model.n} variables={model.dimension} model={model.number} {design}"
    cell = DESIGNS.index(design), model.column
    sd, length, coverage = SD[cell], 1 + LENGTH_CHANGE[cell] / 100, COVERAGE[cell] / 100
    # The paper's Monte Carlo error of each figure, and what a budget missed by 5% does to it.
    figures = {"coverage": (ours.coverage, coverage, math.sqrt(coverage * (1 - coverage) / PAPER_DRAWS), 0.0)}
    if design != "CR":
        figures["standard deviation"] = (ours.sd, sd, sd / math.sqrt(PAPER_DRAWS), 0.0)
        figures["length"] = (ours.length, length, 0.0, length * _OVERSPENDING / 2)
    for figure, (own, theirs, their_error, slack) in figures.items():
        allowed = _ERRORS_ALLOWED * math.hypot(own.error, their_error) + slack + _ROUNDING
        yield Comparison(case, figure, *(100 * number for number in (*own, theirs, allowed)))
    # The first three designs take the paper's own rate, so only the others can miss their budget.
    if design not in DESIGNS[:3]:
        yield Comparison(case, "cost", 100 * ours.spent, 0, 100, 100 * _OVERSPENDING)


def comparisons(draws: int = DRAWS, cases: Sequence[Model] | None = None) -> list[Comparison]:
    return [
        comparison
        for model in cases or models()
        for design, ours in simulate(model, DESIGNS[1:], draws, vce="ipw").items()
        for comparison in compared(model, design, ours)
    ]


if __name__ == "__main__":
    sys.exit(not report(comparisons(*map(int, sys.argv[1:2]))))
