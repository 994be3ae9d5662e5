"""`balance`: how alike the arms are, and how well the sample mirrors its pool."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Categories, Columns, Data, Floats, Mask, MissingValues, as_columns
from finestrat.data.variables import read_variables
from finestrat.errors import InputError
from finestrat.estimation.diagnostics.losses import report_left_out
from finestrat.experiment import DesignOptions, Sample, observed_sample, read_experiment
from finestrat.experiment.pool import Pool, holds, read_pool
from finestrat.results import Grid, Notes, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CATEGORIES = 200
_NO_TESTS = (
    "No p-values are given. Tests of balance on variables that were matched or stratified on are not "
    "informative: the design makes them almost never reject (Cytrynbaum 2023, Remark 3.8). On other "
    "variables, a difference after random assignment is chance; its size is what matters."
)


class _Line(NamedTuple):
    """A variable, or one category of it, in every row of the data."""

    name: str
    values: Floats
    matched: bool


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
    ) -> None:
        super().__init__(notes)
        self._n, self._arms, self._column = n, arms, column
        self.balance, self.sample = balance, sample

    def plot(self) -> Figure:
        from finestrat.results.plots.balance import plot_balance

        return plot_balance(self.balance, self.sample)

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
        }

    def _body(self) -> str:
        parts = []
        if self.balance and self._arms:
            sizes = [f"{count:,} in {arm}" for arm, count in zip(*self._arms.columns.values(), strict=True)]
            sizes[0] += " (control)"
            parts += [
                f"Balance between the arms of {self._column}: {checks.listed(sizes)}",
                self.balance.text(4),
            ]
        if self.sample:
            parts += ["The sample against its pool", self.sample.text(4)]
        return "\n\n".join(parts) + "\n"


def balance(
    data: Data,
    *,
    covariates: checks.Names = None,
    match_on: checks.Names = None,
    assignment: str | None = None,
    control: float | str | None = None,
    strata: checks.Names = None,
    cluster: str | None = None,
    wave: str | None = None,
    probability: str | float | None = None,
    missing_values: MissingValues = None,
) -> Balance:
    """Means by arm and standardized differences; on sampled data, also the sample against the pool.

    A difference from control is divided by the root of the two arms' mean variance, and one from the pool
    by the pool's standard deviation. Rows are weighted as `ate` weights them. Variables in `match_on` are
    compared too, and marked.
    """
    table, notes = as_columns(data, missing_values=missing_values), Notes()
    design = DesignOptions.checked(
        assignment=assignment,
        control=control,
        strata=strata,
        cluster=cluster,
        wave=wave,
        probability=probability,
    )
    pool, sample = read_pool(table, notes), None
    rows = np.zeros(table.n_rows, dtype=bool) if pool is None else pool.eligible
    if assignment is not None or holds(table, fs.ARM):
        experiment = read_experiment(table, design, notes)
        sample = observed_sample(experiment, np.ones(len(experiment.row_arm), dtype=bool), fewest=1)
        report_left_out(sample, None, notes)
        rows = rows | (True if experiment.rows is None else experiment.rows)
    elif pool is None:
        raise InputError(
            f"The data has neither {fs.ARM} nor {fs.SAMPLED}. Name the column of arms as assignment, or run "
            f"assign or sample first.{table.merge_hint(fs.ARM)}"
        )
    lines = _read_lines(table, covariates, match_on, rows, notes)
    by_arm = sample and _between_arms(lines, sample, notes)
    by_sample = pool and _against_pool(lines, pool, notes)
    if not by_arm and not by_sample:
        raise InputError(
            "There is no pool to compare the sample with: the variables are known only for sampled rows, or "
            "the other rows were dropped. Use the data as sample wrote it."
        )
    notes.add(_NO_TESTS)
    notes.raise_warnings()
    if sample is None:
        assert pool is not None
        return Balance(int(pool.sampled.sum()), None, None, by_sample, notes)
    arms, counts = sample.experiment.arms, np.bincount(sample.row_arm[sample.used])
    return Balance(
        int(counts.sum()), Grid({"arm": arms.names, "n": counts}), by_arm, by_sample, notes, arms.column
    )


def _read_lines(
    table: Columns, covariates: checks.Names, match_on: checks.Names, rows: Mask, notes: Notes
) -> list[_Line]:
    matched = read_variables(table, match_on, "match_on")
    variables = [*matched, *read_variables(table, covariates, "covariates")]
    if not variables:
        raise checks.bad_option("balance needs covariates, the baseline variables to compare.")
    lines: dict[str, _Line] = {}
    for position, variable in enumerate(variables):
        if (variable.missing | ~rows).all():
            raise InputError(f"{variable.name} is missing in every row of the design. Leave it out.")
        if isinstance(variable.values, Categories) and variable.values.n_levels > _MOST_CATEGORIES:
            raise InputError(
                f"{variable.name} is categorical with {variable.values.n_levels:,} values, too many for a "
                "table. Merge its rare values, or convert it to numbers."
            )
        names, columns = variable.expand(drop_first=False)
        if np.nanmax(np.abs(columns)) > 1e140:
            raise InputError(f"{variable.name} holds values too large to square. Rescale it.")
        for name, values in zip(names, columns.T, strict=True):
            lines.setdefault(name, _Line(name, values, position < len(matched)))
    notes.add(*table.notes([variable.name for variable in variables]))
    return list(lines.values())


def _moments(values: Floats, weights: Floats) -> tuple[float, float]:
    """The weighted mean and variance. With equal weights, the variance has divisor n − 1."""
    seen = ~np.isnan(values)
    if not seen.any():
        return np.nan, np.nan
    shares, values = weights[seen] / weights[seen].sum(), values[seen]
    # About the first value, so that a constant has a variance of exactly zero.
    mean = values[0] + (shares * (values - values[0])).sum()
    if len(values) == 1:
        return mean, np.nan
    return mean, (shares * np.square(values - mean)).sum() / (1 - np.square(shares).sum())


def _standardized(gap: Floats, variance: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = gap / np.sqrt(variance)
    # Equal means can differ in their last bits.
    return np.where(np.abs(ratio) < 1e-12, 0.0, ratio)


def _between_arms(lines: list[_Line], sample: Sample, notes: Notes) -> Grid:
    arms, by_arm = sample.experiment.arms, sample.weights.by_arm
    members = [np.flatnonzero(weights) for weights in by_arm]
    values = [sample.experiment.take(line.values) for line in lines]
    means, variances = np.array(
        [
            [_moments(own[rows], weights[rows]) for own in values]
            for rows, weights in zip(members, by_arm, strict=True)
        ]
    ).transpose(2, 0, 1)
    counts = np.array([(~np.isnan(own[sample.used])).sum() for own in values])
    if not sample.is_self_weighting:
        notes.add("Probabilities differ between units, so the arms' means are weighted by their inverses.")
    if (counts < sum(map(len, members))).any():
        notes.add("Each line uses the rows where its variable is not missing; n counts them.")
    columns: dict[str, Any] = {"variable": [line.name for line in lines], "n": counts}
    columns |= {f"mean_{name}": means[arm] for arm, name in enumerate(arms.names)}
    for arm, name in enumerate(arms.names[1:], 1):
        gaps = columns[f"std_diff_{name}"] = _standardized(
            means[arm] - means[0], (variances[arm] + variances[0]) / 2
        )
        if apart := [line.name for line, gap in zip(lines, gaps, strict=True) if np.isinf(gap)]:
            notes.warn(
                "arms_apart",
                f"{checks.listed(apart)} has one value in control and another in arm {name}. Was it measured "
                "after assignment?",
            )
    if any(line.matched for line in lines):
        columns["matched"] = [line.matched for line in lines]
    return Grid(columns)


def _against_pool(lines: list[_Line], drawn: Pool, notes: Notes) -> Grid | None:
    pool, sampled, weights = drawn
    rest = pool & ~sampled
    if not rest.any() and (weights[sampled] > 1).any():
        notes.add("The rows that were not sampled are gone, so the sample cannot be compared with its pool.")
        return None
    unknown = [line.name for line in lines if rest.any() and np.isnan(line.values[rest]).all()]
    if unknown:
        notes.add(f"The pool has no values of {checks.listed(unknown)} outside the sample, to compare with.")
    lines = [line for line in lines if line.name not in unknown]
    if not lines:
        return None
    if np.ptp(weights[sampled]) > 0:
        notes.add("Sampling rates differ, so the sample's means are weighted by their inverses.")
    pool_means, variances = np.array([_moments(line.values[pool], np.ones(pool.sum())) for line in lines]).T
    means = np.array([_moments(line.values[sampled], weights[sampled])[0] for line in lines])
    return Grid(
        {
            "variable": [line.name for line in lines],
            "n": [int((~np.isnan(line.values[pool])).sum()) for line in lines],
            "mean_pool": pool_means,
            "mean_sample": means,
            "std_diff": _standardized(means - pool_means, variances),
        }
    )
