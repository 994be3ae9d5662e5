"""`finestrat convert` and `finestrat example`."""

import inspect
import json

import pandas as pd
import pytest

import finestrat
from finestrat_bridge.commands.files import READ_OPTIONS
from finestrat_bridge.examples import EXAMPLES
from finestrat_bridge.protocol.messages import answer
from tests.support import shell


def test_the_read_options_are_those_of_read():
    assert [option.name for option in READ_OPTIONS] == list(inspect.signature(finestrat.read).parameters)[1:]


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_through_the_protocol(tmp_path, name):
    for out, reader in ((tmp_path / "a.dta", pd.read_stata), (tmp_path / "a.csv", pd.read_csv)):
        request = {"protocol": 1, "command": "example", "options": {"name": name, "out": str(out)}}
        assert answer(json.dumps(request).encode())["status"] == "ok"
        pd.testing.assert_frame_equal(
            reader(out), finestrat.example(name), check_dtype=False, check_exact=True
        )
    with pd.read_stata(tmp_path / "a.dta", iterator=True) as labelled:
        assert labelled.data_label.startswith("Simulated")
        assert all(labelled.variable_labels().values())


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".parquet"])
def test_every_format_gives_the_same_design_and_estimate_to_the_last_bit(tmp_path, ending):
    def results(name):
        finestrat.write(finestrat.example("trial"), tmp_path / name)
        design = finestrat.assign(
            finestrat.read(tmp_path / name), match_on="income", strata="village", seed=7
        )
        finestrat.write(design, tmp_path / name, replace=True)
        estimate = finestrat.ate(finestrat.read(tmp_path / name), outcome="savings").to_dict()
        return estimate["estimate"], estimate["vcov"]

    assert results(f"trial{ending}") == results("trial.dta")


def test_example_in_the_shell(tmp_path):
    assert shell("example", "trial", cwd=tmp_path).stdout == "Wrote 960 rows and 9 columns to trial.dta.\n"
    again = shell("example", "trial", cwd=tmp_path)
    assert again.returncode == 2
    assert "trial.dta exists already" in again.stderr


def test_convert_in_the_shell(tmp_path):
    (tmp_path / "in.csv").write_text("id;monthly income\n007;1.234\n008;refused\n")
    options = ("--missing-values", "refused")
    refused = shell("convert", "in.csv", "out.dta", *options, cwd=tmp_path)
    assert refused.returncode == 2
    assert "Give --decimal" in refused.stderr
    done = shell("convert", "in.csv", "out.dta", *options, "--decimal", "comma", "--json", cwd=tmp_path)
    assert (json.loads(done.stdout)["warnings"][0]["code"], done.stderr) == ("renamed_columns", "")
    assert pd.read_stata(tmp_path / "out.dta").iloc[0].tolist() == ["007", 1234]
