"""Figures as a plan's reader wants them: rounded, and in words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from finestrat.results import Grid, figure_text


def amount(value: float) -> str:
    """Four significant digits, and large numbers in full."""
    return f"{value:,.0f}" if abs(value) >= 1000 else figure_text(float(value), 4)


def model_text(model: str) -> str:
    return {"strata": "stratum moments", "linear": "linear regression", "constant": "a constant"}.get(
        model, model
    )


def gain_text(gain: float) -> str:
    percent = round(100 * gain)
    if percent == 0:
        return "about as precise"
    if percent >= 200:
        return f"as good as {gain + 1:,.1f} times the sample"
    return f"as good as {percent}% more sample" if percent > 0 else f"like losing {-percent}% of the sample"


def rounded_grid(grid: Grid, percent: Sequence[str] = (), whole: Sequence[str] = (), digits: int = 4) -> Grid:
    """The grid as text for a printout, without the columns that are empty."""
    shown: dict[str, list[str]] = {}
    for name in grid.columns:
        values = grid[name]
        if values.dtype.kind != "f":
            shown[name] = [figure_text(value) for value in values]
        elif name in percent:
            shown[name] = [
                "." if np.isnan(value) else f"{round(100 * value, 1) + 0.0:,.1f}%" for value in values
            ]
        elif not np.isnan(values).all():
            largest = np.nanmax(np.abs(values))
            places = (
                0 if name in whole or largest == 0 else max(0, digits - 1 - int(np.floor(np.log10(largest))))
            )
            style = f",.{places}f" if places < 9 and largest < 1e12 else ".3e"
            shown[name] = ["." if np.isnan(value) else format(value, style) for value in values]
    return Grid(shown)
