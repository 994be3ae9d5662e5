"""The comparisons of designs in Bai (2022, §5) and Cytrynbaum (2026, §7), on other real data.

    python -m evidence.real_data [DRAWS]

This is not a replication: those papers' data are not at hand. It fails if the default interval
covers too seldom or too often.
"""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import finestrat
from evidence.repeats import SEED, next_seed, print_heading, print_row, repeat, write_csv
from tests.support import REAL_DATA

DRAWS = 1000
_MOST_UNITS = 600
_LEAST_COVERAGE, _MOST_COVERAGE = 0.935, 0.97


class Study(NamedTuple):
    """`baseline` is an earlier measure of the outcome; in Uganda, one of its three covariates stands in."""

    file: str
    outcome: str
    assignment: str
    arms: tuple[int, int]
    strata: str
    baseline: str
    others: list[str]

    @property
    def covariates(self) -> list[str]:
        return [self.baseline, *self.others]

    def rows(self) -> pd.DataFrame:
        table = finestrat.read(REAL_DATA / self.file)
        names = [self.outcome, self.assignment, self.strata, *self.covariates]
        data = pd.DataFrame({name: table.numbers(name) for name in names}).dropna()
        data = data[data[self.assignment].isin(self.arms)]
        return data.assign(treated=1 * (data[self.assignment] == self.arms[1]))


STUDIES = {
    "Uganda": Study("uganda.csv", "X7", "assigned", (0, 1), "stratum", "X28", ["X5", "X6"]),
    "Peru": Study(
        "peru_iron.csv", "gradesq34", "treatment", (3, 2), "class_level", "gradesq1", ["age_months", "male"]
    ),
    "Israel": Study(
        "israel_awards.dta", "zakaibag", "treated", (0, 1), "pair", "lagscore", ["educav", "m_ahim"]
    ),
}


def potential_outcomes(study: Study) -> dict[str, np.ndarray]:
    """Bai's model 2: a unit's other outcome is that of its Mahalanobis neighbour in the other arm."""
    data = study.rows()
    covariates, treated = data[study.covariates].to_numpy(), data["treated"].to_numpy()
    points = covariates @ np.linalg.cholesky(np.linalg.inv(np.cov(covariates.T)))
    population = {name: data[name].to_numpy() for name in (study.strata, *study.covariates)}
    outcome = data[study.outcome].to_numpy()
    for arm in (0, 1):
        nearest = KDTree(points[treated == arm]).query(points)[1]
        population[f"y{arm}"] = np.where(treated == arm, outcome, outcome[treated == arm][nearest])
    return population


def bai_designs(study: Study) -> dict[str, tuple[dict[str, Any], dict[str, Any]]]:
    """The options of `assign` and of `ate`."""
    on_all = {"match_on": study.covariates, "distance": "mahalanobis"}
    return {
        "no strata": ({}, {}),
        "no strata, regression": ({}, {"covariates": study.covariates, "adjust": "naive"}),
        "the study's strata": ({"strata": study.strata}, {}),
        "pairs on the baseline": ({"match_on": study.baseline}, {}),
        "fours on the baseline": ({"match_on": study.baseline, "size": 4}, {}),
        "pairs on all": (on_all, {}),
        "fours on all": (on_all | {"size": 4}, {}),
    }


def one_draw(
    study: Study, population: dict[str, np.ndarray], rng: np.random.Generator
) -> list[tuple[float, float, bool]]:
    size = len(population["y0"])
    drawn = rng.integers(size, size=min(size - size % 4, _MOST_UNITS))
    units, found = {name: column[drawn] for name, column in population.items()}, []
    effect = np.mean(population["y1"] - population["y0"])
    for designing, estimating in bai_designs(study).values():
        data = finestrat.assign(units, seed=next_seed(rng), **designing).data
        result = finestrat.ate(
            data | {"y": np.where(data["fs_arm"], data["y1"], data["y0"])}, outcome="y", **estimating
        )
        low, high = result.conf_low[0], result.conf_high[0]
        found.append(((result.estimate[0] - effect) ** 2, high - low, low <= effect <= high))
    return found


class Design(NamedTuple):
    """The SD and the interval's length are relative to those of the comparison's first design."""

    data: str
    comparison: str
    design: str
    sd: float
    length: float
    coverage: float
    draws: int

    @property
    def covers(self) -> bool:
        chance = 3 * math.sqrt(0.95 * 0.05 / self.draws)
        return _LEAST_COVERAGE - chance <= self.coverage <= _MOST_COVERAGE + chance


def bai(name: str, draws: int, workers: int) -> Iterator[Design]:
    study = STUDIES[name]
    draw = partial(one_draw, study, potential_outcomes(study))
    squared, length, coverage = repeat(draw, draws, [list(STUDIES).index(name)], workers).mean(axis=0).T
    figures = zip(
        bai_designs(study), np.sqrt(squared / squared[0]), length / length[0], coverage, strict=True
    )
    return (Design(name, "Bai", design, sd, ratio, share, draws) for design, sd, ratio, share in figures)


def c26(name: str, draws: int, workers: int) -> Iterator[Design]:
    """Costs of 1 and 4 are simulated. The budget buys a third of the pool at the mean cost."""
    study = STUDIES[name]
    data = study.rows()
    data["cost"] = np.where(data[study.others[0]] > data[study.others[0]].median(), 4, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", finestrat.FinestratWarning)
        table = finestrat.compare(
            data,
            outcome=study.outcome,
            assignment="treated",
            covariates=study.covariates,
            n=1200,
            cost="cost",
            budget=400 * data["cost"].mean(),
            designs=["complete", "matched", "sampled", "cost", "planned"],
            estimators="sat",
            draws=draws,
            seed=SEED,
            jobs=None if workers < 0 else workers,
            quiet=True,
        ).tidy()
    first = table.iloc[0]
    for row in table.itertuples():
        sd, length = row.sd / first["sd"], row.length / first["length"]
        yield Design(name, "Cytrynbaum", row.design, sd, length, row.coverage, draws)


def compare_designs(draws: int = DRAWS, names: Iterable[str] = STUDIES, workers: int = -1) -> list[Design]:
    return [row for name in names for row in (*bai(name, draws, workers), *c26(name, draws // 2, workers))]


def _cells(row: Design) -> list[object]:
    return [
        *row[:3],
        *(f"{number:.3f}" for number in row[3:6]),
        row.draws,
        "covers" if row.covers else "misses",
    ]


def report(designs: Sequence[Design]) -> bool:
    print_heading(*Design._fields, "verdict")
    for row in designs:
        print_row(*_cells(row))
    return all(row.covers for row in designs)


def save(designs: Sequence[Design], path: Path) -> None:
    write_csv(path, [[*Design._fields, "verdict"], *map(_cells, designs)])


if __name__ == "__main__":
    sys.exit(not report(compare_designs(*map(int, sys.argv[1:2]))))
