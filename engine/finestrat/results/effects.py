"""The results of `ate` and `late`, and how they are printed."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from finestrat.data import Floats
from finestrat.inference import multiple
from finestrat.results.base import Printout
from finestrat.results.estimates import USUAL_CONTROLS, Estimate, df_text
from finestrat.results.grid import Grid, estimate_and_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PRINTED_ROWS = 100


class AteResult(Estimate):
    """An average effect. docs/reference.md describes each attribute; a table has `to_frame()`."""

    estimator: str
    estimand: str
    scale: str
    index: str | None
    adjust: str
    adjust_chosen: list[str]
    assignment: str
    treatment: str | None
    covariates: list[str]
    weights: str | None
    control: str
    labels: dict[str, str]
    design: str
    n_strata: int
    n_by_outcome: list[int]
    term_table: Grid
    control_mean: Floats
    control_mean_weighted: bool
    robust_std_error: Floats
    arms: Grid
    by_stratum: Grid | None
    contrasts: Grid | None
    heterogeneity: Grid | None
    attrition: Grid | None
    attrition_balance: Grid | None
    bounds: Grid | None
    side_by_side: Grid | None
    crosscheck: Grid | None
    ivregress: str | None

    def __init__(
        self, *, variance_words: str, adjustment_words: str | None, detail: bool, seed: int, **fields: Any
    ) -> None:
        """`fields` are every attribute that the class declares, and the arguments of `Estimate`."""
        vars(self).update({name: fields.pop(name) for name in self._declared()})
        super().__init__(**fields)
        self._variance_words, self._adjustment_words, self._detail = variance_words, adjustment_words, detail
        self._seed = seed

    @classmethod
    def _declared(cls) -> list[str]:
        return [
            name for kind in cls.__mro__[::-1] if issubclass(kind, AteResult) for name in kind.__annotations__
        ]

    @property
    def p_value_holm(self) -> Floats:
        return multiple.among(self._family, self.p_value, lambda own: multiple.holm(self.p_value[own]))

    @cached_property
    def p_value_stepdown(self) -> Floats:
        return multiple.among(
            self._family,
            self.p_value,
            lambda own: multiple.stepdown(self.p_value[own], self.vcov[np.ix_(own, own)], self._seed),
        )

    @property
    def q_value(self) -> Floats:
        return multiple.among(self._family, self.p_value, lambda own: multiple.q_values(self.p_value[own]))

    def _fields(self) -> dict[str, Any]:
        keys = (
            *self._declared(),
            "calibrated",
            "exponentiated",
            "p_value_holm",
            "p_value_stepdown",
            "q_value",
        )
        return {**super()._fields(), **{name: getattr(self, name) for name in keys}}

    def summary(self, detail: bool | None = None) -> Printout:
        """The printout. `detail` adds the arms, the strata and, for a LATE, the first stage."""
        if detail is None or detail == self._detail:
            return super().summary()
        from copy import copy

        other = copy(self)
        other._detail = detail
        return other.summary()

    def plot(self) -> Figure:
        """The effects with their intervals: by subgroup, by quantile or by method, as was asked."""
        from finestrat.results.plots.effects import plot_effects
        from finestrat.results.saved import Labels

        fields = self.to_dict()
        return plot_effects(fields, Labels(fields))

    def _display(self) -> dict[str, Any]:
        return {**super()._display(), "detail": self.summary(detail=True)}

    def _header_lines(self) -> list[str]:
        lines = [f"Design:     {self.design}", f"Variance:   {self.vce}, {self._variance_words}"]
        if self.calibrated and self.df_by_term is not None:
            df = dict.fromkeys(df_text(each) for each in (self.df_by_term.min(), self.df_by_term.max()))
            lines.append(
                f"            corrected for the trial's size; t with {' to '.join(df)} degrees of freedom"
            )
        if self.control not in USUAL_CONTROLS:
            lines.append(f"Control:    {self.assignment} = {self.control}")
        lines += [f"Weights:    {self.weights}"] * bool(self.weights)
        return lines if self._adjustment_words is None else [*lines, f"Adjustment: {self._adjustment_words}"]

    def _footer_lines(self) -> list[str]:
        lines = (
            self._one_term_lines()
            if len(self.terms) == 1
            else [self._joint_line(), "", *_shortened(self._beside())]
        )
        if self.index:
            weighted = "weighted by their inverse covariances" if self.index == "icw" else "weighted equally"
            lines.append(f"The index is the mean of the effects in control SDs, {weighted}.")
        lines += self._compliance_lines()
        for heading, grid in self._tables():
            if grid is not None:
                lines += ["", heading, *_shortened(grid)]
        return [*lines, "", "In Stata:", self.ivregress] if self.ivregress else lines

    def _one_term_lines(self) -> list[str]:
        estimate, error = estimate_and_error(self.estimate[0], self.std_error[0])
        robust = estimate_and_error(self.robust_std_error[0], self.std_error[0])[0]
        lines = [f"Control mean{', weighted' * self.control_mean_weighted}: {self.control_mean[0]:.6g}"]
        if self.vce in ("robust", "cluster") or robust == ".":
            return lines
        term, kind = (
            f"log {self.exponentiated.lower()}" if self.exponentiated else self.terms[0],
            "robust" if self.n_clusters is None else "clustered",
        )
        return [f"{term}: {estimate} ({error}); the conventional {kind} SE is {robust}", *lines]

    def _beside(self) -> Grid:
        """What else each of several terms has."""
        columns: dict[str, Any] = {
            "": self.terms,
            "Wtd. control" if self.control_mean_weighted else "Control mean": self.control_mean,
        }
        if (
            self.vce not in ("robust", "cluster")
            and not self.exponentiated
            and np.isfinite(self.robust_std_error).any()
        ):
            columns["Robust SE" if self.n_clusters is None else "Cluster SE"] = self.robust_std_error
        if self.df_by_term is not None and len(set(df := list(map(df_text, self.df_by_term)))) > 1:
            columns["df"] = df
        adjusted = {"Holm p": self.p_value_holm, "Step-down p": self.p_value_stepdown, "q": self.q_value}
        return Grid(
            columns | {name: [f"{p:.3f}".replace("nan", ".") for p in own] for name, own in adjusted.items()}
        )

    def _differences(self) -> Grid | None:
        return _some(
            self.heterogeneity, "term", "against", "estimate", "std_error", "p_value", "joint_p_value"
        )

    def _compliance_lines(self) -> list[str]:
        return []

    def _tables(self) -> list[tuple[str, Grid | None]]:
        asked = [
            (f"Contrasts{', as logs' * bool(self.exponentiated)}", self.contrasts),
            (f"Differences between subgroups{', as logs' * bool(self.exponentiated)}", self._differences()),
            ("Bounds under attrition", _some(self.bounds, "term", "lower", "upper", "conf_low", "conf_high")),
            ("Each method of adjustment", self.side_by_side),
            ("Beside linearmodels", self.crosscheck),
        ]
        detail = [
            ("Arms", self.arms),
            ("Attrition", self.attrition),
            ("Baseline balance among those who stayed", self.attrition_balance),
            ("Each stratum alone, unadjusted", self.by_stratum),
        ]
        return [*asked, *detail] if self._detail else asked


class LateResult(AteResult):
    """The effect on compliers, with its first stage."""

    first_stage: Floats
    first_stage_std_error: Floats
    first_stage_f: Floats
    itt: Floats
    itt_std_error: Floats
    compliers: Floats
    always_takers: Floats
    never_takers: Floats
    anderson_rubin: Grid
    anderson_rubin_p_value: Floats
    primitives: Grid | None

    def _compliance_lines(self) -> list[str]:
        lines = []
        weak = any(warning.code == "weak_first_stage" for warning in self.warnings)
        for index, term in enumerate(self.terms if self._detail or weak else ()):
            if np.isnan(self.first_stage[index]):
                continue
            lines += (
                ["" if len(self.terms) == 1 else f"\n{term}"] if self._detail or len(self.terms) > 1 else []
            )
            if self._detail:
                first = estimate_and_error(self.first_stage[index], self.first_stage_std_error[index])
                itt = estimate_and_error(self.itt[index], self.itt_std_error[index])
                lines += [
                    f"First stage:         {first[0]} ({first[1]}), F = {self.first_stage_f[index]:.1f}",
                    f"Intention to treat:  {itt[0]} ({itt[1]})",
                    f"Compliers {self.compliers[index]:.1%}, always-takers {self.always_takers[index]:.1%}, "
                    f"never-takers {self.never_takers[index]:.1%}",
                ][: 2 if np.isnan(self.compliers[index]) else 3]
            rows = np.flatnonzero(self.anderson_rubin["term"] == term)
            pieces = (
                _interval(self.anderson_rubin["low"][row], self.anderson_rubin["high"][row]) for row in rows
            )
            lines.append(
                f"Anderson-Rubin {100 * self.level:g}% set: {' and '.join(pieces)}, "
                f"p = {self.anderson_rubin_p_value[index]:.4f}"
            )
        return lines

    def _tables(self) -> list[tuple[str, Grid | None]]:
        if not self._detail or self.primitives is None:
            return super()._tables()
        columns = self.primitives.columns
        labels: dict[str, Any] = {name: columns[name] for name in ("stratum", "term") if name in columns}
        kinds = {
            "y1_compliers": "Y(1)|C",
            "y0_compliers": "Y(0)|C",
            "y1_always_takers": "Y(1)|AT",
            "y0_never_takers": "Y(0)|NT",
        }
        shares = {"C": columns["compliers"], "AT": columns["always_takers"], "NT": columns["never_takers"]}
        means, variances = (
            {short: columns[f"{moment}_{name}"] for name, short in kinds.items()}
            for moment in ("mean", "var")
        )
        return [
            *super()._tables(),
            (
                "Shares and means of compliers (C), always-takers (AT) and never-takers (NT)",
                Grid({**labels, **shares, **means}),
            ),
            ("Their variances", Grid({**labels, **variances})),
        ]


def _some(grid: Grid | None, *names: str) -> Grid | None:
    return grid and Grid({name: grid.columns[name] for name in names})


def _interval(low: float, high: float) -> str:
    return f"{'(' if math.isinf(low) else '['}{low:.6g}, {high:.6g}{')' if math.isinf(high) else ']'}"


def _shortened(grid: Grid) -> list[str]:
    lines = (
        Grid({name: column[:_MOST_PRINTED_ROWS] for name, column in grid.columns.items()}).text(5).split("\n")
    )
    more = len(grid) - _MOST_PRINTED_ROWS
    return [*lines, f"... and {more:,} more in the stored results"] if more > 0 else lines
