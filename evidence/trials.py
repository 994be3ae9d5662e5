"""Simulated field trials of any shape, drawn by `sample` and `assign`."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

import finestrat
from evidence.repeats import next_seed

Table = dict[str, Any]
ALWAYS_TAKERS, COMPLIERS = 0.05, 0.8
INTRACLUSTER = 0.2


class Trial(NamedTuple):
    """`units` counts clusters if there are `sizes`. Groups are matched on x, unless there are `strata`."""

    units: int
    share: str = "1/2"
    strata: int = 0
    size: int | None = None
    sizes: str | None = None
    covariates: int = 0
    late: bool = False
    attrition: float = 0.0
    rate: float = 1.0
    waves: int = 1
    adjust: str | None = None

    @property
    def covariate_names(self) -> list[str]:
        return [f"h{number}" for number in range(self.covariates)]

    @property
    def options(self) -> dict[str, Any]:
        named = {
            "covariates": self.covariate_names,
            "adjust": self.adjust,
            "treatment": "took_up" * self.late,
        }
        named |= {"wave": "wave" * (self.waves > 1), "learner": "ridge" * (self.adjust == "aipw")}
        return {name: value for name, value in named.items() if value}

    def estimate(self, data: Table, **options: Any) -> Any:
        return (finestrat.late if self.late else finestrat.ate)(
            data, **{"outcome": "y", **self.options, **options}
        )

    def assigned(self, rng: np.random.Generator) -> Table:
        if self.waves > 1:
            parts = [
                self._replace(units=self.units // self.waves, waves=1).assigned(rng)
                for _ in range(self.waves)
            ]
            wave = np.repeat(np.arange(self.waves), [len(part["x"]) for part in parts])
            return {
                "wave": wave,
                **{name: np.concatenate([part[name] for part in parts]) for name in parts[0]},
            }
        people = self._people(rng)
        grouping: dict[str, Any] = (
            {"strata": "stratum"} if self.strata else {"match_on": "x", "leftovers": "random"}
        )
        grouping |= {"cluster": "village"} if self.sizes else {}
        if self.rate < 1:
            people = finestrat.sample(people, rate=self.rate, seed=next_seed(rng), **grouping).data
        return finestrat.assign(
            people, share=self.share, size=self.size, seed=next_seed(rng), **grouping
        ).data

    def _people(self, rng: np.random.Generator) -> Table:
        count = round(self.units / self.rate)
        x = rng.normal(size=count)
        village = np.repeat(np.arange(count), _cluster_sizes(self.sizes, count, rng))
        common = INTRACLUSTER if self.sizes else 1.0

        def noise(*shape: int) -> np.ndarray:
            shared, own = rng.normal(size=(*shape, count)), rng.normal(size=(*shape, len(village)))
            return np.sqrt(common) * shared[..., village] + np.sqrt(1 - common) * own

        stratum = np.argsort(np.argsort(x)) * max(self.strata, 1) // count
        return {
            "village": village,
            "x": x[village],
            "stratum": stratum[village],
            "varying": np.where(rng.random(count) < 0.5, 1 / 3, 1 / 2)[village],
            **dict(zip(self.covariate_names, noise(self.covariates), strict=True)),
            "noise": noise(),
            "response": noise(),
        }

    def run(self, rng: np.random.Generator) -> Table:
        """Every arm's effect averages 1, and differs with x and by chance. Two covariates are predictors."""
        data = self.assigned(rng)
        data = {name: np.asarray(column)[~np.isnan(data["fs_arm"])] for name, column in data.items()}
        kind, treated = rng.random(len(data["x"])), data["fs_arm"] > 0
        untreated = data["x"] + data["noise"] + sum(0.7 * data[name] for name in self.covariate_names[:2])
        if self.late:
            always, complier = kind < ALWAYS_TAKERS, kind > 1 - COMPLIERS
            treated, untreated = (
                always | (complier & treated),
                untreated + always - 0.5 * ~(always | complier),
            )
        outcome = untreated + treated * (1 + 0.3 * data["x"] + 0.5 * data["response"])
        return data | {
            "took_up": 1.0 * treated,
            "y": np.where(rng.random(len(kind)) < self.attrition, np.nan, outcome),
        }


def _cluster_sizes(kind: str | None, count: int, rng: np.random.Generator) -> np.ndarray:
    """Unequal sizes are lognormal: the largest of twenty is typically 25 times the smallest."""
    if kind == "unequal":
        return np.ceil(rng.lognormal(1.6, 0.9, count)).clip(1, 60).astype(int)
    return np.full(count, 8 if kind == "equal" else 1)
