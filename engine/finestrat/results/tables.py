"""Results as Markdown, LaTeX or CSV. Names and labels are the user's text, and stay text."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from finestrat import checks
from finestrat.results.base import RESULT_FORMAT, Result
from finestrat.results.estimates import Estimate, estimate_and_error
from finestrat.results.grid import Grid

STYLES = ("markdown", "latex", "csv")

Saved = Result | Mapping[str, Any]

_FIGURES = ("estimate", "std_error", "p_value", "conf_low", "conf_high")
_NEEDED = ("format", "terms", "outcomes", "n", "vce", *_FIGURES)
_ABOUT = {
    "n": "Observations",
    "n_clusters": "Clusters",
    "n_strata": "Strata",
    "adjust": "Adjustment",
    "vce": "Variance",
}
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
}


def table(results: Saved | Sequence[Saved] | Mapping[str, Saved], *, style: str = "markdown") -> str:
    """Estimates side by side, with standard errors in parentheses; or any other result's main table.

    `results` is one result, a list, or a dict from column headings to results. An estimate may also be
    given as the dict that `to_dict()` or `--json` made. CSV has a row for each term, in full precision.
    """
    checks.choice("style", style, STYLES)
    if isinstance(results, Result) and not isinstance(results, Estimate):
        grid = results._main_grid()
    else:
        saved = _saved(results)
        grid = _long(saved) if style == "csv" else _wide(saved)
    if style == "csv":
        return _csv(grid)
    heading, *rows = grid.cells()
    return _markdown(heading, rows) if style == "markdown" else _latex(heading, rows)


def _saved(results: Any) -> dict[str, Mapping[str, Any]]:
    if isinstance(results, Result) or _has_format(results):
        results = [results]
    if not isinstance(results, Mapping | list | tuple) or not results:
        raise checks.bad_option("table takes a result, a list of results, or a dict of named results.")
    saved: dict[str, Mapping[str, Any]] = {}
    named = results.items() if isinstance(results, Mapping) else [(None, each) for each in results]
    for number, (name, result) in enumerate(named, 1):
        fields = result.to_dict() if isinstance(result, Estimate) else result
        if problem := _unusable(fields):
            raise checks.bad_option(f"table: {name or f'item {number}'} {problem}.")
        for outcome, part in _by_outcome(fields):
            heading = f"({len(saved) + 1}) {outcome}" if name is None else str(name)
            saved[heading if name is None or part is fields else f"{heading}: {outcome}"] = part
    return saved


def _has_format(fields: Any) -> bool:
    return isinstance(fields, Mapping) and isinstance(fields.get("format"), int | float)


def _unusable(fields: Any) -> str | None:
    if not _has_format(fields):
        return "is not a result of ate, late or ivreg"
    if fields["format"] > RESULT_FORMAT:
        return "is from a later finestrat, so upgrade this one"
    if any(key not in fields for key in _NEEDED):
        return "is not a result of ate, late or ivreg"
    kinds: dict[str, Any] = {"terms": str, "outcomes": str, "estimate": float | int, "std_error": float | int}
    for key in ("terms", "outcomes", *_FIGURES):
        values = fields[key]
        whole = (
            isinstance(values, list) and values and (key == "outcomes" or len(values) == len(fields["terms"]))
        )
        if not whole or not all(isinstance(value, kinds.get(key, float | int | None)) for value in values):
            return f"has been changed: its {key} is not as finestrat wrote it"
    return None


def _by_outcome(fields: Mapping[str, Any]) -> list[tuple[str, Mapping[str, Any]]]:
    """Several outcomes make a column each."""
    outcomes = fields["outcomes"]
    if len(outcomes) == 1:
        return [(outcomes[0], fields)]
    each = len(fields["terms"]) // len(outcomes)
    parts: list[tuple[str, Mapping[str, Any]]] = []
    for index, outcome in enumerate(outcomes):
        rows = slice(index * each, (index + 1) * each)
        own = {key: fields[key][rows] for key in _FIGURES}
        terms = [term.removeprefix(f"{outcome}:") for term in fields["terms"][rows]]
        parts.append((outcome, {**fields, **own, "terms": terms, "n": fields["n_by_outcome"][index]}))
    return parts


def _wide(saved: Mapping[str, Mapping[str, Any]]) -> Grid:
    terms = list(dict.fromkeys(term for fields in saved.values() for term in fields["terms"]))
    terms.sort(key=lambda term: term == "_cons")
    about = [key for key in _ABOUT if any(_fact(each, key) not in (None, "none") for each in saved.values())]
    columns: dict[str, list[Any]] = {
        "": [*(cell for term in terms for cell in (term, "")), *map(_ABOUT.get, about)]
    }
    for heading, fields in saved.items():
        cells = {}
        for term, estimate, error in zip(
            fields["terms"], fields["estimate"], fields["std_error"], strict=True
        ):
            shown = estimate_and_error(estimate, error)
            cells[term] = (shown[0], f"({shown[1]})")
        body = [cell for term in terms for cell in cells.get(term, ("", ""))]
        columns[heading or " "] = [*body, *(_fact(fields, key) for key in about)]
    return Grid(columns)


def _fact(fields: Mapping[str, Any], key: str) -> Any:
    """Another program may have rewritten 960 as 960.0, and R's jsonlite writes null as {}."""
    value = fields.get(key)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return None if value == {} else value


def _long(saved: Mapping[str, Mapping[str, Any]]) -> Grid:
    rows = [(name, fields, index) for name, fields in saved.items() for index in range(len(fields["terms"]))]
    columns = {
        "result": [name for name, _, _ in rows],
        "term": [fields["terms"][index] for _, fields, index in rows],
    }
    columns |= {key: [fields[key][index] for _, fields, index in rows] for key in _FIGURES}
    # The interval and the p-value cannot be read without the last two.
    facts = ("n", "vce", "level", "null")
    return Grid(columns | {key: [_fact(fields, key) for _, fields, _ in rows] for key in facts})


def _csv(grid: Grid) -> str:
    def cell(value: Any) -> Any:
        if isinstance(value, str):
            # A spreadsheet would run such text as a formula.
            return f"'{value}" if re.match(r"\s*[=+\-@]|[\t\r]", value) else value
        return "" if isinstance(value, float) and math.isnan(value) else value

    def line(row: Sequence[Any]) -> str:
        # The writer quotes only the letters of its own line end, and a bare \r would start a new row.
        text = io.StringIO()
        csv.writer(text, lineterminator="\r\n").writerow(map(cell, row))
        return text.getvalue()[:-2] + "\n"

    return "".join(map(line, [list(grid.columns), *zip(*grid.columns.values(), strict=True)]))


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def _markdown(heading: list[str], rows: list[list[str]]) -> str:
    def line(cells: list[str]) -> str:
        return (
            "| "
            + " | ".join(re.sub(r"[\\`*_|<>\[\]&~$]", r"\\\g<0>", _one_line(cell)) for cell in cells)
            + " |\n"
        )

    return line(heading) + "|:--" + "|--:" * (len(heading) - 1) + "|\n" + "".join(map(line, rows))


def _latex(heading: list[str], rows: list[list[str]]) -> str:
    def cell(text: str) -> str:
        if re.fullmatch(r"-[\d.,]+(e[+-]\d+)?", text):
            return f"$-${text[1:]}"
        return _one_line(text).translate(str.maketrans(_LATEX))

    top, *body = (" & ".join(map(cell, cells)) + r" \\" for cells in (heading, *rows))
    lines = [
        rf"\begin{{tabular}}{{l{'r' * (len(heading) - 1)}}}",
        r"\hline",
        top,
        r"\hline",
        *body,
        r"\hline",
    ]
    return "\n".join([*lines, r"\end{tabular}", ""])
