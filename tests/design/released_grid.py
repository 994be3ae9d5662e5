"""A grid of calls that the first release could make, and a fingerprint of what each gives.

released/draws.json holds what the first release gave for every fourth. Matching on several variables appears
only with methods that a paper or a proof fixes, since `auto` is free to find tighter groups.
"""

import hashlib
import json
from functools import cache
from itertools import product

import numpy as np

import finestrat
from tests.design.pools import pool

GROUPINGS = [
    {},
    {"strata": ["site", "tied"]},
    {"scheme": "srs", "strata": "site"},
    {"match_on": "x"},
    {"match_on": "x", "strata": "site", "leftovers": "random"},
    {"match_on": "gaps", "missing": "drop", "distance": "raw"},
    {"match_on": ["gaps", "colour"], "missing": "indicator", "method": "snake", "weights": [2, 1]},
    {"match_on": ["x", "i.tied"], "method": "snake", "distance": "range", "strata": "site"},
]
UNITS = [{}, {"id": "id"}, {"id": "name"}, {"cluster": "school", "id": "id"}]
SHARES = [{}, {"share": "1/3"}, {"share": 0.637}, {"share": "2:1:1"}, {"share": "p"}, {"share": "smooth"}]
RATES = [{"rate": "1/2"}, {"rate": "p"}, {"size": 17}]


@cache
def baseline():
    data = pool(131).round(3)
    return data.assign(
        site=data.school % 3,
        tied=data.school % 2,
        name="n" + data.id.astype(str),
        gaps=data.z.where(data.z < 2),
        p=np.where(data.school % 4, 0.5, 0.25),
        smooth=(data.school + 5) / 37,
    )


def calls():
    """Each a list of steps, a command with its options, that run one after the other."""
    for seed, (grouping, units) in enumerate(product(GROUPINGS, UNITS)):
        shared = {**grouping, **units, "seed": seed}
        yield from ([("assign", shared | share)] for share in SHARES)
        for rate in RATES[: 2 if "scheme" in grouping else 3]:
            yield [("sample", shared | rate), ("assign", shared)]
        if "match_on" in grouping:
            yield [("assign", shared | {"size": 4})]
            yield [("match", shared | {"size": 3}), ("assign", units | {"share": "1/3", "seed": -seed})]


def run(steps):
    data, results = baseline(), []
    for command, options in steps:
        results.append(getattr(finestrat, command)(data, **options))
        data = results[-1].data
    return results


def fingerprint(results):
    """Of the whole audit records, and of the columns that they cover, row by row."""
    digest = hashlib.sha256()
    for result in results:
        digest.update(json.dumps(result.audit | {"version": None}).encode())
        digest.update(result.data[list(result.audit["design"])].fillna(-1).to_numpy("<f8").tobytes())
    return digest.hexdigest()[:10]
