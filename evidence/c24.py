"""Tables 1 and 2 of Cytrynbaum (2024), ours beside the paper's.

    python -m evidence.c24 [printed | folds]

The figures depend on how tight the groups are, so the replication matches as the paper does, by `iterated`.
Two parameters are not those of the text, unless `printed` is given. Model 6 treats 1/2, not 2/3: only then
does `naive` equal `lin` in its rows. And the covariate's matrix Q_h has no zeros on its diagonal.
`folds` shows what slightly looser groups do: it matches within quarters, as C23 does for large samples.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

import finestrat
from evidence import c24_published as paper
from evidence.comparisons import Comparison, report
from evidence.repeats import Mean, next_seed, ratio_of_means, repeat

# For each model: the treated share, and the signal of u in the control and the treated outcome.
MODELS = [("2/3", -3, -3), ("2/3", -4, -1), ("1/2", -4, -1), ("2/3", 2, 4), ("1/2", 2, 4), ("1/2", -3, -3)]
MATCHINGS, TABLE_2 = 100, (1200, 5)
# Matching triples costs more than all the estimates, so each matching serves several trials.
TRIALS = 10
# With some 500 comparisons, a right implementation passes this limit about 19 times in 20.
_ERRORS_ALLOWED = 3.9
_ROUNDING = 0.5


def _all_methods(data: dict[str, Any], controls: list[str], vce: str) -> dict[str, tuple[float, float]]:
    found = {}
    for suffix, strata_controls in (("", None), ("+", controls)):
        options: dict[str, Any] = {"covariates": "h", "strata_controls": strata_controls, "vce": vce}
        table = finestrat.ate(data, outcome="y", adjust="none", side_by_side=True, **options).side_by_side
        for method, estimate, error in zip(
            table["adjust"], table["estimate"], table["std_error"], strict=True
        ):
            found[method + suffix * (method in paper.METHODS)] = (estimate, error)
    return found


def _redrawn(psi: np.ndarray, groups: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Another sample that has the same groups, with its units in new seats, and so in new arms.

    A normal sample's mean is independent of the deviations from it, which are all that matching uses.
    """
    dimension, n = psi.shape
    seated = np.empty_like(psi)
    seated[:, np.argsort(groups)] = psi[:, np.lexsort((rng.random(n), groups))]
    return seated - psi.mean(axis=1, keepdims=True) + rng.normal(size=(dimension, 1)) / math.sqrt(n)


def _one_trial(
    number: int, design: dict[str, Any], names: list[str], printed: bool, rng: np.random.Generator
) -> list[tuple[float, float]]:
    _, control, treated = MODELS[number - 1]
    psi = _redrawn(np.array([design[name] for name in names]), design["fs_group"], rng)
    (dimension, n), arm = psi.shape, design["fs_arm"]
    linear, u = psi.sum(axis=0), rng.normal(size=n)
    products = linear**2 - (psi**2).sum(axis=0)
    y = products / dimension + (1 + arm) * linear + np.where(arm, treated, control) * u
    h = (products if printed else linear**2) / (100 if number == 6 else dimension**2) + linear + u
    data = design | dict(zip(names, psi, strict=True)) | {"y": y + rng.normal(0, math.sqrt(0.1), n), "h": h}
    exact = _all_methods(data, names, "ipw")
    found = [exact[column] for column in paper.COLUMNS]
    if (n, dimension) == TABLE_2:
        conventional = _all_methods(data, names, "hc2")
        found += [conventional[column] for column in paper.HC2_COLUMNS]
    return found


def one_matching(n: int, dimension: int, variant: str, rng: np.random.Generator) -> np.ndarray:
    """Trials by models by (the paper's columns, then its HC2 columns) by estimate and standard error."""
    variables = {f"psi{index}": rng.normal(size=n) for index in range(dimension)}
    names, printed, folds = list(variables), variant == "printed", 4 if variant == "folds" else 1
    variables["fold"] = variables["psi0"].argsort().argsort() * folds // n
    designs = {
        share: finestrat.assign(
            variables, match_on=names, strata="fold", share=share, method="iterated", seed=next_seed(rng)
        ).data
        for share in ("2/3", "1/2")
    }
    models = [(number, designs[share]) for number, (share, _, _) in enumerate(MODELS, 1)]
    return np.array([[_one_trial(*model, names, printed, rng) for model in models] for _ in range(TRIALS)])


def _model_comparisons(size: tuple[int, int], model: int, done: np.ndarray) -> Iterator[Comparison]:
    """The ATE is 0. Errors are taken over matchings, and the unadjusted estimate is only a yardstick."""
    estimate, error = done[..., 0].T, done[..., 1].T
    trials = estimate[0].size
    limit = _ERRORS_ALLOWED * math.sqrt(1 + trials / paper.DRAWS)

    def compared(figure: str, method: str, ours: Mean, theirs: float) -> Comparison:
        case = f"n={size[0]} variables={size[1]} model={model + 1} {method}"
        allowed = limit * 100 * ours.error + _ROUNDING
        return Comparison(case, figure, 100 * ours.value, 100 * ours.error, theirs, allowed)

    def relative(values: np.ndarray, column: int, theirs: float) -> Mean:
        """Its error is scaled to the paper's value, so that a wild ratio earns no slack."""
        value, error = ratio_of_means(values[column], values[0])
        return Mean(value, error * theirs / 100 / value if value else 0.0)

    squared, length = (estimate**2).mean(axis=1), error.mean(axis=1)
    for column, method in list(enumerate(paper.COLUMNS))[1:]:
        theirs = paper.MSE[size][model, column]
        yield compared("mean squared error", method, relative(squared, column, theirs), theirs)
        if size == TABLE_2:
            theirs = 100 + paper.LENGTH[model, column]
            yield compared("length", method, relative(length, column, theirs), theirs)
    if size == TABLE_2:
        methods = [*paper.COLUMNS, *(f"{method} hc2" for method in paper.HC2_COLUMNS)]
        published = [*paper.COVERAGE[model], *paper.HC2_COVERAGE[model]]
        covered = (np.abs(estimate) <= 1.96 * error).mean(axis=(1, 2))
        for method, share, theirs in zip(methods, covered, published, strict=True):
            expected = min(theirs / 100, 0.995)
            yield compared(
                "coverage", method, Mean(share, math.sqrt(expected * (1 - expected) / trials)), theirs
            )


def comparisons(
    matchings: int = MATCHINGS,
    variant: str = "",
    sizes: Iterable[tuple[int, int]] = paper.MSE,
    workers: int = -1,
) -> list[Comparison]:
    found: list[Comparison] = []
    for size in sizes:
        done = repeat(partial(one_matching, *size, variant), matchings, list(size), workers)
        for model in range(len(MODELS)):
            found += _model_comparisons(size, model, done[:, :, model])
    return found


if __name__ == "__main__":
    sys.exit(not report(comparisons(MATCHINGS, *sys.argv[1:2])))
