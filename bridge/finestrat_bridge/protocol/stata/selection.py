"""The rows and variables that Stata sent, as the user knows them."""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Categories, Columns, Floats, Integers, NewColumn, categorize
from finestrat.data.missing_values import Declared
from finestrat.errors import InputError

if TYPE_CHECKING:
    from finestrat_bridge.protocol.stata.request import Request

_PART = re.compile(r"(?:(?:(\d+)(bn|b)?|c?)(o)?\.)?([^.#]+)")


class _Part(NamedTuple):
    """One factor of a term: the indicator of a level, or the variable itself if there is no level."""

    variable: str
    level: int | None

    def __str__(self) -> str:
        return f"{'c' if self.level is None else self.level}.{self.variable}"


class _Term(NamedTuple):
    parts: tuple[_Part, ...]
    bases: tuple[_Part, ...]
    omitted: bool

    @classmethod
    def parse(cls, text: str) -> _Term | None:
        """A term as fvexpand lists it, such as 1b.region#c.age."""
        found = [match for piece in text.split("#") if (match := _PART.fullmatch(piece))]
        if len(found) <= text.count("#"):
            return None
        parts = tuple(_Part(match[4], int(match[1]) if match[1] else None) for match in found)
        bases = tuple(part for part, match in zip(parts, found, strict=True) if match[2] == "b")
        return cls(parts, bases, any(match[3] for match in found))

    def __str__(self) -> str:
        alone = len(self.parts) == 1 and self.parts[0].level is None
        return self.parts[0].variable if alone else "#".join(map(str, self.parts))


def _key(parts: Sequence[_Part]) -> tuple[str, ...]:
    return tuple(sorted(map(str, parts)))


def without_base_terms(words: Sequence[str], beside: Sequence[str] = ()) -> list[str]:
    """The terms that Stata would estimate.

    A base level is left out of an interaction when the term without that factor is in the model too,
    among these words or those `beside` them.
    """
    terms = {word: _Term.parse(word) for word in words}
    present = {_key(term.parts) for term in (*terms.values(), *map(_Term.parse, beside)) if term}

    def is_in_model(parts: Sequence[_Part]) -> bool:
        is_level = len(parts) == 1 and parts[0].level is not None
        return _key(parts) in present or (is_level and f"i.{parts[0].variable}" in beside)

    def is_left_out(term: _Term) -> bool:
        lower = ([part for part in term.parts if part != base] for base in term.bases)
        return term.omitted or term.bases == term.parts or any(map(is_in_model, lower))

    return [str(term or word) for word, term in terms.items() if not (term and is_left_out(term))]


class Selection(Columns):
    """Adds factor terms as columns, hides temporary variables, and counts rows as Stata does."""

    def __init__(self, request: Request) -> None:
        self.n_observations = int(request["observations"] or 0)
        self._row = request["row"]
        self._in_memory = [name for name in request.variables if not name.startswith("__")]
        self._hidden = {request["row"], request["touse"], request["weight"]}
        self._stored_as = {request.weight_name: request["weight"]} if request["weight"] else {}
        words = (word for text in request.options.values() for word in text.split() if "." in word)
        self._terms = {str(term): term for term in map(_Term.parse, words) if term and "." in str(term)}

    def over(self, sent: Columns) -> Selection:
        self._sent = sent
        # So that the file's own messages count rows as Stata does, too.
        sent.row_name = self.row_name  # type: ignore[method-assign]
        known = set(sent.names)
        self._terms = {
            name: term for name, term in self._terms.items() if all(p.variable in known for p in term.parts)
        }
        plain = (name for name in sent.names if name not in self._hidden)
        self._names = tuple(dict.fromkeys((*plain, *self._stored_as, *self._terms)))
        return self

    def rows(self) -> Integers:
        """Where each row is in Stata's data, from 0."""
        return self._sent.numbers(self._row).astype(np.intp) - 1

    def on_every_row(self, values: Floats, elsewhere: float) -> Floats:
        """A column for all of Stata's observations."""
        spread = np.full((self.n_observations, 1), elsewhere)
        spread[self.rows(), 0] = values
        return spread

    def formulas(self) -> dict[str, str]:
        """Each factor term as one of Stata's expressions."""
        return {
            name: " * ".join(
                variable if level is None else f"cond(missing({variable}), ., {variable} == {level})"
                for variable, level in term.parts
            )
            for name, term in self._terms.items()
        }

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    @property
    def n_rows(self) -> int:
        return self._sent.n_rows

    def find(self, name: str, option: str) -> str:
        """Stata tells capitals apart, and the variable that was meant may not be among those sent."""
        if name not in self._names:
            hint = checks.suggestion(name, self._in_memory)
            raise InputError(f"{option}: variable {name} not found.{hint}", "unknown_column")
        return name

    def numbers(self, name: str) -> Floats:
        if name not in self._terms:
            return self._sent.numbers(self._stored_as.get(name, name))
        product = np.ones(self.n_rows)
        for variable, level in self._terms[name].parts:
            values = self._sent.numbers(variable)
            product *= values if level is None else np.where(np.isnan(values), np.nan, values == level)
        return product

    def categories(self, name: str) -> Categories:
        if name in self._terms:
            return categorize(self.numbers(name))
        return self._sent.categories(self._stored_as.get(name, name))

    def is_categorical(self, name: str) -> bool:
        return name not in self._terms and self._sent.is_categorical(self._stored_as.get(name, name))

    def with_columns(self, columns: Sequence[NewColumn]) -> Any:
        return self._sent.with_columns(columns)

    def notes(self, names: Sequence[str]) -> list[str]:
        factors = (part.variable for name in names if name in self._terms for part in self._terms[name].parts)
        return [*self._sent.notes([*names, *factors]), *super().notes(names)]

    def value_labels(self, name: str) -> Mapping[Any, str] | None:
        return None if name in self._terms else self._sent.value_labels(self._stored_as.get(name, name))

    def with_missing(self, codes: Sequence[str]) -> Selection:
        """Factor terms are built from the recoded variables. Observation 99 keeps its number."""
        selection = copy.copy(self)
        selection._sent, selection._declared = self._sent.with_missing(codes), Declared(codes)
        selection.rows = self.rows  # type: ignore[method-assign]
        return selection

    def row_name(self, row: int) -> str:
        return f"observation {self.rows()[row] + 1}"
