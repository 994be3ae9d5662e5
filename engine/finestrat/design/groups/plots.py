"""Pictures of the groups."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from finestrat.data import Floats, Integers, Mask, categorize
from finestrat.design.baseline.matching_variables import MatchingVariable
from finestrat.design.baseline.reading import Baseline
from finestrat.design.baseline.units import Units
from finestrat.design.draw import stream
from finestrat.design.groups.partition import Partition, centroids
from finestrat.results.plots.style import STYLES, add_axes, as_text, new_figure

_MOST_UNITS_ON_A_MAP = 1_500
_MOST_UNITS_IN_ROWS = 90
_MOST_ROWS = 20
_MOST_PANELS = 6
_MOST_BARS = 100
_MOST_DISCRETE_VALUES = 12


def plot_groups(
    baseline: Baseline, partition: Partition, title: str, arms: Integers | None, arm_names: list[str]
) -> Figure:
    """A map for two continuous variables, a panel each for any others, and bars if nothing was matched."""
    if arms is None:
        arms, arm_names = np.zeros(len(partition.group), dtype=np.intp), [baseline.units.noun]
    names = [as_text(name) for name in arm_names]
    varying = [variable for variable in baseline.variables if np.ptp(variable.values, axis=0).any()]
    if not varying:
        figure = new_figure(7, 5)
        shown = _draw_bars(add_axes(figure), baseline, partition, arms, names)
    elif len(varying) == 2 and not any(map(_is_discrete, varying)):
        figure = new_figure(7, 5.5)
        shown = _draw_map(add_axes(figure), varying, partition, arms, names)
    else:
        figure = new_figure(max(7, 1 + 1.9 * min(len(varying), _MOST_PANELS)), 7)
        shown = _draw_panels(figure, baseline.units, varying[:_MOST_PANELS], partition, arms, names)
    parts = [f"{shown:,} shown"] * bool(shown < (~partition.leftover).sum())
    parts += [f"first {_MOST_PANELS} of {len(varying)} variables"] * (len(varying) > _MOST_PANELS)
    figure.suptitle(title[0].upper() + title[1:] + f" ({'; '.join(parts)})" * bool(parts), x=0.01, ha="left")
    handles, labels = figure.axes[-1].get_legend_handles_labels()
    legend = figure.legend(
        handles, labels, loc="outside lower center", ncols=min(len(labels), 5), frameon=False
    )
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):
            handle.set_sizes(np.array([40]))
    return figure


def _is_discrete(variable: MatchingVariable) -> bool:
    return variable.categorical or categorize(variable.values[:, 0]).n_levels <= _MOST_DISCRETE_VALUES


def _draw_units(
    axes: Axes,
    places: Floats,
    shown: Mask,
    partition: Partition,
    arms: Integers,
    names: list[str],
    area: float,
) -> None:
    for arm, (name, (colour, marker)) in enumerate(zip(names, cycle(STYLES))):
        x, y = places[shown & (arms == arm)].T
        axes.scatter(x, y, area, colour, marker=marker, linewidths=0, label=name, zorder=2)
    if (left := shown & partition.leftover[partition.group]).any():
        x, y = places[left].T
        axes.scatter(x, y, 3 * area + 20, "none", edgecolors="black", linewidths=0.8, label="left over")


def _draw_map(
    axes: Axes, variables: list[MatchingVariable], partition: Partition, arms: Integers, names: list[str]
) -> int:
    """Each unit, joined to its group's centroid."""
    places, group = np.hstack([variable.values for variable in variables]), partition.group
    most = max(int(_MOST_UNITS_ON_A_MAP / partition.sizes.mean()), 1)
    chosen = stream.ranks_within("plot", 0, np.zeros(len(partition.leftover), dtype=np.intp)) < most
    spokes = np.stack([places, centroids(places, group)[group]], axis=1)[
        (chosen & ~partition.leftover)[group]
    ]
    axes.add_collection(LineCollection(list(spokes), colors="0.55", linewidths=0.7, zorder=1))
    _draw_units(
        axes,
        places,
        chosen[group],
        partition,
        arms,
        names,
        float(np.clip(8_000 / chosen[group].sum(), 5, 36)),
    )
    axes.set(xlabel=as_text(variables[0].name), ylabel=as_text(variables[1].name))
    return int((chosen & ~partition.leftover).sum())


def _draw_panels(
    figure: Figure,
    units: Units,
    variables: list[MatchingVariable],
    partition: Partition,
    arms: Integers,
    names: list[str],
) -> int:
    """Above, each arm's distribution over all units. Below, a row for each of some groups, with its units."""
    scales = [_scale(units, variable) for variable in variables]
    group = partition.group
    chosen = _groups_across_the_range(partition, scales[0][0])
    row = np.full(len(partition.leftover), -1)
    row[chosen] = np.arange(len(chosen))
    # Members sit a little apart within their row, so that equal values stay visible.
    order = np.lexsort((arms, group))
    rank = np.empty(len(group))
    rank[order] = np.arange(len(group)) - (np.cumsum(partition.sizes) - partition.sizes)[group[order]]
    heights = row[group] + 0.7 * ((rank + 0.5) / partition.sizes[group] - 0.5)
    shown = row[group] >= 0
    area = float(np.clip(1_500 / shown.sum(), 6, 28))
    panels = figure.subplots(2, len(variables), sharex="col", height_ratios=[1, 5], squeeze=False)
    for (above, below), variable, (values, ticks) in zip(panels.T, variables, scales, strict=True):
        _draw_distributions(above, values, arms, len(names), _is_discrete(variable))
        for place in range(0, len(chosen), 2):
            below.axhspan(place - 0.5, place + 0.5, color="0.94", linewidth=0, zorder=0)
        members = [values[group == one] for one in chosen]
        below.hlines(
            range(len(chosen)), [*map(min, members)], [*map(max, members)], "0.4", linewidth=1, zorder=1
        )
        _draw_units(below, np.column_stack([values, heights]), shown, partition, arms, names, area)
        below.set(xlabel=as_text(variable.name), ylim=(-0.5, len(chosen) - 0.5), yticks=[])
        below.spines[["top", "right", "left"]].set_visible(False)
        if ticks:
            upright = len(ticks) * max(map(len, ticks.values())) * len(variables) > 70
            below.set_xticks(list(ticks), ticks.values(), rotation=90 * upright)
        else:
            below.xaxis.set_major_locator(MaxNLocator(max(8 // len(variables), 4), steps=[1, 2, 5, 10]))
    panels[0, 0].set_ylabel(f"All {units.noun}s")
    panels[1, 0].set_ylabel("One group in each row")
    return int((~partition.leftover[chosen]).sum())


def _scale(units: Units, variable: MatchingVariable) -> tuple[Floats, dict[float, str]]:
    """Each unit's place along the variable's axis, and the ticks of a discrete one."""
    values = variable.values[:, 0]
    if variable.categorical:
        # A cluster is drawn at its most common category.
        values = (
            variable.values.argmax(axis=1).astype(np.float64)
            if variable.values.shape[1] > 1
            else values.round()
        )
        firsts = np.unique(units.labels(variable.name).codes, return_index=True)[1]
        names = _value_names(units, variable.name, firsts)
        return values, {
            float(code): as_text(names[code]) for code in range(0, len(names), -(-len(names) // 20))
        }
    levels = np.unique(values).tolist() if _is_discrete(variable) else []
    return values, {level: f"{level:.3g}" for level in levels if all(one.is_integer() for one in levels)}


def _groups_across_the_range(partition: Partition, values: Floats) -> Integers:
    """Full groups at evenly spaced ranks of their means, after a few of the leftover ones."""
    full = np.flatnonzero(~partition.leftover)
    full = full[np.argsort(centroids(values[:, None], partition.group)[full, 0], kind="stable")]
    count = min(len(full), int(np.clip(_MOST_UNITS_IN_ROWS / partition.sizes.mean(), 6, _MOST_ROWS)))
    spaced = full[((np.arange(count) + 0.5) * len(full) / max(count, 1)).astype(np.intp)]
    return np.concatenate([np.flatnonzero(partition.leftover)[: 2 if count else _MOST_ROWS], spaced])


def _draw_distributions(axes: Axes, values: Floats, arms: Integers, count: int, discrete: bool) -> None:
    levels = np.unique(values)
    edges = np.linspace(levels[0], levels[-1], int(np.clip(np.sqrt(len(values) / count), 5, 20)) + 1)
    if not (levels % 1).any():
        # Bins that hold unequal numbers of whole values would look like a saw.
        edges = levels[0] - 0.5 + np.ceil((np.ptp(levels) + 1) / (len(edges) - 1)) * np.arange(len(edges))
    width = 0.8 * float(np.diff(levels).min(initial=np.ptp(levels) or 1)) / count
    for arm, (colour, _) in zip(range(count), cycle(STYLES)):
        if not len(own := values[arms == arm]):
            continue
        if discrete:
            shares = np.bincount(np.searchsorted(levels, own), minlength=len(levels)) / len(own)
            axes.bar(levels + width * (arm + 0.5 - count / 2), shares, width, color=colour)
        else:
            axes.stairs(np.histogram(own, edges)[0] / len(own), edges, color=colour, linewidth=1.2)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.set_yticks([])
    axes.tick_params(bottom=False)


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
    columns = [
        _value_names(baseline.units, name, baseline.units.starts[units]) for name in baseline.grouping.strata
    ]
    return [as_text(", ".join(values)) for values in zip(*columns, strict=True)]


def _value_names(units: Units, name: str, places: Integers) -> list[str]:
    """The column's labels at these places in `units.rows`."""
    found = units.table.categories(name)
    labels = found.labels or {}
    return [
        "missing" if code < 0 else labels.get(found.levels[code]) or found.shown(code)
        for code in found.codes[units.rows[places]]
    ]
