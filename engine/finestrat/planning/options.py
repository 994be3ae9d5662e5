"""Checks of the options that `plan`, `power` and `compare` share."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from finestrat import checks
from finestrat.data import Columns, Floats
from finestrat.errors import InputError
from finestrat.planning.allocation.allocator import Budget
from finestrat.planning.allocation.rates import covers
from finestrat.results import Notes

_FEWEST_SAMPLED = 4


def refuse(reason: str, **options: object) -> None:
    """Options that would have no effect are refused, so that nobody believes they had one."""
    given = [name for name, value in options.items() if value is not None]
    if given:
        raise checks.bad_option(f"{reason}, so leave out {checks.listed(given)}.")


def fixed_share(share: float | str | None) -> float | None:
    """A number, or text such as 1/3."""
    if share is None:
        return None
    if isinstance(share, str):
        try:
            share = float(Fraction(share.replace(" ", "")))
        except (ValueError, ZeroDivisionError, OverflowError):
            raise checks.bad_option(
                f"share is {share!r}; give the one share that is treated, such as 0.5 or 1/3."
            ) from None
    return checks.number("share", share, 0, 1, strict=True)


def fraction(value: float) -> Fraction:
    return Fraction(value).limit_denominator(10**6)


def model_seed(seed: object) -> int:
    return checks.integer("seed", seed) % 2**32


def read_budget(
    pool: Columns | None, cost: float | str | None, budget: object, notes: Notes, n: int | None = None
) -> Budget | None:
    """The costs are those of the pool's rows. `n` is the number of eligible units, if it is another."""
    if budget is None:
        refuse("Costs matter only under a budget, and none is given", cost=cost)
        return None
    if pool is None:
        raise checks.bad_option("budget needs the baseline data: one row for each unit that can be sampled.")
    costs = _read_costs(pool, cost)
    if isinstance(cost, str):
        notes.add(*pool.notes([pool.find(cost, "cost")]))
    total = float(costs.sum() if n is None else n * costs.mean())
    amount = _check_budget(budget, costs, total)
    if covers(amount, total):
        notes.add(f"The budget covers everyone, at a cost of {total:,.10g}, so every rate is 1.")
    return Budget(costs, amount)


def _read_costs(data: Columns, cost: float | str | None) -> Floats:
    """Without a cost each unit costs 1, so that the budget is a number of units."""
    if not isinstance(cost, str):
        return np.full(data.n_rows, 1.0 if cost is None else checks.number("cost", cost, 0, strict=True))
    name = data.find(cost, "cost")
    costs = data.finite(name)
    bad = ~(costs > 0)
    if bad.any():
        what = "missing" if np.isnan(costs[bad.argmax()]) else f"{costs[bad.argmax()]:g}"
        raise InputError(
            f"{name} must be above 0 for every unit, but it is {what} in {data.row_name(int(bad.argmax()))}"
            f" ({checks.counted(int(bad.sum()), 'row')} in all). Give each unit the full cost of including "
            "it, or drop those that cannot be included."
        )
    return costs


def _check_budget(budget: object, costs: Floats, total: float) -> float:
    amount = checks.number("budget", budget)
    if amount < costs.min():
        raise checks.bad_option(
            f"budget is {amount:g}, which buys nobody: the cheapest unit costs {costs.min():g}. "
            "Give the total for the whole study, in the units of cost."
        )
    least = min(_FEWEST_SAMPLED * costs.mean(), total)
    if amount < least:
        raise checks.bad_option(
            f"budget is {amount:g}, which buys about {amount / costs.mean():.2g} units of average cost. "
            f"An experiment needs at least {_FEWEST_SAMPLED}, for {least:g}. Give the study's total."
        )
    return amount
