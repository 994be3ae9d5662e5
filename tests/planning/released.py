"""A grid of calls, and the numbers that version 0.1.0 gave for them.

The test suite checks every fifth call, and `python -m tests.planning.released` all of them. Under that
version, the same command with `write` makes released.json.
"""

import json
import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np

import finestrat
from tests.planning.samples import BG_ROLES, ROLES, bg_population, pilot, pool

FILE = Path(__file__).with_name("released.json")
COLUMNS = tuple(f"fs_plan_{end}" for end in ("share", "rate", "index", "effect", "pen"))
FUNDS = {"all": {}, "count": {"budget": 250}, "costs": {"cost": "cost", "budget": 700}}
SHARES = {"chosen": {}, "third": {"share": "1/3"}, "varying": {"vary_share": True}}
MODELS = {
    "nothing": {},
    "strata": {"strata": "s"},
    "linear": {"covariates": ["x", "z"], "learner": "linear"},
    "ridge": {"covariates": ["x", "z"], "learner": "ridge"},
    "both": {"strata": "s", "covariates": "x", "learner": "ridge"},
}


def pilots():
    data = pilot(400, treated_sd=lambda t: 1 + 3 * (t["z"] > 0) + t["s"] / 2)
    took_up = data["a"] * (np.random.default_rng(2).random(400) < 0.7 + 0.2 * data["x"])
    drawn = finestrat.sample(pool(900, 3) | {"q": np.tile([0.25, 0.5, 0.5], 300)}, rate="q", seed=1).data
    drawn = finestrat.assign(drawn, strata="s", share="1/3", seed=2).data
    noise = np.random.default_rng(4).standard_normal(900)
    return {
        "ate": (data, ROLES),
        "late": (data | {"d": took_up}, ROLES | {"treatment": "d"}),
        "untreated": (data, {"outcome": "y"}),
        "binary": (data | {"y": 1.0 * (data["y"] > 1)}, ROLES),
        "drawn": (drawn | {"y": drawn["x"] + noise * (1 + drawn["fs_arm"])}, {"outcome": "y"}),
    }


def calls():
    """Each call's name, command and options."""
    known, baseline = pilots(), pool(500)
    grid = product(known.items(), MODELS.items(), FUNDS.items(), SHARES.items())
    for number, ((a, (data, roles)), (b, model), (c, funds), (d, share)) in enumerate(grid):
        if number % 2 == 0:
            options = {"data": baseline, "pilot": data, **roles, **model, **funds, **share}
            yield f"plan {a} {b} {c} {d}", "plan", options
    for (c, funds), share in product(list(FUNDS.items())[1:], (None, 0.25)):
        yield f"plan no pilot {c} {share}", "plan", {"data": baseline, **funds, "share": share}
    for design in (1, 3):
        options = {"pilot": bg_population(design), **BG_ROLES, "finer_strata": "half"}
        yield f"plan bg {design}", "plan", options
    for size, learner in ((40, "auto"), (200, "auto"), (200, "forest")):
        options = {"pilot": pilot(size), **ROLES, "covariates": ["x", "z"], "learner": learner, "seed": 3}
        yield f"plan {learner} {size}", "plan", {"data": baseline, **options, **FUNDS["costs"]}
    questions = {"n": {"effect": 0.2}, "effect": {"n": 900, "power": 90}, "power": {"effect": -0.1, "n": 700}}
    stated = ({}, {"sd": 2, "r2": 0.4, "share": "1/3"}, {"compliance": 0.6, "level": 90}, {"variance": 7})
    for (a, question), (b, facts) in product(questions.items(), enumerate(stated)):
        yield f"power {a} stated {b}", "power", question | facts
    for number, ((a, (data, roles)), (b, model)) in enumerate(product(known.items(), MODELS.items())):
        sought, question = list(questions.items())[number % 3]
        options = {"data": data, **roles, **model, **question, "share": ("1/2", "2/3")[number % 2]}
        yield f"power {sought} {a} {b}", "power", options
    for number, (a, (data, roles)) in enumerate(known.items()):
        funds = {"cost": "cost", "budget": 150} if number % 2 else {}
        options = {"data": data, **roles, **MODELS["both"], **funds, "n": 120, "estimators": ["sat", "lin"]}
        yield f"compare {a}", "compare", options | {"draws": 10, "seed": number, "jobs": 1}


def digest(values):
    """One number that moves with each of many. A missing value counts as 1."""
    values = np.nan_to_num(np.asarray(values, dtype=float), nan=1.0)
    return float(np.sqrt(np.arange(1, len(values) + 1)) @ (np.abs(values) + values / 2))


def numbers(command, options):
    """A digest of each table's columns and of each new column. Intervals are the estimators' to test."""
    result = getattr(finestrat, command)(**options, **({"large_sample": True} if command == "power" else {}))
    found = result.to_dict()
    if command == "compare":
        return [found["truth"], *(digest(found["designs"][name]) for name in ("n", "bias", "sd"))]
    tables = (found.get(name) or {} for name in ("designs", "by_stratum", "rates", "curve"))
    digests = [
        digest([digest(column) for column in table.values() if not isinstance(column[0], str)])
        for table in tables
        if table
    ]
    if command == "plan":
        added = [digest(values) for name, values in (result.data or {}).items() if name.startswith(COLUMNS)]
        digests += [digest(added), digest([found["best_share"], found["best_share_std_error"]])]
    return digests


def changed(every=1):
    """The names of the calls whose numbers have moved by more than 1e-10 of their size."""
    then, now = json.loads(FILE.read_text()), list(calls())
    assert [name for name, *_ in now] == list(then)
    return [name for name, *call in now[::every] if not np.allclose(numbers(*call), then[name], 1e-10, 0)]


if __name__ == "__main__":
    warnings.simplefilter("ignore", finestrat.FinestratWarning)
    if sys.argv[1:] != ["write"]:
        sys.exit("\n".join(changed()) or 0)
    rows = ((name, [float(f"{v:.13g}") for v in numbers(*call)]) for name, *call in calls())
    FILE.write_text("{\n" + ",\n".join(f"{json.dumps(a)}: {json.dumps(b)}" for a, b in rows) + "\n}\n")
