"""The groups of the alternating design: pairs across its two sides, from which a variance can be had."""

from __future__ import annotations

import numpy as np

from finestrat import checks
from finestrat.data import Integers
from finestrat.design.baseline.labels import combine
from finestrat.design.baseline.reading import Baseline
from finestrat.design.draw import stream
from finestrat.design.draw.alternating import even_split
from finestrat.design.draw.shares import Shares
from finestrat.design.groups.partition import Partition
from finestrat.results import Notes


def alternating_pairs(
    baseline: Baseline, shares: Shares, cell: Integers, notes: Notes
) -> tuple[Partition, Integers]:
    """The pairs, and each unit's side (Cytrynbaum 2023, section 4.3). An odd unit out is the most typical."""
    variables = baseline.variables
    if len(variables) != 1 or variables[0].categorical:
        raise checks.bad_option(
            "scheme alternating balances one prediction of the outcome, so match_on must be one numeric "
            "variable without missing values, such as fs_plan_index from plan."
        )
    if shares.ratios.tolist() != [[1, 1]] or cell.any() or len(cell) < 2:
        raise checks.bad_option(
            "scheme alternating splits two or more units into halves, so it takes no strata, no share but "
            "1/2, and only one sampling rate."
        )
    values = baseline.points[:, 0]
    order = np.lexsort((stream.words("ties", 0, len(values)), values))
    if len(order) % 2:
        order = np.delete(order, np.abs(values[order] - values.mean()).argmin())
    split = even_split(values[order])
    halves = order[split], order[~split]
    sides, first = np.zeros(len(values), dtype=np.intp), np.full(len(values), len(values))
    sides[halves[0]] = 1
    first[halves[0]] = first[halves[1]] = np.minimum(*halves)
    group = combine(first)
    notes.warn(
        "alternating_design",
        "One coin decides between this assignment and its mirror image. No randomization test is possible, "
        "and standard errors hold only if the units are a random sample. Matched pairs need neither caveat, "
        "and are nearly as precise.",
    )
    return Partition(group, np.bincount(group) < 2, "alternating"), sides
