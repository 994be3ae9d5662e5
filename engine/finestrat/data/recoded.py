"""Any table, with the values that the user declared missing read as missing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from finestrat.data.categories import Categories, categorize, show
from finestrat.data.columns import Columns, Floats
from finestrat.data.missing_values import Declared, number_of
from finestrat.data.views import View
from finestrat.errors import InputError


class Recoded(View):
    def __init__(self, table: Columns, codes: Sequence[str]) -> None:
        super().__init__(table)
        self._declared = Declared(codes, table.names)

    def with_missing(self, codes: Sequence[str]) -> Columns:
        return Recoded(self._table, (*self._declared.given, *codes))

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


def _numbers(found: Categories) -> Floats:
    return np.array([number_of(show(level).strip()) for level in found.levels.tolist()], dtype=np.float64)
