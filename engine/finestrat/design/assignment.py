"""`assign`: treatment drawn within matched groups or strata."""

from __future__ import annotations

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Data, Integers, as_columns
from finestrat.design import choices, stages
from finestrat.design.audit import record as audit
from finestrat.design.baseline import clusters
from finestrat.design.baseline.labels import combine, per_group
from finestrat.design.baseline.options import Weights, grouping_options
from finestrat.design.baseline.reading import Baseline, read_baseline, sampling_rates
from finestrat.design.baseline.units import one_column
from finestrat.design.draw import stream
from finestrat.design.draw.randomization import Randomization
from finestrat.design.draw.shares import group_sizes, read_shares, share_columns
from finestrat.design.grouping import group_columns, sampling_inputs
from finestrat.design.groups.leftovers import note_outliers
from finestrat.design.groups.partition import Partition, blocks, matched_groups
from finestrat.design.groups.saved import grouped_rows, saved_groups, saved_pool
from finestrat.design.groups.sets import needs_a_set, similar_groups
from finestrat.design.results import Assignment
from finestrat.results import Notes


def assign(
    data: Data,
    *,
    match_on: checks.Names = None,
    strata: checks.Names = None,
    share: float | str = "1/2",
    size: int | None = None,
    scheme: str = "sbr",
    distance: str = "standardized",
    weights: Weights = None,
    method: str = "auto",
    leftovers: str = "outliers",
    missing: str = "refuse",
    cluster: str | None = None,
    id: str | None = None,
    seed: int | None = None,
    replace: bool = False,
) -> Assignment:
    """Draw each unit's arm, within groups matched on `match_on` (Cytrynbaum 2026, Definition 2.1).

    With `strata` alone each stratum is a block; with neither, the draw is complete randomization; `scheme`
    "srs" flips coins. Data from `match` keeps its groups, and data from `sample` is assigned among the
    sampled. `share` is the treated share ("1/3", 0.25), a ratio with control first ("2:1:1"), or a column.

    The result's `data` is the table with the design columns, and `audit` its audit record.
    docs/designing.md describes every option.
    """
    table, notes = as_columns(data), Notes()
    grouping = grouping_options(table, match_on, strata, distance, weights, method, leftovers, missing)
    coin_flips = is_coin_flips(scheme, bool(grouping.variables))
    seed = stream.chosen_seed(seed)
    fresh = bool(grouping.variables or grouping.strata or coin_flips)
    reused = not fresh and stages.holds(table, fs.GROUP) and not stages.holds(table, fs.ARM)
    stages.refuse_to_overwrite(table, [fs.PROB] if reused else stages.ASSIGNMENT_COLUMNS, replace)
    if size is not None and not (grouping.variables or reused):
        raise checks.bad_option(
            "size is the size of matched groups, so it needs match_on. To set how many are treated, give "
            "share, such as 300/1200."
        )
    if not (fresh or reused) and stages.holds(table, fs.GROUP):
        notes.warn(
            "groups_replaced",
            f"The earlier groups were not kept: this is complete randomization. To draw again within them, "
            f"drop {fs.ARM} from the earlier data first.",
        )

    rows = stages.sampled_rows(table, notes)
    rows = grouped_rows(table, rows, notes) if reused else rows
    id, cluster = (
        one_column(table, id, "id"),
        clusters.second_stage_cluster(table, cluster, replace, groups_reused=reused),
    )
    needed = share_columns(table, "share", share)
    baseline = read_baseline(table, grouping, rows, id, cluster, notes, needed)
    units, rates = baseline.units, sampling_rates(baseline.units)
    as_sampled = clusters.same_as_sampled(units, replace, notes)
    shares = read_shares("share", share, units, baseline.strata, notes, matched=baseline.matched or reused)
    share_and_rate = combine(shares.of_unit, rates)
    cell = combine(share_and_rate, baseline.strata)

    title, pool = None, None
    if reused:
        partition, sets = saved_groups(baseline, shares, share_and_rate, size, notes)
        pool = saved_pool(baseline)
    elif baseline.matched:
        sizes = group_sizes(shares, size)[shares.of_unit]
        partition = matched_groups(baseline, cell, sizes, seed, notes)
        note_outliers(baseline, partition, cell, sizes, shares.rarer[shares.of_unit], notes)
        needs = needs_a_set(shares, partition)
        sets = similar_groups(baseline, partition, per_group(share_and_rate, partition.group), needs)
    else:
        partition = blocks(cell)
        sets = np.full(len(partition.leftover), -1)
        title = unmatched_title(partition, coin_flips, "complete randomization")
    if as_sampled and not reused:
        # A share that is the same throughout each stratum and rate tells no further units apart.
        splits = shares.column is not None and cell.max() > combine(rates, baseline.strata).max()
        pool = stages.pool_size(units, [*grouping.names, *(needed if splits else [])], notes)

    allocation = per_group(shares.of_unit, partition.group)
    randomization = Randomization("assign", partition.group, allocation, shares.ratios, coin_flips)
    arms = randomization.draw(seed)
    _note_small_strata(randomization, partition, arms, baseline, notes)
    columns = {fs.ARM: units.to_column(arms), fs.PROB: units.to_column(randomization.probabilities(arms))}
    columns |= group_columns(units, partition, sets) | clusters.cluster_column(units)
    columns |= {
        name: units.to_column(value) for name, value in ((fs.TAU, coin_flips), (fs.POOL, pool)) if value
    }
    stages.note_redrawn(table, fs.ARM, columns[fs.ARM], notes)
    options = {"share": shares.column or shares.texts[0], "size": size, "scheme": scheme}
    inputs = [*sampling_inputs(units), shares.column]
    trail = audit.gather("assign", baseline, options, seed, columns, randomization, inputs)
    new = stages.new_columns(table, columns, [*stages.ASSIGNMENT_COLUMNS, fs.CLUSTER])
    notes.raise_warnings()
    return Assignment(baseline, partition, new, trail, notes, shares, arms, title)


def is_coin_flips(scheme: str, matching: bool) -> bool:
    coin_flips = checks.choice("scheme", scheme, choices.SCHEMES) == "srs"
    if coin_flips and matching:
        raise checks.bad_option(
            "scheme srs flips a coin for each unit, so match_on would do nothing. Drop one."
        )
    return coin_flips


def unmatched_title(partition: Partition, coin_flips: bool, whole: str) -> str:
    count = len(partition.leftover)
    return "independent coin flips" if coin_flips else whole if count == 1 else f"{count:,} stratified blocks"


def _note_small_strata(
    randomization: Randomization, partition: Partition, arms: Integers, baseline: Baseline, notes: Notes
) -> None:
    noun, stratified = baseline.units.noun, bool(baseline.grouping.strata)
    count = randomization.ratios.shape[1]
    if empty := np.flatnonzero(np.bincount(arms, minlength=count) == 0).tolist():
        notes.warn(
            "empty_arm", f"No {noun} is in arm {checks.listed(empty, 'or')}: there are too few {noun}s."
        )
    ratios = randomization.ratios[randomization.allocation]
    thin = (partition.sizes * ratios.min(axis=1) < ratios.sum(axis=1)) & ~partition.leftover
    if thin.any() and len(thin) > 1:
        notes.add(
            f"{checks.counted(int(thin.sum()), 'stratum is', 'strata are')} too small to be sure of every "
            f"arm. Each {noun} there still has exactly its stated probability."
            + " A variable with many values does better in match_on than in strata."
            * stratified
        )
