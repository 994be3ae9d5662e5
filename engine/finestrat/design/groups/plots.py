"""Pictures of the groups."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from finestrat.data import Floats, Integers, Mask
from finestrat.design.baseline.reading import Baseline
from finestrat.design.draw import stream
from finestrat.design.groups.partition import Partition, centroids
from finestrat.results.plots.style import STYLES, add_axes, as_text

_MOST_UNITS = 3_000
_MOST_GROUPS_IN_A_ROW = 150
_MOST_BARS = 100


def plot_groups(
    baseline: Baseline, partition: Partition, title: str, arms: Integers | None, arm_names: list[str]
) -> Figure:
    """Units joined to their group's centroid; or, with nothing matched, each stratum's units by arm."""
    figure = Figure(figsize=(7, 5.5), layout="constrained")
    axes = add_axes(figure)
    if arms is None:
        arms, arm_names = np.zeros(len(partition.group), dtype=np.intp), [baseline.units.noun]
    if baseline.matched:
        shown = _draw_spokes(axes, baseline, partition, arms, arm_names)
    else:
        shown = _draw_bars(axes, baseline, partition, arms, arm_names)
    part = f" ({shown:,} shown)" if shown < len(partition.leftover) else ""
    axes.set_title(title[0].upper() + title[1:] + part, loc="left")
    legend = figure.legend(loc="outside lower center", ncols=min(len(arm_names) + 1, 6), frameon=False)
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):
            handle.set_sizes(np.array([40]))
    return figure


def _some_groups(count: int, most: int) -> Mask:
    return stream.ranks_within("plot", 0, np.zeros(count, dtype=np.intp)) < max(most, 1)


def _plane(baseline: Baseline) -> tuple[Floats, list[str]]:
    """One or two coordinates for each unit: the variables themselves, or two principal components."""
    varying = [variable for variable in baseline.variables if np.ptp(variable.values, axis=0).any()]
    if not varying:
        return baseline.points, [as_text(baseline.variables[0].name)]
    if sum(variable.values.shape[1] for variable in varying) <= 2:
        return np.hstack([variable.values for variable in varying]), [
            as_text(variable.name) for variable in varying
        ]
    centred = baseline.points - baseline.points.mean(axis=0)
    variances, directions = np.linalg.eigh(centred.T @ centred)
    shares = variances[:-3:-1] / variances.sum()
    names = [
        f"Principal component {rank} ({share:.0%} of the variance)" for rank, share in enumerate(shares, 1)
    ]
    return centred @ directions[:, :-3:-1], names


def _draw_spokes(
    axes: Axes, baseline: Baseline, partition: Partition, arms: Integers, names: list[str]
) -> int:
    places, labels = _plane(baseline)
    group = partition.group
    most = int(_MOST_UNITS / partition.sizes.mean())
    chosen = _some_groups(
        len(partition.leftover), most if len(labels) == 2 else min(most, _MOST_GROUPS_IN_A_ROW)
    )
    if len(labels) == 1:
        order = np.argsort(np.where(chosen, centroids(places, group)[:, 0], np.inf), kind="stable")
        places = np.column_stack([np.argsort(order)[group] + 1, places])
        labels = ["Groups, in the order of their means", *labels]
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    shown, left = chosen[group], partition.leftover[group]
    spokes = np.stack([places, centroids(places, group)[group]], axis=1)[shown & ~left]
    axes.add_collection(LineCollection(list(spokes), colors="0.55", linewidths=0.7, zorder=1))
    area = float(np.clip(8_000 / shown.sum(), 5, 36))
    for arm, (name, (colour, marker)) in enumerate(zip(names, cycle(STYLES))):
        x, y = places[shown & (arms == arm)].T
        axes.scatter(x, y, area, colour, marker=marker, linewidths=0, label=name, zorder=2)
    if (shown & left).any():
        x, y = places[shown & left].T
        axes.scatter(x, y, 3 * area + 20, "none", edgecolors="black", linewidths=0.8, label="left over")
    axes.set(xlabel=labels[0], ylabel=labels[1])
    return int(chosen.sum())


def _draw_bars(axes: Axes, baseline: Baseline, partition: Partition, arms: Integers, names: list[str]) -> int:
    count = min(len(partition.leftover), _MOST_BARS)
    below = np.zeros(count, dtype=np.intp)
    for arm, (name, (colour, _)) in enumerate(zip(names, cycle(STYLES))):
        heights = np.bincount(partition.group[arms == arm], minlength=count)[:count]
        axes.bar(np.arange(1, count + 1), heights, bottom=below, color=colour, label=name)
        below = below + heights
    axes.set(xlabel="Group", ylabel=f"{baseline.units.noun.capitalize()}s", xlim=(0, count + 1))
    ticks = np.arange(0, count, -(-count // 20))
    axes.set_xticks(ticks + 1)
    if baseline.grouping.strata:
        labels = _stratum_names(baseline, np.unique(partition.group, return_index=True)[1][ticks])
        axes.set_xticklabels(labels, rotation=90 if len(labels) * max(map(len, labels)) > 60 else 0)
        axes.set_xlabel(as_text(", ".join(baseline.grouping.strata)))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return count


def _stratum_names(baseline: Baseline, units: Integers) -> list[str]:
    rows = baseline.units.rows[baseline.units.starts[units]]
    columns = []
    for name in baseline.grouping.strata:
        found = baseline.units.table.categories(name)
        labels = found.labels or {}
        columns.append(
            [
                "missing" if code < 0 else labels.get(found.levels[code]) or found.shown(code)
                for code in found.codes[rows]
            ]
        )
    return [as_text(", ".join(values)) for values in zip(*columns, strict=True)]
