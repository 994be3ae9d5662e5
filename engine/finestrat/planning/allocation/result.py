"""What `plan` returns, and its recommendation in words."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat._version import __version__
from finestrat.data import Columns, Floats, NewColumn
from finestrat.planning.allocation.allocator import Allocation
from finestrat.planning.allocation.budget import Budget
from finestrat.planning.allocation.candidates import BLOCKS, FINER_BLOCKS
from finestrat.planning.arms import Ratio, arm_shares, share_text
from finestrat.planning.pilot.clusters import Clusters
from finestrat.planning.pilot.reading import Pilot
from finestrat.planning.wording import amount, gain_text, model_text, rounded_grid
from finestrat.results import Grid, Note, Result, plain
from finestrat.results.base import LINE_WIDTH

PREFIX = "fs_plan_"
SHARE, RATE, CLUSTER = fs.PLAN_SHARE, fs.PLAN_RATE, fs.PLAN_CLUSTER
INDEX, EFFECT, PENALIZED = (PREFIX + end for end in ("index", "effect", "pen"))

_AUDIT_FORMAT = 1
_MOST_STRATA_SHOWN = 30


class Advice(NamedTuple):
    pilot: Pilot | None
    model: str
    chosen: Allocation
    designs: Grid
    budget: Budget | None
    best_rate: Floats
    best_share: float | Ratio = np.nan
    best_share_std_error: float = np.nan
    by_stratum: Grid | None = None
    matching: tuple[NewColumn, ...] = ()
    match_on: tuple[str, ...] = ()
    distance: str | None = None

    def columns(self, clusters: Clusters | None = None) -> tuple[NewColumn, ...]:
        """For each unit, or each row of the `clusters`. Treatments after the first have numbered shares."""
        first, *others = (
            np.full(len(self.chosen.rate), p, np.float64) for p in arm_shares(self.chosen.share)[1:]
        )
        columns = [NewColumn(SHARE, first, "Planned share of arm 1" if others else "Planned treated share")]
        columns += [NewColumn(f"{SHARE}{a}", p, f"Planned share of arm {a}") for a, p in enumerate(others, 2)]
        columns += [] if self.budget is None else [NewColumn(RATE, self.chosen.rate, "Planned sampling rate")]
        if clusters is None:
            return (*columns, *self.matching)
        by_row = (
            column._replace(values=column.values[clusters.codes]) for column in (*columns, *self.matching)
        )
        return (*by_row, NewColumn(CLUSTER, (clusters.codes + 1).astype(np.float64), "Planned cluster"))


class Plan(Result):
    """A recommended design. `data` is the baseline data with the plan's columns; None without one.

    `gain` is the extra sample, as a fraction, that complete randomization would need to be as precise.
    `variance` is n times the estimator's, which `power` takes. `share` is NaN where it varies by unit;
    with several arms it is NaN too, and `ratio` has their parts.
    """

    def __init__(
        self,
        advice: Advice,
        pool: Columns | None,
        columns: tuple[NewColumn, ...],
        options: Mapping[str, Any],
        notes: Iterable[Note],
    ) -> None:
        super().__init__(notes)
        self._advice, self._pool, self._columns, self._options = advice, pool, columns, options
        chosen, budget, pilot = advice.chosen, advice.budget, advice.pilot
        self.designs, self.by_stratum = advice.designs, advice.by_stratum
        self.n, self.std_error, self.variance, self.gain = (
            float(self.designs[name][-1]) for name in ("n", "std_error", "variance", "gain")
        )
        self.clusters = float(self.designs["clusters"][-1]) if "clusters" in self.designs.columns else np.nan
        share, best = chosen.constant_share, advice.best_share
        self.share = share if isinstance(share, float) else np.nan
        self.ratio = share_text(share) if isinstance(share, tuple) else None
        self.best_share = np.nan if isinstance(best, tuple) else best
        self.best_share_std_error = advice.best_share_std_error
        self.strata = [] if pilot is None else list(pilot.roles.strata)
        self.match_on, self.distance = list(advice.match_on), advice.distance
        self.expected_cost = np.nan if budget is None else float(budget.expected(chosen.share) @ chosen.rate)
        self.rates = None if budget is None else _rates_grid(advice, budget)
        self.recommendation = self._recommend()
        self.data: Any = None if pool is None else pool.with_columns(columns)
        self.audit = self._audit()

    def _audit(self) -> dict[str, Any]:
        """The version, the options, and a hash of the numbers that the plan was made from."""
        pilot, budget, digest = self._advice.pilot, self._advice.budget, hashlib.sha256()
        inputs = (
            [] if pilot is None else [pilot.outcome, pilot.take_up, *pilot.arms, *pilot.units, *pilot.pool]
        )
        for values in (*inputs, None if budget is None else budget.costs[: None if budget.by_arm else 1]):
            digest.update(b"" if values is None else values.astype("<f4").tobytes())
        record = {"format": _AUDIT_FORMAT, "version": __version__, "command": "plan"}
        return record | {
            "options": plain(self._options),
            "seed": self._options["seed"],
            "input_hash": digest.hexdigest(),
        }

    def _new_columns(self) -> tuple[NewColumn, ...]:
        return self._columns

    def _main_grid(self) -> Grid:
        return self.designs

    def _fields(self) -> dict[str, Any]:
        pilot, budget = self._advice.pilot, self._advice.budget
        own = ("recommendation", "gain", "n", "std_error", "variance", "share", "ratio", "best_share")
        more = ("best_share_std_error", "clusters", "expected_cost", "strata", "match_on", "distance")
        return {
            **{name: getattr(self, name) for name in (*own, *more, "designs", "by_stratum", "rates")},
            "audit": self.audit,
            "budget": budget and budget.amount,
            "model": self._advice.model,
            "estimand": "ate" if pilot is None else pilot.estimand,
            "n_pilot": pilot and int(pilot.rows.sum()),
            "pilot_effect": pilot and pilot.effect,
            "compliance": pilot and pilot.compliance,
        }

    def _recommend(self) -> str:
        advice, steps = self._advice, []
        clustered = "clusters" in self.designs.columns
        if advice.budget is not None:
            rates = f"{'at rates of ' if np.ptp(advice.chosen.rate) else ''}{_fractions(advice.chosen.rate)}"
            whom = "everyone" if advice.chosen.rate.min() == 1 else rates
            steps.append(
                f"Sample {whom}: about {advice.chosen.rate.sum():,.0f} of the {len(advice.chosen.rate):,} "
                f"{f'clusters, with {self.n:,.0f} people' if clustered else 'units'}, at an "
                f"expected cost of {amount(self.expected_cost)} "
                f"from a budget of {amount(advice.budget.amount)}."
            )
        how = [f"in blocks within {checks.listed(self.strata)}"] if self.strata else []
        if self.match_on:
            penalized = self.match_on[0].startswith(PENALIZED)
            what = "the penalized distance" if penalized else checks.listed(self.match_on)
            how = [f"in groups matched on {what}"]
            how += [f"within {checks.listed(self.strata)}"] if self.strata else []
        share, whole = advice.chosen.share, ["of the clusters"] if clustered else []
        if isinstance(share, tuple):
            treat = ["Assign the", "clusters" if clustered else "units", f"{self.ratio} (control first)"]
        else:
            treat = ["Treat", _fractions(share, "or"), *whole]
        varying = "" if advice.chosen.constant_share else ", depending on the unit"
        steps.append(" ".join([*treat, *how]) + f"{varying}.")
        rival = "complete randomization" + ("" if advice.budget is None else " on the same budget")
        steps.append(f"Against {rival}, this is {gain_text(self.gain)}.")
        gains = dict(zip(self.designs["design"], 1 + self.designs["gain"], strict=True))
        if FINER_BLOCKS in gains and BLOCKS in gains:
            finer = gain_text(gains[FINER_BLOCKS] / gains[BLOCKS] - 1)
            steps.append(f"Against these strata, the finer ones would be {finer}.")
        return " ".join(steps)

    def _title(self) -> str:
        pilot, model = self._advice.pilot, self._advice.model
        if pilot is None:
            return "Plan from costs alone, which takes the outcome's variance as the same for all"
        return (
            f"Plan for the {pilot.estimand.upper()} on {pilot.roles.outcome}, from {pilot.described()} "
            f"(model: {model_text(model)})"
        )

    def _next_steps(self) -> str:
        commands = "assign" if self.rates is None else "sample and then assign"
        return fill(f"Next, on the data with the plan's columns, run {commands} with from_plan.", LINE_WIDTH)

    def _body(self) -> str:
        parts = [fill(self._title(), LINE_WIDTH), fill(self.recommendation, LINE_WIDTH)]
        parts.append(rounded_grid(self.designs, percent=("gain",), whole=("clusters", "n")).text())
        legend = "The last row is rounded to fractions" + (
            ", and allows for imperfect matches." if self.match_on and np.isfinite(self.n) else "."
        )
        if np.isfinite(self.variance):
            legend += " variance is n times the squared standard error."
        if self.ratio:
            legend += " Variances are averages over the comparisons."
        if "plug_in" in self.designs.columns:
            legend += " plug_in is the variance before any correction for the pilot's noise."
        if np.isfinite(self.best_share_std_error):
            legend += (
                f" The best constant share is {self.best_share:.3f}, with a standard error of "
                f"{self.best_share_std_error:.3f}."
            )
        parts.append(fill(legend, LINE_WIDTH))
        if self.by_stratum is not None and len(self.by_stratum) <= _MOST_STRATA_SHOWN:
            parts.append(rounded_grid(self.by_stratum).text())
        if self.rates is not None:
            parts.append(rounded_grid(self.rates, whole=("n",)).text())
        return "\n\n".join(parts if self._pool is None else [*parts, self._next_steps()])


def _fractions(values: Floats, last: str = "and") -> str:
    return checks.listed((share_text(value) for value in np.unique(values)), last)


def _rates_grid(advice: Advice, budget: Budget) -> Grid:
    rate, level, size = np.unique(advice.chosen.rate, return_inverse=True, return_counts=True)
    cost = np.bincount(level, budget.expected(advice.chosen.share))
    return Grid(
        {
            "fraction": [share_text(value) for value in rate],
            "rate": rate,
            "best_rate": np.bincount(level, advice.best_rate) / size,
            "units": size,
            "n": rate * size,
            "mean_cost": cost / size,
            "expected_cost": rate * cost,
        }
    )
