"""`adjust adaptive`: the method that promises the shortest interval (C24 §7)."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Protocol, TypeVar

import numpy as np

from finestrat.data import Floats, Mask
from finestrat.estimation.adjustment import local_slopes
from finestrat.estimation.adjustment.fit import Fit
from finestrat.estimation.adjustment.linear import Adjuster, large_strata_codes
from finestrat.estimation.settings import Settings
from finestrat.inference.calibration import Calibration
from finestrat.inference.distributions import critical_value

_LEVEL = 0.95
"""Fixed, so that the estimate does not depend on the option `level`."""
_TOO_NOISY = 1.05


class Candidate(Protocol):
    fit: Fit
    estimate: Floats
    reported: Mask

    @property
    def calibrations(self) -> list[Calibration]: ...

    def design_variances(self) -> Floats: ...


Chosen = TypeVar("Chosen", bound=Candidate)


def most_precise(adjuster: Adjuster, settings: Settings, analyse: Callable[[Fit], Chosen]) -> Chosen:
    strata = large_strata_codes(adjuster.sample)
    n_absorbed = 1 if strata is None else int(strata.max()) + 1
    # Where every stratum has its own intercepts, lin and plin are the same.
    has_small_groups = n_absorbed < np.count_nonzero(adjuster.sample.groups.weight)
    candidates = [
        (analyse(adjuster.lin(strata)), adjuster.naive if has_small_groups or strata is None else adjuster.fe)
    ]
    if adjuster.own.names and has_small_groups:
        candidates.append((analyse(adjuster.plin(strata)), adjuster.fe))
    by_share = (
        None if settings.variance and settings.variance.needs_regression else local_slopes.by_share(adjuster)
    )
    others = [] if by_share is None else [analyse(by_share)]
    if not settings.calibrated:
        found = [*(each for each, _ in candidates), *others]
        return min(found, key=lambda each: _prediction_error(each, adjuster)) if len(found) > 1 else found[0]

    unadjusted = cache(lambda: analyse(Fit("none")))

    def steadier(interacted: Chosen, common: Callable[[], Fit]) -> Chosen:
        """Slopes for each arm must not cost much more noise than common ones. The outcome has no say."""
        if _is_large(interacted) or _noise(interacted) <= _TOO_NOISY * _noise(unadjusted()):
            return interacted
        other = analyse(common())
        return other if _noise(interacted) > _TOO_NOISY * _noise(other) else interacted

    found = [each for each in (*(steadier(*pair) for pair in candidates), *others) if _noise(each) < np.inf]
    return min(found, key=_squared_length) if len(found) > 1 else found[0] if found else unadjusted()


def _is_large(candidate: Candidate) -> bool:
    return all(each.slopes_hardly_matter for each in candidate.calibrations)


def _noise(candidate: Candidate) -> float:
    """The squared length of the interval that an outcome of pure noise would get."""
    usable = all(np.isfinite(each.factor) for each in candidate.calibrations)
    return (
        sum(each.noise * critical_value(_LEVEL, each.df) ** 2 for each in candidate.calibrations)
        if usable
        else np.inf
    )


def _variances(candidate: Candidate) -> Floats:
    return np.where(np.isnan(candidate.estimate[candidate.reported]), np.inf, candidate.design_variances())


def _squared_length(candidate: Candidate) -> float:
    stretch = np.array(
        [each.factor * critical_value(_LEVEL, each.df) ** 2 for each in candidate.calibrations]
    )
    return float(_variances(candidate) @ stretch[candidate.reported])


def _prediction_error(candidate: Candidate, adjuster: Adjuster) -> float:
    """The estimated variance. A candidate with more slopes pays for fitting noise (Akaike's FPE)."""
    extra = (
        0
        if candidate.fit.method in ("lin", "plin")
        else candidate.fit.n_slopes - adjuster.n_arms * len(adjuster.raw.names)
    )
    available = adjuster.sample.groups.comparisons
    return float(_variances(candidate).sum()) * (available + extra) / max(available - extra, 1)
