"""The JSON Schema of a request, from the command table."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from finestrat_bridge.commands import all_commands
from finestrat_bridge.commands.files import READ_OPTIONS
from finestrat_bridge.commands.spec import EVERYWHERE, LIST_KINDS, Option
from finestrat_bridge.protocol.messages import PROTOCOL

_TYPES: dict[str, str | list[str]] = {
    "flag": "boolean",
    "integer": "integer",
    "seed": "integer",
    "number": "number",
    "numbers": "number",
    "level": "number",
    "value": ["number", "string"],
    "number_or_column": ["number", "string"],
}


def request_schema() -> dict[str, Any]:
    commands = all_commands()
    path = {"type": ["string", "null"]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"A finestrat request, protocol {PROTOCOL}",
        "type": "object",
        "required": ["protocol", "command"],
        "additionalProperties": False,
        "properties": {
            "protocol": {"const": PROTOCOL},
            "id": {"type": ["string", "integer", "null"]},
            "client_version": {"type": ["string", "null"]},
            "language": {"enum": [*EVERYWHERE, None]},
            "keep": {"type": ["boolean", "null"]},
            "progress": {"type": ["boolean", "null"]},
            "command": {"enum": ["ping", "picture", *(command.name for command in commands)]},
            "data": path,
            "columns": path,
            "options": {"type": ["object", "null"]},
            "read_options": _options(READ_OPTIONS),
        },
        "allOf": [
            {
                "if": {"properties": {"command": {"const": command.name}}},
                "then": {
                    "properties": {"options": _options(command.options)},
                    "required": ["data"] * (command.data == "required")
                    + ["options"] * any(option.required for option in command.options),
                },
            }
            for command in commands
        ],
    }


def _options(options: Sequence[Option]) -> dict[str, Any]:
    return {
        "type": ["object", "null"],
        "additionalProperties": False,
        "required": [option.name for option in options if option.required],
        "properties": {option.name: _option(option) for option in options},
    }


def _option(option: Option) -> dict[str, Any]:
    one = {"enum": list(option.choices)} if option.choices else {"type": _TYPES.get(option.kind, "string")}
    forms: list[dict[str, Any]] = [one]
    if option.kind in LIST_KINDS:
        forms.append({"type": "array", "items": one})
    if not option.required:
        forms.append({"type": "null"})
    return {"description": option.help, "default": option.default, "anyOf": forms}


def print_schema() -> int:
    print(json.dumps(request_schema(), indent=1))
    return 0
