"""Stata's request: lines of a key, a space and a value, with each option as the user typed it."""

from __future__ import annotations

import os
import re
from typing import Any

from finestrat import __version__, checks
from finestrat.errors import InputError
from finestrat_bridge.commands.spec import Command, Option
from finestrat_bridge.formats.column import decode_text
from finestrat_bridge.protocol.messages import MAX_REQUEST_BYTES, PROTOCOL
from finestrat_bridge.protocol.stata.selection import without_base_terms
from finestrat_bridge.protocol.versions import is_served

FIRST_LINE = "finestrat stata request 1"
NAMING_KINDS = ("column", "columns", "variables", "number_or_column")
"""The kinds of option whose value may name variables."""

_LONGEST_NUMLIST = 2500
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"({_NUMBER})(?:/|\(({_NUMBER})\))({_NUMBER})")
_WORD = re.compile(r'`"(.*?)"\'|"([^"]*)"|(\S+)')


def stata_name(option: Option) -> str:
    return option.name.replace("_", "")


class Request:
    """`variables` holds every variable in Stata's memory, with the name of its value label."""

    def __init__(self, raw: bytes) -> None:
        if len(raw) > MAX_REQUEST_BYTES:
            raise InputError(f"The request is over {MAX_REQUEST_BYTES >> 20} MiB.", "bad_request")
        first, *lines = (decode_text(line)[0] for line in raw.splitlines())
        if first != FIRST_LINE:
            raise InputError(
                f"These Stata commands are newer than the engine, finestrat {__version__}. Upgrade it.",
                "version_mismatch",
            )
        self._fields: dict[str, str] = {}
        self.options: dict[str, str] = {}
        self.variables: dict[str, str] = {}
        for line in lines:
            key, _, value = line.partition(" ")
            if key in ("option", "variable"):
                name, _, value = value.partition(" ")
                (self.options if key == "option" else self.variables)[name] = value.strip()
            else:
                self._fields[key] = value

    def __getitem__(self, key: str) -> str:
        return self._fields.get(key, "")

    @property
    def weight_name(self) -> str:
        """The weights are in a temporary variable, so messages call them by their expression."""
        return self["wexp"].removeprefix("=").strip()

    def check_version(self) -> None:
        if not is_served(self["version"]):
            raise InputError(
                f"These Stata commands come from finestrat {self['version']}, but the engine is "
                f"{__version__}. In a terminal, run: finestrat setup stata. Then type discard in Stata.",
                "version_mismatch",
            )


def translate(request: Request, command: Command) -> dict[str, Any]:
    """The usual request."""
    typed = _in_the_tables_terms(request, command)
    options: dict[str, Any] = {}
    for option in command.options:
        text = typed.pop(stata_name(option), "")
        if text:
            options[option.name] = _value(request, option, text)
        elif option.kind == "seed" and request["seed"]:
            options[option.name] = int(request["seed"])
    if unknown := [name for name, text in typed.items() if text]:
        raise checks.bad_option(f"fs{command.name} takes no {checks.listed(unknown, 'or')}.")
    if any(option.name == "adjust" for option in command.options):
        _check_factor_terms(options)
    data = request["data"] if request["touse"] else None
    named = any(option.kind in NAMING_KINDS and option.name in options for option in command.options)
    if command.data == "optional" and command.kind != "design" and not named:
        # Whatever happens to be in memory is not this command's data.
        data = None
    return {"protocol": PROTOCOL, "command": command.name, "data": data, "options": options}


def _check_factor_terms(options: dict[str, Any]) -> None:
    """The engine takes c.z#c.x for a column like any other, and adjusting for it would bias the effect."""
    roles = {options.get("assignment", "fs_arm"): "assignment", options.get("treatment"): "take-up"}
    for term in (*options.get("covariates", ()), *options.get("strata_controls", ())):
        for name in (factor.rpartition(".")[2] for factor in term.split("#")):
            if name in roles and term not in (name, f"i.{name}"):
                raise checks.bad_option(
                    f"{name} is the {roles[name]}, so it cannot be part of the covariate {term}. For slopes "
                    "that differ by arm use adjust(lin), and for the effect in a subgroup use if."
                )


def _in_the_tables_terms(request: Request, command: Command) -> dict[str, str]:
    """Stata's other ways to say an option: vce(cluster id), vce(r), robust and [pweight=w]."""
    typed = dict(request.options)
    choices = next((option.choices for option in command.options if option.name == "vce"), ())
    kind, *rest = typed.get("vce", "").split() or [""]
    if "robust" in choices and kind and "robust".startswith(kind) and not rest:
        typed["vce"] = "robust"
    if "cluster" in choices and len(kind) > 1 and "cluster".startswith(kind) and len(rest) == 1:
        if typed.get("cluster", "") not in ("", rest[0]):
            raise checks.bad_option("vce(cluster) and cluster() name different variables. Give one of them.")
        typed |= {"vce": "cluster", "cluster": rest[0]}
    if typed.pop("robust", "") or request["wtype"] == "pweight":
        if typed.get("vce") == "unadjusted":
            raise checks.bad_option("vce(unadjusted) does not go with robust or with pweights.")
        if not typed.get("vce") and not typed.get("cluster"):
            typed["vce"] = "robust"
    if request["wtype"]:
        typed["weights"] = request.weight_name
    return typed


def _value(request: Request, option: Option, text: str) -> object:
    match option.kind:
        case "flag":
            return not option.default
        case "columns" | "choices":
            return text.split()
        case "variables":
            beside = request.options.get("covariates", "") if option.name in ("endog", "instruments") else ""
            return without_base_terms(text.split(), beside.split())
        case "texts":
            return ["".join(groups) for groups in _WORD.findall(text)]
        case "numbers":
            return _numlist(request, option, text)
        case "number" | "integer" | "seed" | "level" | "number_or_column":
            return text if text in request.variables else _number(request, text)
        case "dataset" | "input_file" | "output_file":
            if option.kind == "dataset" and not os.path.splitext(text)[1]:
                text += ".dta"
            return os.path.join(request["folder"], os.path.expanduser(text))
    return text


def _number(request: Request, text: str) -> int | float | str:
    """What is no number stays text, for the command to read or to refuse."""
    pointed = text.replace(",", ".") if request["decimal"] == "comma" else text
    if not re.fullmatch(_NUMBER, pointed):
        return text
    return int(pointed) if re.fullmatch(r"[-+]?\d{1,30}", pointed) else float(pointed)


def _numlist(request: Request, option: Option, text: str) -> list[object]:
    """Stata's lists such as 1/4 and 100(50)300. Stata's own expansion would keep only 13 digits."""
    numbers: list[object] = []
    for word in (text if request["decimal"] == "comma" else text.replace(",", " ")).split():
        found = _RANGE.fullmatch(word.replace(",", "."))
        if not found:
            numbers.append(_number(request, word))
            continue
        from decimal import Decimal

        first, last = Decimal(found[1]), Decimal(found[3])
        step = Decimal(found[2] or (1 if first <= last else -1))
        if not step or not 0 <= (last - first) / step < _LONGEST_NUMLIST:
            raise checks.bad_option(
                f"{stata_name(option)}(): {word} must lead from its first number to its last in at most "
                f"{_LONGEST_NUMLIST:,} steps."
            )
        numbers += [float(first + step * count) for count in range(int((last - first) / step) + 1)]
    return numbers
