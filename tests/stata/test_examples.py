"""Every example of the command table, as its help file shows it."""

import numpy as np
import pytest

from finestrat_bridge import dispatch
from finestrat_bridge.commands import all_commands, find_command
from finestrat_bridge.generators.stata import example_lines
from finestrat_bridge.protocol.stata.stored import stored_name

EXAMPLES = [
    pytest.param(command, example, id=f"{command.name}-{number}")
    for command in all_commands()
    if "stata" in command.languages
    for number, example in enumerate(command.examples, 1)
]


@pytest.mark.parametrize(("command", "example"), EXAMPLES)
def test_example_gives_the_engines_own_numbers(stata, tmp_path, monkeypatch, command, example):
    monkeypatch.chdir(tmp_path)
    assert stata.run("\n".join(example_lines(command, example))).strip()

    def table(name):
        path = str(tmp_path / f"{name}.dta")
        dispatch.execute(find_command("example"), None, {"name": name, "out": path, "replace": True}, {})
        return path

    datasets = {option.name for option in command.options if option.kind == "dataset"}
    options = {name: table(value) if name in datasets else value for name, value in example.options.items()}
    result = dispatch.execute(command, example.data and table(example.data), options, {})
    expected = result.to_dict()
    for stored in command.results:
        name = stored_name(command, stored.key)
        if stored.kind == "number" and stored.key != "level" and expected.get(stored.key) is not None:
            assert stata.stored(name[0], name[2:-1]) == expected[stored.key], name
    if command.kind == "estimate":
        assert stata.e["b"].values.tolist() == [expected["estimate"]]
        assert stata.e["V"].values.tolist() == expected["vcov"]
    if command.kind == "design":
        for column in result._new_columns():
            assert np.array_equal(stata.data[column.name], column.values, equal_nan=True)
