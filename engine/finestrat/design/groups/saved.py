"""The groups that `match` left in the data, for `assign` to draw within."""

from __future__ import annotations

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Columns, Integers, Mask
from finestrat.design import stages
from finestrat.design.baseline.labels import combine, per_group
from finestrat.design.baseline.reading import Baseline
from finestrat.design.draw.shares import Shares, group_sizes
from finestrat.design.groups.partition import Partition
from finestrat.design.groups.sets import needs_a_set, numbered_sets
from finestrat.errors import InputError
from finestrat.results import Notes


def grouped_rows(table: Columns, rows: Mask, notes: Notes) -> Mask:
    grouped: Mask = rows & (table.categories(fs.GROUP).codes >= 0)
    if not grouped.any():
        raise InputError(f"No sampled row has a value of {fs.GROUP}. Give match_on or strata, with replace.")
    if count := int((rows & ~grouped).sum()):
        notes.warn(
            "units_dropped", f"{fs.GROUP} is missing in {checks.counted(count, 'row')}, which get no arm."
        )
    return grouped


def saved_groups(
    baseline: Baseline, shares: Shares, share_and_rate: Integers, size: int | None, notes: Notes
) -> tuple[Partition, Integers]:
    """The groups and sets that `match` wrote, as far as the rows and the shares still bear them out."""
    units, table = baseline.units, baseline.units.table
    group = combine(units.constant(table.categories(fs.GROUP).codes, fs.GROUP))
    sizes, of_group = np.bincount(group), per_group(share_and_rate, group)
    if (of_group[group] != share_and_rate).any():
        raise InputError(
            f"{shares.column or fs.RATE} varies within the groups of {fs.GROUP}. Give match_on with replace, "
            "to match within each of its values."
        )
    notes.add(f"Arms are drawn within the groups of {fs.GROUP}.")
    full_size = int(sizes.max())
    leftover = np.zeros(len(sizes), dtype=bool)
    if stages.holds(table, fs.SIZE):
        written = units.constant(table.categories(fs.SIZE).codes, fs.SIZE)
        changed = table.categories(fs.SIZE).levels[written] != sizes[group]
        if changed.any():
            notes.warn(
                "groups_changed",
                f"The size of {checks.counted(len(np.unique(group[changed])), 'group')} has changed since "
                "matching. They are drawn as they stand; matching again would give tighter groups.",
            )
        else:
            group_sizes(shares, max(full_size, 2))
        leftover = sizes < np.bincount(sizes[group]).argmax() if changed.any() else sizes < full_size
    if size is not None and checks.integer("size", size, 2) != full_size:
        raise checks.bad_option(
            f"size is {size}, but the groups in {fs.GROUP} hold {full_size}. Leave size out."
        )
    partition = Partition(group, leftover)
    if not stages.holds(table, fs.SET):
        return partition, np.full(len(sizes), -1)
    saved = per_group(units.constant(table.categories(fs.SET).codes, fs.SET), group)
    usable = (saved >= 0) & needs_a_set(shares, partition) & ~leftover
    return partition, numbered_sets(np.where(usable, combine(saved, of_group, sizes), -1))


def saved_pool(baseline: Baseline) -> int | None:
    """The pool that `match` vouched for, unless units have been lost since."""
    table = baseline.units.table
    if not stages.holds(table, fs.POOL):
        return None
    return stages.pool_size(baseline.units, [], Notes())
