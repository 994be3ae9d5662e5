"""Tables 2-5 of Bugni and Gao, ours beside the paper's.

    python -m evidence.bugni_gao [DRAWS]

Three misprints are mended. Design 2's "2.3" is "2, 3". Design 3 needs a share of 0.7, not the text's 1/2.
Design 4's third share is 0.6, not the printed 0.5: only then do the paper's asymptotic variance (39.4641) and
its limits of SFE (0.8874) and 2S (2.2458) follow. Its table uses SAT's variance throughout, which we get by
setting tau to 0 whatever the scheme.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

import finestrat
from evidence.comparisons import Comparison, report
from evidence.repeats import mean, next_seed, repeat

DRAWS, PAPER_DRAWS, N, LATE = 2000, 5000, 1000, 1.0
FIGURES = ("estimate", "mean squared error", "estimated variance", "coverage")
ESTIMATORS = ("sat", "sfe", "2s")
# With some 90 comparisons, a right implementation passes this limit about 19 times in 20.
_ERRORS_ALLOWED = 3.5


class Design(NamedTuple):
    """Means and variances run over compliers' Y(0) and Y(1), never-takers' Y(0) and always-takers' Y(1)."""

    means: list[list[float]]
    variances: tuple[float, ...] = (0.5, 3, 1, 1)
    share: list[float] | float = 0.5
    always: list[float] | float = 0.15
    never: list[float] | float = 0.15


_NEVER, _ALWAYS, _RISING = [-1, -0.75, -0.5, -0.25, 0], [2, 2.25, 2.5, 2.75, 3], [0, 0.25, 0.5, 0.75, 1]
_FIRST = [[0.0] * 5, [1.0] * 5, _NEVER, _ALWAYS]
DESIGNS = {
    1: Design(_FIRST),
    2: Design(
        [[level + half for level in row for half in (-0.5, 0.5)] for row in _FIRST], (0.25, 2.75, 0.75, 0.75)
    ),
    3: Design([_RISING, [-1, -0.75, 1.5, 3.75, 4], _NEVER, _ALWAYS], share=0.7),
    4: Design(
        [_RISING, [-3, -4.39, 1.4, 3.75, 5], _NEVER, _ALWAYS],
        share=[0.3, 0.3, 0.6, 0.4, 0.8],
        always=[0.15, 0.15, 0.1, 0.05, 0.05],
        never=[0.45, 0.35, 0.1, 0.05, 0.05],
    ),
}
# For each estimator: the mean estimate, n × its squared error, n × its estimated variance, and coverage.
PAPER = {
    (1, "sbr"): [
        (0.9996, 15.5567, 15.5397, 0.9510),
        (0.9996, 15.5567, 15.5397, 0.9510),
        (0.9996, 15.5562, 15.5397, 0.9512),
    ],
    (1, "srs"): [
        (0.9982, 16.1044, 15.6486, 0.9472),
        (0.9982, 16.1070, 15.6499, 0.9470),
        (0.9979, 16.1622, 15.8028, 0.9466),
    ],
    (2, "sbr"): [
        (0.9946, 13.2705, 13.4071, 0.9506),
        (0.9946, 13.2705, 13.4071, 0.9506),
        (0.9946, 13.2621, 13.4071, 0.9494),
    ],
    (2, "srs"): [
        (0.9988, 13.7365, 13.5516, 0.9486),
        (0.9988, 13.7369, 13.5569, 0.9484),
        (0.9984, 15.7971, 15.8350, 0.9478),
    ],
    (3, "sbr"): [
        (0.9958, 19.4024, 19.5189, 0.9538),
        (0.9959, 19.4061, 19.5189, 0.9540),
        (0.9957, 19.4142, 19.5189, 0.9532),
    ],
    (3, "srs"): [
        (0.9996, 20.0144, 19.5860, 0.9472),
        (0.9991, 22.8925, 22.2110, 0.9492),
        (1.0003, 24.6337, 24.7493, 0.9504),
    ],
    (4, "sbr"): [
        (0.9966, 37.7433, 39.2477, 0.9560),
        (0.8832, 37.0697, 39.2477, 0.9192),
        (2.2408, 28.3371, 39.2477, 0.0),
    ],
    (4, "srs"): [
        (1.0002, 38.5016, 39.5675, 0.9516),
        (0.8867, 46.4902, 39.5675, 0.8922),
        (2.2447, 41.5874, 39.5675, 0.0),
    ],
}


def one_draw(number: int, scheme: str, rng: np.random.Generator) -> list[tuple[float, float, bool]]:
    design = DESIGNS[number]
    n_strata = len(design.means[0])
    stratum, kind = rng.integers(n_strata, size=N), rng.random(N)
    share, always, never = (np.broadcast_to(each, n_strata)[stratum] for each in design[2:])
    data = finestrat.assign(
        {"s": stratum, "share": share}, strata="s", share="share", scheme=scheme, seed=next_seed(rng)
    ).data
    cell = np.where(kind < always, 3, np.where(kind > 1 - never, 2, data["fs_arm"]))
    data["y"] = rng.normal(np.array(design.means)[cell, stratum], np.sqrt(design.variances)[cell])
    data["d"] = cell % 2
    tau = 0 if number == 4 else None
    results = (
        finestrat.late(data, outcome="y", treatment="d", estimator=estimator, vce="car", tau=tau)
        for estimator in ESTIMATORS
    )
    return [
        (each.estimate[0], N * each.vcov[0, 0], each.conf_low[0] <= LATE <= each.conf_high[0])
        for each in results
    ]


def _by_construction(number: int, scheme: str, estimator: str, figure: str) -> bool:
    """Where tau is 0, the three variances are one formula, so only SAT's is a test."""
    return figure == "estimated variance" and estimator != "sat" and (scheme == "sbr" or number == 4)


def comparisons(
    draws: int = DRAWS, cases: Iterable[tuple[int, str]] = PAPER, workers: int = -1
) -> list[Comparison]:
    limit, found = _ERRORS_ALLOWED * math.sqrt(1 + draws / PAPER_DRAWS), []
    for number, scheme in cases:
        done = repeat(partial(one_draw, number, scheme), draws, [number, scheme == "srs"], workers)
        for estimator, (estimate, variance, covers), paper in zip(
            ESTIMATORS, done.transpose(1, 2, 0), PAPER[number, scheme], strict=True
        ):
            # Where an estimator is inconsistent, the paper's squared error is about its own mean.
            centre = estimate.mean() if number == 4 and estimator != "sat" else LATE
            ours = [mean(values) for values in (estimate, N * (estimate - centre) ** 2, variance, covers)]
            case = f"design={number} {scheme} {estimator}"
            found += [
                Comparison(case, figure, *own, theirs, limit * own.error + 1 / draws)
                for figure, own, theirs in zip(FIGURES, ours, paper, strict=True)
                if not _by_construction(number, scheme, estimator, figure)
            ]
    return found


if __name__ == "__main__":
    sys.exit(not report(comparisons(*map(int, sys.argv[1:2]))))
