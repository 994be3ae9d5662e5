"""Estimates and their intervals, one to a line."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from finestrat.results.estimates import CONSTANT, Estimate
from finestrat.results.plots.style import new_figure


def coefficient_plot(result: Estimate) -> Figure:
    shown = [index for index, term in enumerate(result.terms) if term != CONSTANT] or [0]
    figure = new_figure(6.5, 1.5 + 0.4 * len(shown))
    axes = figure.add_subplot()
    lines = np.arange(len(shown))
    axes.axvline(result.null, color="0.6", linewidth=0.8)
    axes.hlines(lines, result.conf_low[shown], result.conf_high[shown], linewidth=2)
    axes.plot(result.estimate[shown], lines, "o")
    # A dollar sign in a name must not start a formula.
    axes.set_yticks(lines, [result.terms[index] for index in shown], parse_math=False)
    axes.set_ylim(len(shown) - 0.4, -0.6)
    on = f" on {result.outcomes[0]}" if len(result.outcomes) == 1 else ""
    axes.set_xlabel(f"Effect{on}, with {100 * result.level:g}% confidence interval", parse_math=False)
    axes.set_title(result.title, loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    return figure
