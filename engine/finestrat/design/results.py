"""The results of `match`, `sample` and `assign`."""

from __future__ import annotations

from functools import cached_property
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Floats, Integers, NewColumn
from finestrat.design.audit.record import Audit
from finestrat.design.baseline.reading import Baseline
from finestrat.design.draw.randomization import Randomization
from finestrat.design.draw.shares import Shares, share_text
from finestrat.design.groups.partition import Partition
from finestrat.matching.groups import objective
from finestrat.results import Grid, Notes, Result
from finestrat.results.base import LINE_WIDTH

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Design(Result):
    """Groups of units. `data` is the user's table with the design columns, and `audit` its audit record."""

    def __init__(
        self,
        baseline: Baseline,
        partition: Partition,
        columns: tuple[NewColumn, ...],
        trail: Audit,
        notes: Notes,
    ) -> None:
        super().__init__(notes)
        self._baseline, self._partition, self._columns, self._trail = baseline, partition, columns, trail
        self._units = baseline.units
        self.data: Any = self._units.table.with_columns(columns)
        # Only the table knows how its user counts rows, and a data frame may be edited before printing.
        left = self._units.rows[self._full_groups < 0].tolist() if self._units.keys is None else []
        self._leftover_rows = checks.listed([*map(self._units.table.row_name, left[:4]), *left[4:]], most=4)

    @cached_property
    def audit(self) -> dict[str, Any]:
        return self._trail.record()

    @cached_property
    def objective(self) -> float | None:
        """F of Cytrynbaum (2026), (2.1), over the full groups. None if nothing was matched here."""
        return objective(self._baseline.points, self._full_groups) if self._partition.method else None

    def plot(self) -> Figure:
        from finestrat.design.groups.plots import plot_groups

        return plot_groups(self._baseline, self._partition, self._title(), *self._colours())

    def _colours(self) -> tuple[Integers | None, list[str]]:
        return None, []

    def _new_columns(self) -> tuple[NewColumn, ...]:
        return self._columns

    @property
    def _full_groups(self) -> Integers:
        group = self._partition.group
        return np.where(self._partition.leftover[group], -1, group)

    def _title(self) -> str:
        sizes = np.unique(self._partition.sizes[~self._partition.leftover]).tolist()
        count = int((~self._partition.leftover).sum())
        return checks.counted(count, "matched group") + (f" of {checks.listed(sizes, 'or')}" if count else "")

    def _variables(self) -> Grid | None:
        """The share of each variable's variance, among the units of full groups, that lies within groups."""
        if not self._partition.method:
            return None
        groups, shares = self._full_groups, []
        for variable in self._baseline.variables:
            values = variable.values / (np.abs(variable.values).max() or 1)
            varies = np.ptp(values[groups >= 0], axis=0).any()
            shares.append(
                objective(values, groups) / objective(values, groups.clip(max=0)) if varies else np.nan
            )
        return Grid(
            {"variable": [variable.name for variable in self._baseline.variables], "within_share": shares}
        )

    def _leftovers(self) -> Grid:
        units, left = self._units, np.flatnonzero(self._full_groups < 0)
        ids = {} if units.keys is None else {"id": [units.name(unit) for unit in left]}
        return Grid(
            {"row": units.rows[units.starts[left]] + 1, "group": self._partition.group[left] + 1, **ids}
        )

    def _fields(self) -> dict[str, Any]:
        matched = self._partition.method is not None
        sets = self._trail.design.get(fs.SET, np.empty(0))
        return {
            "design": self._title(),
            "n": len(self._units.rows),
            "n_clusters": self._units.count if self._units.cluster else None,
            "n_strata": int(self._baseline.strata.max()) + 1,
            "n_groups": int((~self._partition.leftover).sum()),
            "n_sets": int(np.nanmax(sets, initial=0)),
            "n_leftover": int((self._full_groups < 0).sum()),
            "method": self._partition.method,
            "distance": self._baseline.grouping.distance if matched else None,
            "objective": self.objective,
            "variables": self._variables(),
            "leftovers": self._leftovers(),
            "columns": [column.name for column in self._columns],
            "audit": self.audit,
        }

    def _main_grid(self) -> Grid:
        return self._variables() or Grid({"variable": [], "within_share": []})

    def _facts(self) -> dict[str, str]:
        units, grouping = self._units, self._baseline.grouping
        facts = {"Units": f"{units.count:,}"}
        if units.cluster:
            facts["Units"] += f" clusters of {units.cluster}, with {checks.counted(len(units.rows), 'row')}"
        if grouping.strata:
            facts["Strata"] = f"{int(self._baseline.strata.max()) + 1:,}, by {checks.listed(grouping.strata)}"
        if self._partition.method:
            facts["Matching"] = f"{self._partition.method}, on {grouping.distance} distance"
            facts["F"] = f"{self.objective:.4g} (mean squared distance to the group's centroid)"
        if len(left := np.flatnonzero(self._full_groups < 0)):
            if key := units.cluster or units.id:
                listed = f"{key} {checks.listed(map(units.name, left), most=6)}"
            else:
                listed = self._leftover_rows
            facts["Left over"] = f"{len(left):,} ({listed})"
        return facts

    def _grids(self) -> list[Grid | None]:
        return [self._variables()]

    def _body(self) -> str:
        facts = [
            fill(text, LINE_WIDTH, initial_indent=f"{name:<11}", subsequent_indent=" " * 11)
            for name, text in self._facts().items()
        ]
        title = self._title()
        grids = [grid.text(4) for grid in self._grids() if grid]
        return "\n\n".join([title[0].upper() + title[1:], "\n".join(facts), *grids]) + (
            "\n" if self._notes else ""
        )


class Draw(Design):
    """Groups, and an arm for each unit drawn with `seed`."""

    def __init__(
        self,
        baseline: Baseline,
        partition: Partition,
        columns: tuple[NewColumn, ...],
        trail: Audit,
        notes: Notes,
        shares: Shares,
        arms: Integers,
        title: str | None,
    ) -> None:
        super().__init__(baseline, partition, columns, trail, notes)
        assert trail.randomization is not None
        self._randomization: Randomization = trail.randomization
        self._shares, self._arms, self._kind = shares, arms, title
        self.seed = trail.seed

    def _title(self) -> str:
        return self._kind or super()._title()

    def _by_share(self, option: str, drawn: str) -> Grid:
        of_unit, ratios = self._shares.of_unit, self._shares.ratios
        return Grid(
            {
                option: [share_text(row) for row in ratios.tolist()],
                "probability": ratios[:, 1:].sum(axis=1) / ratios.sum(axis=1),
                "units": np.bincount(of_unit),
                drawn: np.bincount(of_unit[self._arms > 0], minlength=len(ratios)),
            }
        )


class Assignment(Draw):
    def _redraw(self, seed: int) -> dict[str, Floats]:
        """The columns that another seed would change, in the same groups. For simulations."""
        arms = self._randomization.draw(seed)
        return {
            fs.ARM: self._units.to_column(arms),
            fs.PROB: self._units.to_column(self._randomization.probabilities(arms)),
        }

    def _colours(self) -> tuple[Integers | None, list[str]]:
        count = self._randomization.ratios.shape[1]
        return self._arms, [
            "control",
            *(["treated"] if count == 2 else (f"arm {arm}" for arm in range(1, count))),
        ]

    def _main_grid(self) -> Grid:
        arms = np.arange(self._randomization.ratios.shape[1])
        counts = np.bincount(self._arms, minlength=len(arms))
        columns: dict[str, Any] = {"arm": arms, "units": counts}
        if self._units.cluster:
            columns["rows"] = np.bincount(self._arms[self._units.of_row], minlength=len(arms))
        expected = [self._randomization.probabilities(int(arm)).mean() for arm in arms]
        return Grid(columns | {"share": counts / counts.sum(), "expected_share": expected})

    def _pool(self) -> int | None:
        pool = self._trail.design.get(fs.POOL)
        return None if pool is None else int(pool[0])

    def _fields(self) -> dict[str, Any]:
        return super()._fields() | {
            "seed": self.seed,
            "share": self._shares.texts,
            "arms": self._main_grid(),
            "by_share": self._by_share("share", "treated"),
            "pool": self._pool(),
        }

    def _facts(self) -> dict[str, str]:
        facts = super()._facts()
        share = self._shares.texts[0] + (
            " treated" if self._shares.ratios.shape[1] == 2 else ", control first"
        )
        facts["Share"] = f"by {self._shares.column}" if self._shares.column else share
        if pool := self._pool():
            facts["Pool"] = f"{pool:,}; standard errors will take credit for stratified sampling"
        return facts | {"Seed": str(self.seed)}

    def _grids(self) -> list[Grid | None]:
        by_share = self._by_share("share", "treated") if self._shares.column else None
        return [self._main_grid(), by_share, self._variables()]


class Sample(Draw):
    def _colours(self) -> tuple[Integers | None, list[str]]:
        return self._arms, ["not sampled", "sampled"]

    def _main_grid(self) -> Grid:
        return self._by_share("rate", "sampled")

    def _fields(self) -> dict[str, Any]:
        fields = super()._fields()
        del fields["n_sets"]
        return fields | {
            "seed": self.seed,
            "rate": self._shares.texts,
            "n_sampled": int(self._arms.sum()),
            "by_rate": self._main_grid(),
        }

    def _facts(self) -> dict[str, str]:
        return super()._facts() | {"Sampled": f"{int(self._arms.sum()):,}", "Seed": str(self.seed)}

    def _grids(self) -> list[Grid | None]:
        return [self._main_grid(), self._variables()]
