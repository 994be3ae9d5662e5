"""The results of `ate` and `late`, and how they are printed."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from finestrat.data import Floats
from finestrat.inference.hypotheses import holm
from finestrat.results.estimates import Estimate, df_text
from finestrat.results.grid import Grid, estimate_and_error

_MOST_PRINTED_ROWS = 100


class AteResult(Estimate):
    """An average effect. docs/reference.md describes each attribute; a table has `to_frame()`."""

    estimator: str
    estimand: str
    adjust: str
    adjust_chosen: list[str]
    assignment: str
    treatment: str | None
    covariates: list[str]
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
    side_by_side: Grid | None
    crosscheck: Grid | None
    ivregress: str | None

    def __init__(
        self, *, variance_words: str, adjustment_words: str | None, detail: bool, **fields: Any
    ) -> None:
        """`fields` are every attribute that the class declares, and the arguments of `Estimate`."""
        vars(self).update({name: fields.pop(name) for name in self._declared()})
        super().__init__(**fields)
        self._variance_words, self._adjustment_words, self._detail = variance_words, adjustment_words, detail

    @classmethod
    def _declared(cls) -> list[str]:
        return [
            name for kind in cls.__mro__[::-1] if issubclass(kind, AteResult) for name in kind.__annotations__
        ]

    @property
    def p_value_holm(self) -> Floats:
        return holm(self.p_value)

    def _fields(self) -> dict[str, Any]:
        keys = (*self._declared(), "calibrated", "p_value_holm")
        return {**super()._fields(), **{name: getattr(self, name) for name in keys}}

    def summary(self, detail: bool | None = None) -> str:
        """The printout. `detail` adds the arms, the strata and, for a LATE, the first stage."""
        if detail is None or detail == self._detail:
            return super().summary()
        from copy import copy

        other = copy(self)
        other._detail = detail
        return other.summary()

    def _display(self) -> dict[str, Any]:
        return {**super()._display(), "detail": self.summary(detail=True)}

    def _header_lines(self) -> list[str]:
        lines = [f"Design:     {self.design}", f"Variance:   {self.vce}, {self._variance_words}"]
        if self.calibrated and self.df_by_term is not None:
            df = dict.fromkeys(df_text(each) for each in (self.df_by_term.min(), self.df_by_term.max()))
            lines.append(
                f"            corrected for the trial's size; t with {' to '.join(df)} degrees of freedom"
            )
        if self.control != "0":
            lines.append(f"Control:    {self.assignment} = {self.control}")
        return lines if self._adjustment_words is None else [*lines, f"Adjustment: {self._adjustment_words}"]

    def _footer_lines(self) -> list[str]:
        lines, kind = [], "robust" if self.n_clusters is None else "clustered"
        df = [] if self.df_by_term is None else [f", df {df_text(each)}" for each in self.df_by_term]
        for index, term in enumerate(self.terms):
            estimate, error = estimate_and_error(self.estimate[index], self.std_error[index])
            robust = estimate_and_error(self.robust_std_error[index], self.std_error[index])[0]
            own_df = df[index] if len(set(df)) > 1 else ""
            if self.vce not in ("robust", "cluster") and robust != ".":
                lines.append(f"{term}: {estimate} ({error}){own_df}; the conventional {kind} SE is {robust}")
        table = self.term_table.columns
        means = dict(
            zip(zip(table["outcome"], table["subgroup"], strict=True), self.control_mean, strict=True)
        )
        weighted = ", weighted by the design" * self.control_mean_weighted
        lines.append(f"Control mean{weighted}: {', '.join(f'{mean:.6g}' for mean in means.values())}")
        if len(self.terms) > 1:
            adjusted = ", ".join(f"{p_value:.4f}" for p_value in self.p_value_holm)
            lines += [self._joint_line(), f"Holm-adjusted p-values: {adjusted}"]
        lines += self._compliance_lines()
        for heading, grid in self._tables():
            if grid is not None:
                lines += ["", heading, *_shortened(grid)]
        return [*lines, "", "In Stata:", self.ivregress] if self.ivregress else lines

    def _compliance_lines(self) -> list[str]:
        return []

    def _tables(self) -> list[tuple[str, Grid | None]]:
        asked = [
            ("Contrasts", self.contrasts),
            ("Each method of adjustment", self.side_by_side),
            ("Beside linearmodels", self.crosscheck),
        ]
        detail = [("Arms", self.arms), ("Each stratum alone, unadjusted", self.by_stratum)]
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
                ]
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


def _interval(low: float, high: float) -> str:
    return f"{'(' if math.isinf(low) else '['}{low:.6g}, {high:.6g}{')' if math.isinf(high) else ']'}"


def _shortened(grid: Grid) -> list[str]:
    lines = (
        Grid({name: column[:_MOST_PRINTED_ROWS] for name, column in grid.columns.items()}).text(5).split("\n")
    )
    more = len(grid) - _MOST_PRINTED_ROWS
    return [*lines, f"... and {more:,} more in the stored results"] if more > 0 else lines
