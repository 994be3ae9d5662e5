"""The result of `randtest`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from finestrat.data import Floats
from finestrat.results.base import Notes, Result
from finestrat.results.grid import Grid

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class RandtestResult(Result):
    """Arrays have one entry for each of `terms`."""

    terms: list[str]
    estimate: Floats
    statistic: Floats
    p_value: Floats
    p_value_std_error: Floats
    p_value_stepdown: Floats
    conf_low: Floats
    conf_high: Floats
    joint_p_value: float
    exact: bool
    draws: int
    seed: int
    null: float
    level: float
    alternative: str
    n: int
    design: str
    estimator: str
    vce: str
    adjust: str

    def __init__(self, notes: Notes, reference: Floats, **fields: Any) -> None:
        """`reference` has the statistics of the redraws, draws by terms."""
        super().__init__(notes)
        vars(self).update(fields)
        self._reference = reference

    def plot(self) -> Figure:
        """Each statistic among those of the redraws."""
        from finestrat.results.plots.redraws import plot_redraws

        return plot_redraws(self.terms, self.statistic, self.p_value, self._reference, self.alternative)

    def _fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in RandtestResult.__annotations__}

    def _main_grid(self) -> Grid:
        columns = ["estimate", "statistic", "p_value", "p_value_std_error", "conf_low", "conf_high"]
        columns += ["p_value_stepdown"] * (len(self.terms) > 1)
        return Grid({"term": self.terms, **{name: getattr(self, name) for name in columns}})

    def _body(self) -> str:
        draws = f"all {self.draws:,} assignments" if self.exact else f"{self.draws:,} draws, seed {self.seed}"
        against = {"greater": ", against a greater one", "less": ", against a smaller one"}
        short = {"p_value_std_error": "(MC error)", "p_value_stepdown": "step-down"}
        table = Grid({short.get(name, name): column for name, column in self._main_grid().columns.items()})
        lines = [
            "Randomization test that every unit's effect is "
            f"{self.null:g}{against.get(self.alternative, '')}",
            f"Design:     {self.design}; {self.n:,} rows",
            f"Statistic:  {self.estimator.upper()} over its standard error (vce {self.vce}, adjust "
            f"{self.adjust})",
            f"Reference:  {draws}",
            f"Interval:   the effects that the test does not reject at {100 * (1 - self.level):g}%",
            "",
            table.text(5),
        ]
        joint = [f"Joint test, by the largest statistic: p = {self.joint_p_value:.4f}"]
        return "\n".join(lines + joint * (len(self.terms) > 1))
