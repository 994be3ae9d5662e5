"""The options of grouping that `match`, `sample` and `assign` share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from finestrat import checks
from finestrat.data import Categories, Columns
from finestrat.data.variables import Variable, read_variables
from finestrat.design import choices
from finestrat.errors import InputError
from finestrat.matching.choices import METHODS

Weights = float | Sequence[float] | None


class GroupingOptions(NamedTuple):
    """The options of grouping, checked, with columns named as the data names them."""

    variables: tuple[Variable, ...]
    strata: tuple[str, ...]
    distance: str
    weights: tuple[float, ...] | None
    method: str
    leftovers: str
    missing: str

    @property
    def match_on(self) -> list[str]:
        return [("i." if isinstance(values, Categories) else "") + name for name, values in self.variables]

    @property
    def names(self) -> list[str]:
        """The columns that shape the groups."""
        weights = self.weights or [1.0] * len(self.variables)
        pairs = zip(self.variables, weights, strict=True)
        return [*self.strata, *(variable.name for variable, weight in pairs if weight > 0)]


def grouping_options(
    table: Columns,
    match_on: checks.Names,
    strata: checks.Names,
    distance: str,
    weights: Weights,
    method: str,
    leftovers: str,
    missing: str,
) -> GroupingOptions:
    if table.n_rows == 0:
        raise InputError("The data has no rows.")
    variables = tuple(read_variables(table, match_on, "match_on"))
    factors = None
    if weights is not None:
        if hasattr(weights, "keys") and any(isinstance(key, str) for key in weights.keys()):  # noqa: SIM118
            raise checks.bad_option("weights go by the order of match_on, not by name. Give a plain list.")
        given = [weights] if isinstance(weights, str) or not isinstance(weights, Iterable) else list(weights)
        factors = tuple(checks.number("weights", weight, 0, 1e100) for weight in given)
        if len(factors) != len(variables) or not any(factors):
            raise checks.bad_option(
                f"weights has {checks.counted(len(factors), 'number')} for "
                f"{checks.counted(len(variables), 'variable')} in match_on. Give one for each, not all zero."
            )
    return GroupingOptions(
        variables,
        table.find_all(strata, "strata"),
        str(checks.choice("distance", distance, choices.DISTANCES)),
        factors,
        checks.choice("method", method, METHODS),
        str(checks.choice("leftovers", leftovers, choices.LEFTOVERS)),
        checks.choice("missing", missing, choices.MISSING),
    )
