"""What `compare` returns: each candidate's performance, with its Monte Carlo error."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from textwrap import fill
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from finestrat.data import Floats
from finestrat.errors import InputError
from finestrat.planning.simulation.draws import Batch
from finestrat.planning.wording import amount, model_text, rounded_grid
from finestrat.results import Grid, Note, Notes, Result
from finestrat.results.base import LINE_WIDTH

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_DRAWS = 5
_SHOWN = {
    "sd": "SD of the estimate",
    "length": "Length of the interval",
    "coverage": "Coverage",
    "equivalent_n": "Equivalent sample size",
}


class Setting(NamedTuple):
    estimand: str
    source: str
    model: str
    truth: float
    n: int
    draws: int
    level: float
    seed: int
    clusters: int | None


def summarize(candidates: Sequence[tuple[str, str]], batch: Batch, truth: float, notes: Notes) -> Grid:
    """The first candidate is the yardstick for the equivalent sample size."""
    rows: list[dict[str, Any]] = []
    for place, (design, estimator) in enumerate(candidates):
        values = batch.values[:, place]
        done = np.isfinite(values[:, 0]) & np.isfinite(batch.values[:, 0, 0])
        if not done.all():
            why = batch.refusals.get(place) or batch.refusals.get(0) or "The estimate is not finite."
            failure = f"{design} with {estimator} failed in {(~done).sum():,} of {len(done):,} draws"
            if place == 0 and done.sum() < _FEWEST_DRAWS:
                raise InputError(f"{failure}, so there is nothing to compare. Try a larger n. First: {why}")
            notes.warn("failed_draws", f"{failure}, which are left out. The first said: {why}")
        if done.sum() >= _FEWEST_DRAWS:
            measured = _performance(values[done], batch.values[done, 0], truth)
            rows.append({"design": design, "estimator": estimator, **measured})
    return Grid({name: [row[name] for row in rows] for name in rows[0]})


def summarize_comparisons(
    candidates: Sequence[tuple[str, str]], batch: Batch, truths: Mapping[str, float], notes: Notes
) -> Grid:
    """With several arms, the rows of one comparison follow those of another."""
    grids = [
        summarize(candidates, batch._replace(values=batch.values[:, :, place]), truth, notes)
        for place, truth in enumerate(truths.values())
    ]
    columns = {name: np.concatenate([grid[name] for grid in grids]).tolist() for name in grids[0].columns}
    if len(grids) > 1:
        for name, values in (("comparison", list(truths)), ("truth", list(truths.values()))):
            columns[name] = np.repeat(values, [len(grid) for grid in grids]).tolist()
    return Grid(columns)


def _performance(values: Floats, yardstick: Floats, truth: float) -> dict[str, float]:
    """Errors by the delta method. That of the equivalent size is paired, as the draws share their units."""
    estimate, low, high, n = values.T
    root = np.sqrt(len(values))
    squares, others = ((v - v.mean()) ** 2 * len(v) / (len(v) - 1) for v in (estimate, yardstick[:, 0]))
    sd = np.sqrt(squares.mean())
    covered = np.where(np.isnan(high - low), np.nan, (low <= truth) & (truth <= high))
    # One more success and one more failure keep the error from being zero when every interval covers.
    smoothed = (covered.sum() + 1) / (len(values) + 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        equivalent = yardstick[:, -1].mean() * others.mean() / squares.mean()
        return {
            "n": n.mean(),
            "bias": estimate.mean() - truth,
            "bias_mcse": sd / root,
            "sd": sd,
            "sd_mcse": squares.std(ddof=1) / (2 * sd * root),
            "length": (high - low).mean(),
            "length_mcse": (high - low).std(ddof=1) / root,
            "coverage": covered.mean(),
            "coverage_mcse": np.sqrt(smoothed * (1 - smoothed)) / root,
            "equivalent_n": equivalent,
            "equivalent_n_mcse": equivalent
            * np.std(others / others.mean() - squares / squares.mean(), ddof=1)
            / root,
        }


class Comparison(Result):
    """`designs` has a row for each design and estimator; a column ending in _mcse is a Monte Carlo error."""

    def __init__(self, designs: Grid, setting: Setting, notes: Iterable[Note]) -> None:
        super().__init__(notes)
        self._setting = setting
        names = [
            f"{design}, {how}" for design, how in zip(designs["design"], designs["estimator"], strict=True)
        ]
        if "comparison" in designs.columns:
            names = [f"{pair}: {name}" for pair, name in zip(designs["comparison"], names, strict=True)]
        self.designs = Grid({"candidate": names, **designs.columns})
        self.truth, self.seed = setting.truth, setting.seed

    def _main_grid(self) -> Grid:
        return self.designs

    def _fields(self) -> dict[str, Any]:
        facts = self._setting._asdict()
        del facts["source"]
        return {"designs": self.designs, **facts}

    def _body(self) -> str:
        setting, grid = self._setting, self.designs
        size = f"{setting.clusters:,} clusters" if setting.clusters else f"{setting.n:,} units"
        first = f" in {grid['comparison'][0]}" if "comparison" in grid.columns else ""
        title = (
            f"Designs for the {setting.estimand.upper()} on {setting.source} (model: "
            f"{model_text(setting.model)}). {setting.draws:,} simulated studies of {size}, "
            f"with a true effect of {amount(setting.truth)}{first}; seed {setting.seed}."
        )
        shown: dict[str, Any] = {"candidate": grid["candidate"]}
        if np.ptp(grid["n"]) > 0:
            shown |= rounded_grid(Grid({"n": grid["n"]}), whole=("n",)).columns
        for name in _SHOWN:
            # A value and its error are rounded together, so that they have the same decimals.
            both = np.concatenate([grid[name], grid[f"{name}_mcse"]]) * (100 if name == "coverage" else 1)
            cells = rounded_grid(Grid({name: both}), whole=("equivalent_n",), digits=3).columns[name]
            pairs = zip(cells[: len(grid)], cells[len(grid) :], strict=True)
            shown[name] = [value if value == "." else f"{value} ({error})" for value, error in pairs]
        legend = (
            f"Monte Carlo errors are in parentheses. length and coverage (in percent) are those of "
            f"{100 * setting.level:g}% intervals. equivalent_n is the sample that complete randomization "
            "would need for the same SD."
        )
        return "\n\n".join([fill(title, LINE_WIDTH), Grid(shown).text(), fill(legend, LINE_WIDTH)])

    def plot(self) -> Figure:
        from matplotlib.ticker import PercentFormatter

        from finestrat.results.plots.style import new_figure

        grid, setting = self.designs, self._setting
        figure = new_figure(11, 1.7 + 0.28 * len(grid))
        panels = figure.subplots(1, len(_SHOWN), sharey=True)
        rows, bound = np.arange(len(grid)), np.isin(grid["design"], ("optimal", "alternating"))
        for axes, (name, title) in zip(panels, _SHOWN.items(), strict=True):
            value, error = grid[name], 1.96 * grid[f"{name}_mcse"]
            for some, colour in ((~bound, "C0"), (bound, "0.55")):
                axes.errorbar(value[some], rows[some], xerr=error[some], fmt="o", markersize=4, color=colour)
            axes.axvline(
                setting.level if name == "coverage" else value[0], color="0.6", linewidth=0.8, linestyle=":"
            )
            if name == "coverage":
                axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
                axes.set_xlim(right=min(axes.get_xlim()[1], 1.005))
            else:
                axes.set_xlim(left=0)
            axes.locator_params(axis="x", nbins=4)
            axes.set_title(title, fontsize=10)
            axes.grid(axis="y", color="0.92")
            axes.spines[["top", "right"]].set_visible(False)
        panels[0].set_yticks(
            rows, np.where(bound, np.char.replace(grid["candidate"], ", sat", " (bound)"), grid["candidate"])
        )
        panels[0].set_ylim(len(grid) - 0.5, -0.5)
        figure.supxlabel(f"Bars are 95% Monte Carlo intervals, from {setting.draws:,} draws.", fontsize=9)
        return figure
