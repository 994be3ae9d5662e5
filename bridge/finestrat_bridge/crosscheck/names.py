"""Stata's lists of variables: abbreviations, ranges, wildcards and factor variables."""

from __future__ import annotations

import re
from fnmatch import fnmatchcase
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from finestrat.data import Columns, Floats, Mask
from finestrat.data.categories import show
from finestrat.errors import InputError
from finestrat.estimation.adjustment.covariates import Regressors


class Factor(NamedTuple):
    column: str
    categorical: bool
    base: str = ""


Term = tuple[Factor, ...]


def column_named(name: str, data: Columns) -> str:
    if name in data.names:
        return name
    # Stata's import commands lower the case of names.
    for found in (
        [column for column in data.names if column.strip().lower() == name.lower()],
        [column for column in data.names if column.startswith(name)],
    ):
        if len(found) == 1:
            return found[0]
    raise InputError(f"the data has no column {name}")


def _columns(word: str, data: Columns) -> list[str]:
    if not re.fullmatch(r"[\w*?~]+(-\w+)?", word):
        raise InputError(f"it uses {word}, a kind of term that finestrat does not read")
    if "-" in word:
        first, last = (data.names.index(column_named(name, data)) for name in word.split("-"))
        return list(data.names[first : last + 1])
    matched = [column for column in data.names if fnmatchcase(column, word.replace("~", "*"))]
    return matched or [column_named(word, data)]


def terms(text: str, data: Columns) -> list[Term]:
    text = re.sub(r"\s*(-|#+)\s*", r"\1", text)
    text = re.sub(
        r"(?<!\S)([ic]\.)\(([^()]*)\)(?!\S)",
        lambda each: " ".join(each[1] + name for name in each[2].split()),
        text,
    )
    found: list[Term] = []
    for word in text.split():
        choices = []
        for part in re.split(r"#+", word):
            operator = re.fullmatch(r"(c|i|i?b(\d+|n))\.(.*)", part)
            categorical = operator[1] != "c" if operator else "#" in word
            base = (operator[2] or "") if operator else ""
            choices.append(
                [
                    Factor(name, categorical, base)
                    for name in _columns(operator[3] if operator else part, data)
                ]
            )
        if "##" in word and re.search(r"(?<!#)#(?!#)", word):
            raise InputError(f"it uses {word}, a kind of term that finestrat does not read")
        for term in product(*choices):
            sizes = range(1, len(term) + 1) if "##" in word else [len(term)]
            found += [part for size in sizes for part in combinations(term, size)]
    return list(dict.fromkeys(found))


def expanded(listed: list[Term], model: list[Term], values: dict[str, Floats], rows: Mask) -> Regressors:
    """The columns in the order of Stata's table, without base levels."""
    names, columns = [], []
    present = {frozenset(term) for term in (*model, ())}
    for term in listed:
        choices, drops = [], False
        for factor in term:
            column = values[factor.column][rows]
            if not factor.categorical:
                choices.append([(factor.column, column)])
                continue
            levels = np.unique(column)
            # A base level is left out only where the term without this factor is in the model.
            if frozenset(term) - {factor} in present and factor.base != "n":
                levels, drops = levels[levels != (float(factor.base) if factor.base else levels[0])], True
            choices.append([(f"{show(level)}.{factor.column}", 1.0 * (column == level)) for level in levels])
        first_cell = not drops and all(factor.categorical and factor.base != "n" for factor in term)
        for parts in list(product(*choices))[first_cell:]:
            names.append("#".join(name for name, _ in parts))
            columns.append(np.prod([column for _, column in parts], axis=0))
    return Regressors(tuple(names), np.array(columns).reshape(len(names), int(rows.sum())))
