"""What a study may spend, and what each unit costs in each arm (C23 4.2)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from finestrat import checks
from finestrat.data import Columns, Floats
from finestrat.errors import InputError
from finestrat.planning.allocation.rates import covers
from finestrat.planning.arms import Share, arm_shares
from finestrat.planning.options import refuse
from finestrat.planning.pilot.clusters import Clusters
from finestrat.results import Notes

_FEWEST_SAMPLED = 4


class Prices(NamedTuple):
    """By arm: what a person costs on top of `cost`, and what a cluster costs on top of its people."""

    person: Floats
    cluster: Floats

    @property
    def given(self) -> bool:
        return bool(self.person.any() or self.cluster.any())


class Budget(NamedTuple):
    """`costs` has a row for each arm and a column for each unit."""

    costs: Floats
    amount: float

    @property
    def by_arm(self) -> bool:
        return bool(np.ptp(self.costs, axis=0).any())

    def expected(self, share: Share) -> Floats:
        """Each unit's cost before its arm is drawn."""
        if not self.by_arm:
            return np.asarray(self.costs[0])
        return np.asarray(sum(p * cost for p, cost in zip(arm_shares(share), self.costs, strict=True)))

    def even_rate(self, share: Share) -> float:
        return min(self.amount / float(self.expected(share).sum()), 1.0)

    def take(self, units: NDArray[Any]) -> Budget:
        return self._replace(costs=self.costs[:, units])


def read_prices(arm_costs: object, cluster_cost: object, n_arms: int, *, clustered: bool) -> Prices:
    if not clustered:
        refuse("The study has no clusters", cluster_cost=cluster_cost)

    def by_arm(option: str, value: Any, lengths: tuple[int, ...]) -> Floats:
        if value is None:
            return np.zeros(n_arms)
        listed = [value] if isinstance(value, str) or not np.iterable(value) else list(value)
        if len(listed) not in lengths:
            raise checks.bad_option(
                f"{option} has {checks.counted(len(listed), 'number')}; give "
                f"{'one for all arms, or ' if 1 in lengths else ''}one for each of the {n_arms} arms, "
                "control first."
            )
        return np.resize([checks.number(option, cost, 0, 1e100) for cost in listed], n_arms)

    return Prices(
        by_arm("arm_costs", arm_costs, (n_arms,)), by_arm("cluster_cost", cluster_cost, (1, n_arms))
    )


def person_cost(cost: object, prices: Prices) -> float:
    """With no cost of any kind each person costs 1, so that the budget is a number of people."""
    if cost is not None:
        return checks.number("cost", cost, 0, 1e100, strict=True)
    if prices.given and not (prices.person + prices.cluster).all():
        raise checks.bad_option(
            "One of the arms would cost nothing. Give cost too: what it costs to include and measure a "
            "person."
        )
    return 0.0 if prices.given else 1.0


def read_budget(
    pool: Columns | None,
    cost: float | str | None,
    budget: object,
    prices: Prices,
    notes: Notes,
    clusters: Clusters | None = None,
) -> Budget | None:
    """The costs are those of the pool's rows, or of its `clusters`."""
    if budget is None:
        given = {"arm_costs": prices.person.any() or None, "cluster_cost": prices.cluster.any() or None}
        refuse("Costs matter only under a budget, and none is given", cost=cost, **given)
        return None
    if pool is None:
        raise checks.bad_option("budget needs the baseline data: one row for each unit that can be sampled.")
    people = _read_costs(pool, cost, notes) if isinstance(cost, str) else person_cost(cost, prices)
    costs = np.broadcast_to(people, pool.n_rows) + prices.person[:, None]
    if clusters is not None:
        costs = np.array([clusters.total(row) for row in costs]) + prices.cluster[:, None]
    return Budget(costs, checks.number("budget", budget))


def check_budget(budget: Budget, n: int, unit: str, notes: Notes) -> bool:
    """Whether the budget buys all the n eligible units, in any arms."""
    costs, amount = budget.costs.mean(axis=0), budget.amount
    if amount < costs.min():
        raise checks.bad_option(
            f"budget is {amount:g}, which buys nobody: the cheapest {unit} costs {costs.min():g}. "
            "Give the total for the whole study, in the units of cost."
        )
    least = min(_FEWEST_SAMPLED, n) * costs.mean()
    if not covers(amount, least):
        raise checks.bad_option(
            f"budget is {amount:g}, which buys about {amount / costs.mean():.2g} {unit}s of average cost. "
            f"An experiment needs at least {_FEWEST_SAMPLED}, for {least:g}. Give the study's total."
        )
    total = n * float(budget.costs.max(axis=0).mean())
    if covers(amount, total):
        most = "at most " if budget.by_arm else ""
        notes.add(f"The budget covers everyone, at a cost of {most}{total:,.10g}, so every rate is 1.")
    return covers(amount, total)


def _read_costs(data: Columns, cost: str, notes: Notes) -> Floats:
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
    notes.add(*data.notes([name]))
    return costs
