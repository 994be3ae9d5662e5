"""The planned design on models 1 to 4 of Cytrynbaum (2023), against the paper's "Pilot L".

    python -m evidence.c23_planned [DRAWS]

Each draw runs a new pilot of 400 through `plan` at its defaults, and follows its advice to the letter.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence

import numpy as np

from evidence.c23_models import SD, Model, models
from evidence.c23_simulation import PLANNED, Performance, simulate
from evidence.repeats import print_heading, print_row
from finestrat.planning.allocation.allocator import Allocator
from finestrat.planning.allocation.budget import Budget
from finestrat.planning.pilot.moments import Moments

# With ten outcomes for each plan, a row's coverage has a Monte Carlo error above one point.
DRAWS, OUTCOMES = 80, 60
COVERAGE, SPENT = (0.935, 0.97), (0.97, 1.01)
_POOL = 100_000


def least_sd(model: Model) -> float:
    """C23 (4.1) at the best constant share and rates, relative to complete randomization."""
    x = model.covariates(_POOL, np.random.default_rng(0))
    moments = Moments(model.mean(x), model.variance(x), np.cov(model.mean(x)), 1)
    budget = Budget(np.tile(model.cost(x), (2, 1)), model.budget * _POOL)
    allocator = Allocator(moments, budget)
    share = allocator.best_constant_share()
    best = moments.stratified(share, allocator.best_rates(share))
    return float(np.sqrt(best / moments.complete(model.share, budget.even_rate(model.share))))


def misses(model: Model, ours: Performance) -> list[str]:
    """Up to twice its Monte Carlo error, the SD must lie between the least possible and the paper's."""
    slack = 2 * ours.sd.error
    limits = {
        "SD": (ours.sd.value, least_sd(model) - slack, SD[-1, model.column] + slack),
        "coverage": (ours.coverage.value, *COVERAGE),
        "cost": (ours.spent, *SPENT),
    }
    return [name for name, (value, low, high) in limits.items() if not low <= value <= high]


def run(draws: int = DRAWS, cases: Sequence[Model] | None = None) -> bool:
    print(f"SD relative to complete randomization: {draws} plans, with {OUTCOMES} outcomes each.\n")
    print_heading(
        "Model", "n", "Covariates", "Least SD", "Planned", "Paper", "Coverage", "Cost / budget", "Met"
    )
    all_met = True
    for model in cases or models((1, 2, 3, 4)):
        ours = simulate(model, [PLANNED], draws, outcomes=OUTCOMES)[PLANNED]
        missed = misses(model, ours)
        all_met &= not missed
        print_row(
            *model,
            f"{least_sd(model):.2f}",
            f"{ours.sd.value:.2f} ({ours.sd.error:.2f})",
            f"{SD[-1, model.column]:.2f}",
            f"{100 * ours.coverage.value:.1f} ({100 * ours.coverage.error:.1f})",
            f"{ours.spent:.3f}",
            f"MISS: {', '.join(missed)}" if missed else "yes",
        )
    return all_met


if __name__ == "__main__":
    sys.exit(not run(int(sys.argv[1]) if sys.argv[1:] else DRAWS))
