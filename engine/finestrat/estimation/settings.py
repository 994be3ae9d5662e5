"""The options of `ate`, `late` and `randtest`, checked once."""

from __future__ import annotations

from typing import Any, NamedTuple

from finestrat import checks
from finestrat.estimation import choices
from finestrat.experiment import DesignOptions
from finestrat.inference.variances import VARIANCES, Variance


class Settings(NamedTuple):
    design: DesignOptions
    outcome: tuple[str, ...]
    treatment: str | None = None
    scale: str = "difference"
    covariates: tuple[str, ...] = ()
    adjust: str = "none"
    strata_controls: tuple[str, ...] = ()
    missing_covariates: str = "drop"
    learner: str = "forest"
    folds: int = 5
    seed: int = 0
    side_by_side: bool = False
    estimator: str = "sat"
    variance: Variance | None = None
    """The one that `vce` names; None for auto."""
    calibrated: bool = True
    small: bool = False
    estimand: str = "ate"
    level: float = 0.95
    null: float = 0.0
    contrasts: tuple[str, ...] = ()
    detail: bool = False
    crosscheck: bool = False

    @property
    def sate(self) -> bool:
        return self.estimand == "sate"


_CHOICES = {
    "scale": choices.SCALES,
    "adjust": choices.ADJUSTMENTS,
    "missing_covariates": choices.MISSING_COVARIATES,
    "learner": choices.LEARNERS,
    "estimator": choices.ESTIMATORS,
    "vce": choices.VCES,
    "estimand": choices.POPULATIONS,
}
_DEFAULT_ADJUSTMENT = {"sat": "adaptive", "sfe": "fe", "2s": "naive"}


def checked_settings(**options: Any) -> Settings:
    """None stands for an option that was not given."""
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        if name in _CHOICES:
            checks.choice(name, value, tuple(_CHOICES[name]))
        elif name in ("outcome", "covariates", "strata_controls", "contrasts"):
            given[name] = checks.names(name, value)
        elif name == "treatment":
            given[name] = checks.one_name(name, value)
        elif name in ("side_by_side", "small", "detail", "crosscheck"):
            given[name] = checks.flag(name, value)
    if not given.get("outcome"):
        raise checks.bad_option("Name the outcome.")
    variance = VARIANCES.get(given.pop("vce", "auto"))
    design = DesignOptions.checked(
        **{name: given.pop(name) for name in DesignOptions._fields if name in given},
        clusters_cut_across=variance and variance.clusters_cut_across,
    )
    settings = Settings(design, variance=variance, **given)
    has_covariates = bool(settings.covariates or settings.strata_controls)
    if not has_covariates and (settings.adjust != "none" or settings.side_by_side):
        asked = "side_by_side" if settings.side_by_side else f"adjust {settings.adjust}"
        raise checks.bad_option(f"{asked} needs covariates.")
    return settings._replace(
        adjust=given.get("adjust", _DEFAULT_ADJUSTMENT[settings.estimator] if has_covariates else "none"),
        calibrated=variance is None or variance.calibrates(settings.small),
        small=settings.small and variance is not None,
        folds=checks.integer("folds", settings.folds, 2, 1000),
        seed=checks.seed(settings.seed) % 2**32,
        level=checks.confidence_level(settings.level),
        null=checks.number("null", settings.null),
    )
