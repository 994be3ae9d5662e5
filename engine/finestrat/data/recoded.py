"""Any table, with the values that the user declared missing read as missing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from finestrat.data.categories import Categories, categorize, show
from finestrat.data.columns import Columns, Floats, NewColumn
from finestrat.data.missing_values import Declared, number_of
from finestrat.errors import InputError


class Recoded(Columns):
    """The user's table is never changed: new columns join it with its codes as they were."""

    def __init__(self, table: Columns, codes: Sequence[str]) -> None:
        self._table = table
        self._declared = Declared(codes, table.names)

    @property
    def names(self) -> tuple[str, ...]:
        return self._table.names

    @property
    def n_rows(self) -> int:
        return self._table.n_rows

    def with_missing(self, codes: Sequence[str]) -> Columns:
        return Recoded(self._table, (*self.missing_values, *codes))

    def numbers(self, name: str) -> Floats:
        try:
            values = self._table.numbers(name)
        except InputError:
            found, blanked = self._kept(name)
            if not blanked:
                raise
            # One "refused" is enough to make pandas and R read a column of numbers as text.
            numbers = np.append(_numbers(found), np.nan)[found.codes]
            words = np.isnan(numbers) & (found.codes >= 0)
            if words.any():
                row = int(words.argmax())
                word = found.shown(found.codes[row])
                raise InputError(
                    f"{name} must be numeric, but {self.row_name(row)} holds {word!r}. "
                    "Mend the value, or add it to missing_values if it means missing."
                ) from None
            return numbers
        return np.where(self._declared.mask(name, values, self.value_labels(name)), np.nan, values)

    def categories(self, name: str) -> Categories:
        return self._kept(name)[0]

    def _kept(self, name: str) -> tuple[Categories, bool]:
        """The categories that are left, and whether any was declared missing."""
        found = self._table.categories(name)
        rows = np.bincount(found.codes + 1, minlength=found.n_levels + 1)[1:]
        declared = self._declared.mask(name, found.levels, found.labels, rows)
        if not declared.any():
            return found, False
        kept = categorize(np.arange(found.n_levels), declared)
        return Categories(np.append(kept.codes, -1)[found.codes], found.levels[~declared], found.labels), True

    def is_categorical(self, name: str) -> bool:
        if not self._table.is_categorical(name):
            return False
        found, blanked = self._kept(name)
        return not blanked or self._table.is_factor(name) or bool(np.isnan(_numbers(found)).any())

    def texts(self, name: str) -> Categories | None:
        return self._table.texts(name)

    def value_labels(self, name: str) -> Mapping[Any, str] | None:
        return self._table.value_labels(name)

    def with_columns(self, columns: Sequence[NewColumn]) -> Any:
        return self._table.with_columns(columns)

    def notes(self, names: Sequence[str]) -> list[str]:
        return [*self._table.notes(names), *super().notes(names)]

    def row_name(self, row: int) -> str:
        return self._table.row_name(row)

    def find(self, name: str, option: str) -> str:
        return self._table.find(name, option)


def _numbers(found: Categories) -> Floats:
    return np.array([number_of(show(level).strip()) for level in found.levels.tolist()], dtype=np.float64)
