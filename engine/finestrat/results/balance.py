"""The result of `balance`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from finestrat import checks
from finestrat.results.base import Notes, Result
from finestrat.results.grid import Grid

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Balance(Result):
    """`balance` compares the arms and `sample` the sample with its pool; each is None if there is none."""

    def __init__(
        self,
        n: int,
        arms: Grid | None,
        balance: Grid | None,
        sample: Grid | None,
        notes: Notes,
        column: str = "",
        labels: dict[str, str] | None = None,
        omnibus_p_value: float | None = None,
        draws: float | None = None,
        seed: float | None = None,
    ) -> None:
        super().__init__(notes)
        self._n, self._arms, self._column = n, arms, column
        self.balance, self.sample = balance, sample
        self.labels, self.omnibus_p_value, self.draws, self.seed = labels or {}, omnibus_p_value, draws, seed

    def plot(self) -> Figure:
        from finestrat.results.plots.balance import plot_balance

        return plot_balance(self.balance, self.sample, self.labels)

    def _main_grid(self) -> Grid:
        grid = self.balance or self.sample
        assert grid is not None
        return grid

    def _fields(self) -> dict[str, Any]:
        grid = self._main_grid()
        gaps = np.abs([grid[name] for name in grid.columns if name.startswith("std_diff")])
        return {
            "n": self._n,
            "arms": self._arms,
            "balance": self.balance,
            "sample": self.sample,
            "max_std_diff": np.fmax.reduce(gaps, axis=None),
            **{name: getattr(self, name) for name in ("labels", "omnibus_p_value", "draws", "seed")},
        }

    def _labelled(self, grid: Grid) -> Grid:
        return Grid(
            {**grid.columns, "variable": [self.labels.get(name, name) for name in grid.columns["variable"]]}
        )

    def _body(self) -> str:
        parts = []
        if self.balance and self._arms:
            sizes = [f"{count:,} in {arm}" for arm, count in zip(*self._arms.columns.values(), strict=True)]
            sizes[0] += " (control)"
            parts += [
                f"Balance between the arms of {self._column}: {checks.listed(sizes)}",
                self._labelled(self.balance).text(4),
            ]
        if self.omnibus_p_value is not None:
            parts.append(
                f"Omnibus test, by {self.draws:,} redraws with seed {self.seed}: p = "
                f"{self.omnibus_p_value:.4f}"
            )
        if self.sample:
            parts += ["The sample against its pool", self._labelled(self.sample).text(4)]
        return "\n\n".join(parts) + "\n"
