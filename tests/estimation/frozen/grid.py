"""Designs and options whose results were recorded from release 0.1.0, in results.json.

To record: put that release on the path, and run `python -m tests.estimation.frozen.grid`.
"""

import json
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import finestrat
from tests.estimation.trials import designed, outcomes, strata, tuples

RECORD = Path(__file__).with_name("results.json")
NAMED = {"assignment": "z", "strata": "s"}
KEYS = {
    "ate": ("estimate", "std_error", "n", "vce"),
    "late": ("estimate", "std_error", "n", "vce", "first_stage_std_error", "itt_std_error", "anderson_rubin"),
    "randtest": ("statistic", "p_value", "n"),
    "balance": ("balance",),
}


def _chance(data, share, seed=5):
    return np.random.default_rng(seed).random(len(data)) < share


def _missing(data):
    return data.assign(y=data["y"].mask(_chance(data, 0.2)))


def _deleted(data):
    return data[~_chance(data, 0.2)]


def _stacked(*parts):
    ids = ["s", "fs_group", "fs_set"]
    moved = [part.assign(**{name: part[name] + 1000 * at for name in ids}) for at, part in enumerate(parts)]
    return pd.concat(moved, ignore_index=True)


def _people(villages):
    rng = np.random.default_rng(6)
    people = villages.loc[villages.index.repeat(rng.integers(1, 9, len(villages)))]
    people = people.assign(village=people.index).reset_index(drop=True)
    return outcomes(rng, people)


def _coin_flips():
    data = strata((0.3,) * 40, n=240)
    chances = np.where(data["z"], 0.3, 0.7)
    sizes = data.groupby("s")["z"].transform("size")
    return data.assign(fs_arm=data["z"], fs_group=data["s"], fs_size=sizes, fs_prob=chances, fs_tau=1)


def _leftovers():
    data = designed([0, 0, 1], 41)
    return data.assign(fs_size=data["fs_size"].mask(data["s"] == 40, 2)).iloc[:-1]


@cache
def designs():
    """Each design's data, and the options that describe it."""
    pairs, fours, three_arms = designed([0, 1], 41), designed([0, 0, 1, 1], 24), designed([0, 1, 2], 30)
    rates = _stacked(pairs.assign(fs_rate=0.25), designed([0, 1], 30, 1).assign(fs_rate=0.5))
    waves = pd.concat([pairs.assign(w=1), designed([0, 0, 1], 20, 2).assign(w=2)], ignore_index=True)
    return {
        "pairs": (pairs, {}),
        "pairs by name": (tuples([0, 1], 41), NAMED),
        "pairs on psi": (tuples([0, 1], 41), {**NAMED, "match_on": "psi"}),
        "triples": (designed([0, 0, 1], 31), {}),
        "fours": (fours, {}),
        "two of five": (designed([0, 0, 0, 1, 1], 20), {"match_on": "psi"}),
        "three arms": (three_arms, {}),
        "merged arms": (three_arms.assign(any=1 * (three_arms["z"] > 0)), {"assignment": "any"}),
        "mixed": (_stacked(pairs, designed([0, 1, 1], 20, 1), designed([0, 1] * 20, 2, 2)), {}),
        "no strata": (strata((0.4,), n=120), {"assignment": "z"}),
        "large strata": (strata(n=400), NAMED),
        "large strata by coin flips": (strata(n=400), {**NAMED, "scheme": "srs"}),
        "varying shares": (strata((0.25, 0.25, 0.7, 0.7), n=900), NAMED),
        "small strata by coin flips": (_coin_flips(), {}),
        "leftovers": (_leftovers(), {}),
        "missing in pairs": (_missing(pairs), {}),
        "missing in strata": (_missing(strata(n=400)), NAMED),
        "deleted from fours": (_deleted(fours), {}),
        "deleted from pairs by name": (_deleted(tuples([0, 1], 60)), NAMED),
        "deleted from triples by name": (_deleted(tuples([0, 0, 1], 50)), NAMED),
        "paired clusters": (_people(pairs), {"cluster": "village"}),
        "equal clusters": (_people(fours), {"cluster": "village", "cluster_weights": "cluster"}),
        "clusters in strata": (_people(strata(n=160)), {**NAMED, "cluster": "village"}),
        "two stages": (rates.assign(fs_pool=448), {}),
        "two stages without the pool": (rates, {}),
        "waves": (waves, {"wave": "w"}),
    }


def _methods():
    covariates = {"covariates": ["h1", "h2"]}
    for vce in ("car", "groups", "paired", "bai", "ipw", "robust", "hc2", "unadjusted", "cluster"):
        yield "ate", {"vce": vce}
    for vce in ("car", "robust", "cluster"):
        yield "late", {"vce": vce, "small": True, **covariates, "adjust": "lin"}
    for adjust in ("naive", "fe", "plin", "go", "tom", "stratum"):
        yield "ate", {**covariates, "adjust": adjust}
    for command, estimator in product(("ate", "late"), ("sat", "sfe", "2s")):
        yield command, {"estimator": estimator, **(covariates if command == "late" else {})}
    yield "ate", {"estimand": "sate", "outcome": ["y", "h2"]}
    yield "ate", {"covariates": "h1", "strata_controls": "psi", "adjust": "plin", "vce": "ipw"}
    yield "ate", {**covariates, "adjust": "aipw", "learner": "ridge"}
    yield "randtest", {"draws": 19, "seed": 1, "null": 1.5}
    yield "balance", covariates


def calls(design):
    """Each call's name, command and options."""
    for command, method in _methods():
        options = {**designs()[design][1], **method}
        if command == "balance":
            options = {name: options[name] for name in ("covariates", *NAMED) if name in options}
        else:
            options = {"outcome": "y", **options, **({"treatment": "d"} if command == "late" else {})}
        if command == "randtest":
            options.pop("scheme", None)
        words = (value if isinstance(value, str) else name for name, value in method.items())
        yield " ".join([command, *words]), command, options


def answer(design, command, options):
    """The recorded keys, or None for a refusal."""
    try:
        result = getattr(finestrat, command)(designs()[design][0], **options).to_dict()
    except finestrat.InputError:
        return None
    return [result[key] for key in KEYS[command]]


if __name__ == "__main__":
    recorded = {
        f"{design}: {name}": answer(design, command, options)
        for design in designs()
        for name, command, options in calls(design)
    }
    lines = (
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}" for key, value in recorded.items()
    )
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
