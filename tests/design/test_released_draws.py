import json
from pathlib import Path

import finestrat
from tests.design.released_grid import calls, fingerprint, run

RELEASED = " ".join(json.loads((Path(__file__).with_name("released") / "draws.json").read_text())).split()


def test_the_first_releases_draws_and_records_are_unchanged_and_verify():
    for steps, released in zip(list(calls())[::4], RELEASED, strict=True):
        results = run(steps)
        assert fingerprint(results) == released, steps
        data = results[-1].data
        written = {name for result in results for name in result.audit["design"]}
        as_released = data[[name for name in data if name in written or not name.startswith("fs_")]]
        for (command, _), result in zip(steps, results, strict=True):
            if command != "match":
                assert getattr(finestrat, command)(as_released, verify=result.audit).verified, steps
