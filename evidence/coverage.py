"""Coverage of the default 95% interval, on simulated trials that `assign` and `sample` design.

python -m evidence.coverage [DRAWS]
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import finestrat
from evidence.repeats import next_seed, print_heading, print_row, repeat

Table = dict[str, Any]
LIMITS = (0.935, 0.97)
MATCH_ON = ["x1", "x2"]
COMPLIERS, ALWAYS_TAKERS = 0.7, 0.1
CASES = list(product(("ATE", "LATE"), (False, True)))


def population(rng: np.random.Generator, n: int) -> Table:
    """x1 and x2 are known at the design. h and the noise are not, and h predicts outcome and effect."""
    x1, x2, h = rng.normal(size=(3, n))
    return {
        "x1": x1,
        "x2": x2,
        "h": h + 0.5 * x1,
        "age": rng.uniform(size=n),
        "untreated": 2 * x1 + x2 + 0.5 * x1**2 + 1.5 * h + rng.normal(size=n),
        "gain": 1 + x1 + 0.5 * x2 + 0.5 * h + (1 + 0.5 * (x2 > 0)) * rng.normal(size=n),
    }


def tuples(share: str, n: int = 600) -> Callable[[np.random.Generator, int], Table]:
    def design(rng: np.random.Generator, seed: int) -> Table:
        return finestrat.assign(population(rng, n), match_on=MATCH_ON, share=share, seed=seed).data

    return design


def strata_of_six(rng: np.random.Generator, seed: int) -> Table:
    people = population(rng, 600)
    people["stratum"] = np.argsort(np.argsort(people["x1"])) // 6
    return finestrat.assign(people, strata="stratum", seed=seed).data


def large_strata(rng: np.random.Generator, seed: int) -> Table:
    people = population(rng, 600)
    people["stratum"] = np.digitize(people["x1"], [-0.85, -0.25, 0.25, 0.85])
    people["share"] = np.array([1 / 3, 1 / 2, 1 / 2, 2 / 3, 1 / 2])[people["stratum"]]
    return finestrat.assign(people, strata="stratum", share="share", seed=seed).data


def mixed(rng: np.random.Generator, seed: int) -> Table:
    """Pairs, triples and one large stratum, with leftovers."""
    people = population(rng, 601)
    people["share"] = np.where(people["x2"] < 0, 1 / 2, 1 / 3)
    parts = []
    for blocked, options in ((False, {"match_on": MATCH_ON, "share": "share"}), (True, {})):
        part = {name: column[(people["x2"] > 0.6) == blocked] for name, column in people.items()}
        parts.append(finestrat.assign(part, seed=seed + blocked, **options).data)
    parts[1]["fs_group"] = parts[1]["fs_group"] + 1000
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[1]}


def two_stage(sample_on: list[str]) -> Callable[[np.random.Generator, int], Table]:
    def design(rng: np.random.Generator, seed: int) -> Table:
        pool = population(rng, 1680)
        pool["rate"] = np.where(pool["x1"] > 0, 1 / 2, 1 / 4)
        sampled = finestrat.sample(pool, match_on=sample_on, rate="rate", seed=seed).data
        return finestrat.assign(sampled, match_on=MATCH_ON, seed=seed).data

    return design


def clusters(rng: np.random.Generator, seed: int) -> Table:
    """600 clusters of 2 to 10 people, who share their cluster's traits."""
    villages = population(rng, 600)
    village = np.repeat(np.arange(600), rng.integers(2, 11, 600))
    people = {name: column[village] for name, column in villages.items()} | {"village": village}
    own = rng.normal(size=(3, len(village)))
    people["h"] = people["h"] + own[0]
    people["untreated"] = people["untreated"] + 1.5 * own[0] + own[1]
    people["gain"] = people["gain"] + own[2]
    return finestrat.assign(people, match_on=MATCH_ON, cluster="village", seed=seed).data


def attrition(rng: np.random.Generator, seed: int) -> Table:
    trial = tuples("1/2")(rng, seed)
    return trial | {"untreated": np.where(rng.random(600) < 0.2, np.nan, trial["untreated"])}


DESIGNS = {
    "pairs": tuples("1/2"),
    "triples": tuples("1/3"),
    "2 of 11": tuples("2/11", 605),
    "strata of six": strata_of_six,
    "large strata": large_strata,
    "mixed": mixed,
    "two stages, same variables": two_stage(MATCH_ON),
    "two stages, other variables": two_stage(["x2"]),
    "clusters": clusters,
    "three arms": tuples("1:1:1"),
    "20% attrition": attrition,
}


def one_draw(design: str, rng: np.random.Generator) -> list[tuple[float, float, float]]:
    """For each case: whether the intervals cover, the first term's squared error, and its variance."""
    trial = DESIGNS[design](rng, next_seed(rng))
    arm, kind = trial["fs_arm"], rng.random(len(trial["fs_arm"]))
    always, complier = kind < ALWAYS_TAKERS, kind > 1 - COMPLIERS
    took_up = always | (complier & (arm > 0))
    # The mean gain is 1 for compliers as for all. The types differ in level, so take-up is endogenous.
    outcomes = {
        "ATE": trial["untreated"] + (arm > 0) * trial["gain"],
        "LATE": trial["untreated"] + took_up * trial["gain"] + 2 * always - ~(always | complier),
    }
    found = []
    for estimand, adjusted in CASES:
        data = {**trial, "y": outcomes[estimand], "took_up": took_up}
        options: dict[str, Any] = {"covariates": ["h", "age"]} if adjusted else {}
        if estimand == "ATE":
            result = finestrat.ate(data, outcome="y", **options)
        else:
            result = finestrat.late(data, outcome="y", treatment="took_up", **options)
        covers = np.mean((result.conf_low <= 1) & (result.conf_high >= 1))
        found.append((float(covers), (result.estimate[0] - 1) ** 2, result.vcov[0, 0]))
    return found


def study(design: str, draws: int, workers: int = -1) -> tuple[np.ndarray, np.ndarray]:
    """Each case's coverage, and its typical standard error over the true one."""
    done = repeat(partial(one_draw, design), draws, [list(DESIGNS).index(design)], workers)
    covers, squared_error, variance = done.mean(axis=0).T
    return covers, np.sqrt(variance / squared_error)


def run(draws: int, designs: list[str] | None = None) -> bool:
    headings = [estimand + ", covariates" * adjusted for estimand, adjusted in CASES]
    print_heading("Design", *headings)
    all_met = True
    for design in designs or DESIGNS:
        coverage, honesty = study(design, draws)
        met = (coverage >= LIMITS[0]) & (coverage <= LIMITS[1])
        cells = (
            f"{100 * share:.1f} ({ratio:.2f}){'' if within else ' **miss**'}"
            for share, ratio, within in zip(coverage, honesty, met, strict=True)
        )
        print_row(design, *cells)
        all_met &= bool(met.all())
    print(f"\n{draws:,} draws; Monte Carlo error {100 * np.sqrt(0.95 * 0.05 / draws):.2f} points.")
    return all_met


if __name__ == "__main__":
    sys.exit(not run(int(sys.argv[1]) if len(sys.argv) > 1 else 5000, sys.argv[2:]))
