"""What was released keeps working. A release adds files to released/, and never changes one."""

import json
from pathlib import Path

import pytest

import finestrat
from finestrat_bridge.commands import find_command
from finestrat_bridge.examples import example_path
from finestrat_bridge.protocol.messages import answer

RELEASED = Path(__file__).with_name("released")


def saved(pattern):
    return [
        pytest.param(json.loads(path.read_text()), id=path.stem) for path in sorted(RELEASED.glob(pattern))
    ]


@pytest.mark.parametrize("commands", saved("commands-*.json"))
def test_options_choices_and_results_remain(commands):
    for name, then in commands.items():
        command = find_command(name)
        options = {option.name: option for option in command.options}
        assert set(then["results"].split()) <= {stored.key for stored in command.results}
        assert set(then["options"].split()) <= set(options)
        assert {option.name for option in command.options if option.required} <= set(then["required"].split())
        for option, choices in then["choices"].items():
            assert set(choices.split()) <= set(options[option].choices)


@pytest.mark.parametrize("call", saved("call-*.json"))
def test_a_saved_request_gives_its_saved_result_which_still_makes_a_table(call):
    request = {**call["request"], "data": str(example_path("trial"))}
    assert set(call["result"]) <= set(answer(json.dumps(request).encode())["result"])
    # The default variance is now calibrated, and naming it gives the earlier numbers.
    request["options"] = {**request["options"], "vce": call["result"]["vce"]}
    result = answer(json.dumps(request).encode())["result"]
    for key in ("estimate", "std_error", "conf_low", "first_stage", "n"):
        assert result[key] == pytest.approx(call["result"][key], rel=1e-10)
    # The first release did not record which covariates it adjusted for.
    assert finestrat.table(call["result"]) == finestrat.table(result | {"covariates": None})
