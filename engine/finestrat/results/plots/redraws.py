"""A randomization test: the trial's statistic among those of the redraws."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from finestrat.data import Floats
from finestrat.results.plots.style import STYLES, add_axes, as_text, new_figure

_FARTHEST = 12


def plot_redraws(
    terms: Sequence[str], observed: Floats, p_values: Floats, reference: Floats, alternative: str
) -> Figure:
    columns = min(len(terms), 3 if len(terms) > 4 else 2)
    rows = math.ceil(len(terms) / columns)
    figure = new_figure(6.5 if columns == 1 else 3.4 * columns, 3.6 if len(terms) == 1 else 2.3 * rows + 0.6)
    for at, (term, statistic, p_value, draws) in enumerate(
        zip(terms, observed, p_values, reference.T, strict=True), 1
    ):
        axes, draws = add_axes(figure, rows, at, columns), draws[~np.isnan(draws)].clip(-_FARTHEST, _FARTHEST)
        shown = float(np.clip(statistic, -_FARTHEST, _FARTHEST))
        beyond = {"greater": draws >= shown, "less": draws <= shown}.get(
            alternative, np.abs(draws) >= abs(shown)
        )
        reach = 1.1 * max(np.abs(draws).max(initial=1), abs(shown))
        edges = np.linspace(-reach, reach, 62).tolist()
        labels = ["Redraws", "Redraws at least as extreme"]
        axes.hist(
            [draws[~beyond], draws[beyond]], edges, stacked=True, color=["0.75", STYLES[0][0]], label=labels
        )
        axes.axvline(shown, color=STYLES[1][0], linewidth=2, label="The trial")
        axes.set_title(f"{as_text(term)}: p = {p_value:.4f}", loc="left", fontsize="medium")
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
        axes.set_xlabel("Estimate over its standard error" * (at > len(terms) - columns))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure
