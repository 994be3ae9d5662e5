"""Every example of the command table gives, in R, what it gives in Python."""

import json

import numpy as np
import pytest

from finestrat_bridge import dispatch
from finestrat_bridge.commands import all_commands
from finestrat_bridge.examples import example_path
from finestrat_bridge.generators.r import example_lines
from tests.r.session import run_r

CASES = {
    f"{command.name}-{number}": (command, example)
    for command in all_commands()
    if "r" in command.languages
    for number, example in enumerate(command.examples, 1)
}
KEEP = """
library(finestrat)
keep <- function(name, work) {
  answer <- tryCatch(work, error = identity)
  if (inherits(answer, "error")) return(writeLines(conditionMessage(answer), paste0(name, ".error")))
  result <- if (is.data.frame(answer)) fs_result(design) else answer
  invisible(capture.output(print(result), print(summary(result)), print(tidy(result)), print(glance(result))))
  numbers <- Filter(is.double, c(unclass(result), if (is.data.frame(answer)) lapply(design, `*`, 1)))
  writeLines(as.character(unclass(result)[["sections"]]), paste0(name, ".sections"))
  writeLines(jsonlite::toJSON(lapply(numbers, sprintf, fmt = "%a")), paste0(name, ".json"))
}
"""


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    calls = [
        'keep("{}", {{\n{}\n}})'.format(name, "\n".join(example_lines(*case))) for name, case in CASES.items()
    ]
    run_r("\n".join([KEEP, *calls]), folder)
    return folder


def in_python(command, example):
    kinds = {option.name: option.kind for option in command.options}
    options = {
        name: str(example_path(value)) if kinds[name] == "dataset" else value
        for name, value in example.options.items()
        if kinds[name] != "output_file" or command.name == "report"
    }
    return dispatch.execute(command, example.data and str(example_path(example.data)), options, {})


@pytest.mark.parametrize("name", CASES)
def test_an_example_gives_the_same_bits_in_r(answers, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not (answers / f"{name}.error").exists(), (answers / f"{name}.error").read_text()
    command, example = CASES[name]
    in_r = {
        key: [np.nan if text == "NA" else float.fromhex(text) for text in texts]
        for key, texts in json.loads((answers / f"{name}.json").read_text()).items()
    }
    result = in_python(command, example)
    fields = result.to_dict()
    expected = {
        stored.key: np.array(fields[stored.key], dtype=float).ravel()
        for stored in command.results
        if stored.kind in ("number", "numbers", "matrix") and fields.get(stored.key) is not None
    }
    if command.kind == "design" and example.data:
        expected |= {column.name: column.values for column in result._new_columns()}
    sections = (answers / f"{name}.sections").read_text().splitlines()
    assert (expected or sections) and sections == fields.get("sections", [])
    for key, values in expected.items():
        # R orders a regression's terms as its formula does.
        arrange = np.sort if command.name == "ivreg" else np.asarray
        np.testing.assert_array_equal(arrange(in_r[key]), arrange(values), err_msg=key)
