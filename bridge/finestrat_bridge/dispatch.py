"""Runs one command of the table on files: the step that the shell and both transports share."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any

from finestrat import checks
from finestrat.data import Columns
from finestrat.errors import FinestratWarning
from finestrat.results import Result
from finestrat_bridge import formats, outputs
from finestrat_bridge.commands import table_shape
from finestrat_bridge.commands.files import READ_OPTIONS
from finestrat_bridge.commands.spec import LIST_KINDS, Command, Option

View = Callable[[Columns], Columns]

_NUMBER_KINDS = ("number", "numbers", "integer", "level", "seed")
_EITHER_KINDS = ("value", "number_or_column")


def execute(
    command: Command,
    data: str | None,
    options: Mapping[str, object],
    read_options: Mapping[str, object],
    view: View | None = None,
) -> Result:
    """`view` lets a client put its own names on the data's columns and rows."""
    given = _checked(command.name, command.options, options)
    reading = _checked("reading a file", READ_OPTIONS, read_options)
    if data is None and command.data == "required":
        raise checks.bad_option(f"{command.name} needs a data file.")
    if data is not None and command.data == "none":
        raise checks.bad_option(f"{command.name} takes no data file.")
    for_function = {option.name for option in command.options if "python" in option.languages}
    shape = {
        each.name: given[each.name]
        for each in table_shape.OPTIONS
        if each.name in given.keys() - for_function
    }
    files = {
        name: os.path.expanduser(path)
        for name, path in given.items()
        if name not in (*for_function, *shape, "replace")
    }
    if shape and "table" not in files:
        raise checks.bad_option(f"`{next(iter(shape))}` shapes a table, so name its file with `table`.")
    if "out" in files and data is None and command.data == "optional":
        raise checks.bad_option("out needs a data file to add the new columns to.")
    inputs = {
        option.name: given[option.name]
        for option in command.options
        if option.kind in ("dataset", "input_file") and option.name in given
    }
    _check_apart(files, data, inputs)
    replace = bool(given.get("replace"))
    outputs.check_paths(files, replace)

    arguments = {name: value for name, value in given.items() if name in for_function}
    for option in command.options:
        if option.kind == "dataset" and option.name in arguments:
            arguments[option.name] = formats.read(arguments[option.name], **reading)
    table: Columns | None = None if data is None else formats.read(data, **reading)
    tables = [] if command.data == "none" else [view(table) if view and table is not None else table]
    module, name = command.function.split(":")
    with warnings.catch_warnings():
        # The result carries them.
        warnings.simplefilter("ignore", FinestratWarning)
        result: Result = getattr(import_module(module), name)(*tables, **arguments)
    outputs.write_all(result, files, replace, shape, data)
    return result


def same_file(first: str, second: str) -> bool:
    first, second = (os.path.normcase(os.path.realpath(os.path.expanduser(path))) for path in (first, second))
    # Letter case and hard links can hide it.
    return first == second or (
        os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)
    )


def _check_apart(files: Mapping[str, str], data: str | None, inputs: Mapping[str, str | list[str]]) -> None:
    """Even with replace, no output may take the place of an input or of another output.

    Only `out` may be the data's own file, since it keeps all that the data holds.
    """
    taken = [("data", data)] if data else []
    taken += [
        (name, path)
        for name, paths in inputs.items()
        for path in ([paths] if isinstance(paths, str) else paths)
    ]
    for name, path in sorted(files.items(), key=lambda file: file[0] != "out"):
        in_place = name == "out" and data is not None and same_file(path, data)
        for other, other_path in () if in_place else taken:
            if same_file(path, other_path):
                raise checks.bad_option(
                    f"{name} and {other} are the same file, {other_path}. Give {name} a file of its own."
                )
        taken.append((name, path))


def _checked(owner: str, known: Sequence[Option], options: Mapping[str, object]) -> dict[str, Any]:
    """The options that were given, each of the type that the table declares. Null means not given."""
    by_name = {option.name: option for option in known}
    given: dict[str, Any] = {}
    for name, value in options.items():
        if name not in by_name:
            raise checks.bad_option(f"{owner} has no option {name}.{checks.suggestion(name, list(by_name))}")
        if value is None or value == []:
            continue
        option = by_name[name]
        if option.kind in LIST_KINDS:
            given[name] = [_one(option, item) for item in (value if isinstance(value, list) else [value])]
        else:
            given[name] = _one(option, value)
    absent = [option.name for option in known if option.required and option.name not in given]
    if absent:
        raise checks.bad_option(f"{owner} needs {checks.listed(absent)}.")
    return given


def _one(option: Option, value: object) -> object:
    if option.kind == "flag":
        return checks.flag(option.name, value)
    if option.choices:
        return checks.choice(option.name, value, option.choices)
    if option.kind in ("integer", "seed"):
        return checks.integer(option.name, value, low=-(2**63))
    if option.kind in _NUMBER_KINDS or (option.kind in _EITHER_KINDS and not isinstance(value, str)):
        return checks.number(option.name, value)
    if option.name == "missing_values" and isinstance(value, int | float):
        return value
    if not isinstance(value, str) or "\0" in value:
        raise checks.bad_option(f"{option.name} must be text; it is {value!r}.")
    return value
