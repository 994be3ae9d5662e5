"""Values that pandas and numpy make are refused like any other slip, and the reference states each limit."""

import re

import numpy as np
import pandas as pd
import pytest

import finestrat
from finestrat_bridge.commands import all_commands

COMMANDS = [
    pytest.param(command, id=command.name)
    for command in all_commands()
    if {"python", "r"} <= set(command.languages) and command.data != "none" and command.examples
]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def caller(command):
    example = next(example for example in command.examples if example.data)
    kinds = {option.name: option.kind for option in command.options if "python" in option.languages}
    given = {
        name: finestrat.example(value) if kinds[name] == "dataset" else value
        for name, value in example.options.items()
        if name in kinds
    }
    given |= {"learner": "linear"} if "pilot" in given or command.name in ("power", "compare") else {}
    data = finestrat.example(example.data)
    return lambda **options: getattr(finestrat, command.name)(data, **(given | options))


@pytest.mark.parametrize("command", COMMANDS)
def test_values_without_a_truth_value_are_refused(command):
    call = caller(command)
    for option in command.options:
        if "python" in option.languages:
            for value in (pd.NA, np.array([pd.NA, pd.NA])):
                with pytest.raises(finestrat.InputError):
                    call(**{option.name: value})


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_states_the_limits_that_a_refusal_gives(command):
    call = caller(command)
    for option in command.options:
        if (
            option.kind == "integer"
            and option.name not in ("seed", "clusters")
            and "python" in option.languages
        ):
            with pytest.raises(finestrat.InputError) as refusal:
                call(**{option.name: -5})
            stated = re.sub(r"10\^(\d+)", lambda power: f"{10 ** int(power[1]):,}", option.help).lower()
            if limits := re.search(r"at least ([\d,]+) and at most ([\d,]+)", str(refusal.value)):
                assert f"from {limits[1]} to {limits[2]}" in stated, option.name
