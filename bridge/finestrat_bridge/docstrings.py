"""What `help(finestrat.late)` says, from the command table, in NumPy's style."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable, Sequence
from textwrap import fill
from typing import Any

from finestrat import checks
from finestrat.errors import InputError
from finestrat_bridge.commands import find_command
from finestrat_bridge.commands.spec import Command, Example, Option

_WIDTH = 79
_TABLE = "A pandas or polars data frame, a dict of columns, or a table from finestrat.read."
_TYPES = {
    "column": "str",
    "columns": "str or list of str",
    "variables": "str or list of str",
    "number": "float",
    "numbers": "float or list of float",
    "integer": "int",
    "flag": "bool",
    "text": "str",
    "texts": "str or list of str",
    "value": "float or str",
    "number_or_column": "float or str",
    "level": "float",
    "seed": "int",
    "dataset": "data frame",
    "results": "result, path, or a list or dict of them",
    "input_file": "path",
    "output_file": "path",
}


def document(name: str, function: Callable[..., Any]) -> None:
    """Adds the parameters, the results and the examples to what the function says of itself."""
    own = inspect.getdoc(function) or ""
    if "\nParameters\n---" in own:
        return
    try:
        command = find_command(name)
    except InputError:
        return
    if "python" in command.languages:
        function.__doc__ = _docstring(command, own, function)


def _docstring(command: Command, own: str, function: Callable[..., Any]) -> str:
    options = [option for option in command.options if "python" in option.languages]
    first = next(iter(inspect.signature(function).parameters))
    optional = ", optional" if command.data == "optional" else ""
    data = None if command.data == "none" else f"{first} : data frame{optional}"
    results = [_filled(f"- {stored.key}: {stored.help}.", hanging=True) for stored in command.results]
    returned = "It prints as a summary, and tidy() gives its main table. to_dict() has these keys."
    sections = [
        f"{command.summary}.",
        fill(command.description, _WIDTH),
        _parameters(data, options),
        _section("Returns", ["result", _filled(returned), "", *results]),
    ]
    if own:
        sections.append(_section("Notes", ["\n\n".join(fill(part, _WIDTH) for part in own.split("\n\n"))]))
    if examples := [_example(command, example) for example in command.examples]:
        sections.append(_section("Examples", ["\n\n".join(examples)]))
    return "\n\n".join(sections)


def _section(heading: str, lines: Sequence[str]) -> str:
    return "\n".join([heading, "-" * len(heading), *lines])


def _filled(text: str, *, hanging: bool = False) -> str:
    return fill(text, _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * (6 if hanging else 4))


def _parameters(first: str | None, options: Sequence[Option]) -> str:
    lines = [first, _filled(_TABLE)] if first else []
    for option in options:
        choices = checks.listed(map(json.dumps, option.choices), "or", len(option.choices))
        takes = (
            f"{'list of ' * (option.kind == 'choices')}{choices}" if option.choices else _TYPES[option.kind]
        )
        default = "optional" if option.default is None else f"default {_literal(option.default)}"
        lines += [f"{option.name} : {takes}{'' if option.required else f', {default}'}", _filled(option.help)]
    return _section("Parameters", lines)


def _literal(value: object) -> str:
    return repr(value) if isinstance(value, bool) else json.dumps(value)


def example_arguments(command: Command, example: Example) -> list[str]:
    """Each simulated table stands as a variable of its own name."""
    options = {option.name: option for option in command.options if "python" in option.languages}
    given = [
        f"{name}={value if options[name].kind == 'dataset' else _literal(value)}"
        for name, value in example.options.items()
        if name in options
    ]
    return [example.data, *given] if example.data else given


def _example(command: Command, example: Example) -> str:
    datasets = [example.options.get(option.name) for option in command.options if option.kind == "dataset"]
    tables = [table for table in dict.fromkeys([example.data, *datasets]) if table]
    lines = [f"{example.title}:", "", *(f'>>> {table} = finestrat.example("{table}")' for table in tables)]
    lines.append(f">>> result = finestrat.{command.name}(")
    lines += [f"...     {argument}," for argument in example_arguments(command, example)]
    return "\n".join([*lines, "... )"])
