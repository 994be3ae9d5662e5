"""The option `missing_values`: the numbers and words that the user says mean missing."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from finestrat import checks, design_columns
from finestrat.data.categories import show

MissingValues: TypeAlias = str | float | Sequence[str | float] | None

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
# "No, never" is one answer.
_COMMA = re.compile(r",(?! +[^\W\d])")
_OURS = [name for name in vars(design_columns).values() if isinstance(name, str) and name.startswith("fs_")]
_DESIGN_COLUMN = re.compile(rf"(?:{'|'.join(_OURS).replace('_', '[ _.-]')})(?![a-z])", re.I)


def checked(given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if isinstance(given, Mapping | bytes) or not all(isinstance(item, str | Real) for item in items):
        raise checks.bad_option(
            f"missing_values takes words or numbers, or age=99 for one column alone; it is {given!r}."
        )
    return tuple(show(item).strip() for item in items)


def number_of(code: str) -> float:
    return float(code) if _NUMBER.fullmatch(code) else np.nan


class Declared:
    """The codes for one table, and a tally of the rows that each has made missing.

    `is_one_number` knows a file that writes numbers with commas, where -9,9 is no list.
    """

    def __init__(
        self,
        given: Sequence[str] = (),
        names: Collection[str] = (),
        is_one_number: Callable[[str], bool] = lambda text: False,
    ) -> None:
        self.given = tuple(given)
        self._codes: list[tuple[str | None, str]] = []
        self._tally: dict[str, dict[str, int]] = {}
        for item in given:
            before, equals, after = item.partition("=")
            column, text = (before.strip(), after) if equals and before.strip() in names else (None, item)
            parts = [text] if "," not in text or is_one_number(text) else _COMMA.split(text)
            self._codes += [(column, part.strip()) for part in parts if part.strip()]

    def __bool__(self) -> bool:
        return bool(self._codes)

    def codes(self, name: str) -> list[str]:
        """Group 99 of a design is a group, whatever 99 means in the survey."""
        is_ours = bool(self._codes) and _DESIGN_COLUMN.search(name) is not None
        return [
            code
            for column, code in self._codes
            if column == name or (column is None and not (is_ours and number_of(code) >= 0))
        ]

    def mask(
        self,
        name: str,
        values: NDArray[Any],
        labels: Mapping[Any, str] | None = None,
        rows: NDArray[np.intp] | None = None,
    ) -> NDArray[np.bool_]:
        """Which numbers or texts are declared missing. `rows` says how many rows hold each, if not one."""
        found = np.zeros(len(values), dtype=bool)
        texts = None
        if values.dtype.kind in "OUT":
            texts = np.array([show(value).strip() for value in values.tolist()], dtype=object)
            values = np.array(list(map(number_of, texts)))
        for code in self.codes(name):
            matches = np.zeros(len(values), dtype=bool) if texts is None else texts == code
            if values.dtype.kind in "iuf":
                labelled = [value for value, label in (labels or {}).items() if label.strip() == code]
                matches |= np.isin(values, [*_stored_forms(number_of(code)), *labelled])
            self.count(name, code, int(matches.sum() if rows is None else rows[matches].sum()))
            found |= matches
        return found

    def count(self, name: str, code: str, rows: int) -> None:
        self._tally.setdefault(name, {})[code] = rows

    def notes(self, names: Iterable[str]) -> list[str]:
        tallies = {name: self._tally[name] for name in names if name in self._tally}
        notes = []
        for column, code in dict.fromkeys(self._codes if tallies else ()):
            hits = [
                f"{checks.counted(tally[code], 'row')} of {name}"
                for name, tally in tallies.items()
                if tally.get(code) and column in (None, name)
            ]
            if hits:
                notes.append(f"{code} was read as missing in {checks.listed(hits)}.")
            elif column is None or column in tallies:
                searched = column or checks.listed(tallies, "or")
                notes.append(f"The code {code} in missing_values matches nothing in {searched}.")
        return notes


def _stored_forms(number: float) -> tuple[float, ...]:
    """A fraction such as -99.9 is another number in single precision."""
    return (number, float(np.float32(number))) if number % 1 > 0 else (number,)
