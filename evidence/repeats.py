"""What the studies share: seeded draws in parallel, and means with their Monte Carlo errors."""

from __future__ import annotations

import csv
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed

import finestrat

SEED = 2026
DOCS = Path(__file__).parents[1] / "docs"
_BATCH = 20
Draw = Callable[[np.random.Generator], Any]


class Mean(NamedTuple):
    value: float
    error: float

    def shown(self, decimals: int, scale: float = 1) -> str:
        return f"{scale * self.value:.{decimals}f} ({scale * self.error:.{decimals}f})"


def mean(values: np.ndarray) -> Mean:
    return Mean(float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values))))


def ratio_of_means(top: np.ndarray, bottom: np.ndarray) -> Mean:
    """By the delta method, over the same draws."""
    value = top.mean() / bottom.mean()
    return Mean(float(value), mean((top - value * bottom) / bottom.mean()).error)


def next_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31 - 1))


def _batch(one_draw: Draw, stream: list[int], numbers: range) -> list[Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", finestrat.FinestratWarning)
        return [one_draw(np.random.default_rng([SEED, *stream, number])) for number in numbers]


def repeat(one_draw: Draw, draws: int, stream: list[int], workers: int = -1) -> np.ndarray:
    """Each draw has its own generator, so the numbers do not depend on the workers."""
    batches = (range(start, min(start + _BATCH, draws)) for start in range(0, draws, _BATCH))
    return np.concatenate(Parallel(workers)(delayed(_batch)(one_draw, stream, each) for each in batches))


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_heading(*cells: str) -> None:
    print_row(*cells)
    print("|---" * len(cells) + "|")
