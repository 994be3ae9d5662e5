"""The options of `ate`, `late` and `randtest`, checked once."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from finestrat import checks
from finestrat.estimation import choices
from finestrat.experiment import DesignOptions
from finestrat.inference.variances import VARIANCES, Variance


class Settings(NamedTuple):
    design: DesignOptions
    outcome: tuple[str, ...]
    treatment: str | None = None
    dose: bool = False
    scale: str = "difference"
    quantiles: tuple[float, ...] = ()
    by: tuple[str, ...] = ()
    interact: tuple[str, ...] = ()
    index: str | None = None  # type: ignore[assignment]
    reverse: tuple[str, ...] = ()
    bounds: str | None = None
    baseline: tuple[str, ...] = ()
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

    @property
    def in_control_sds(self) -> bool:
        return self.scale == "sd"

    @property
    def index_name(self) -> str:
        return next(
            name
            for count in range(len(self.outcome) + 1)
            if (name := "index" + "_" * count) not in self.outcome
        )

    @property
    def is_plain(self) -> bool:
        """Whether the terms are differences in means or Wald ratios, in everyone and without a survey's
        weights.
        """
        weighted = self.design.weights or self.design.cluster_size
        return self.scale == "difference" and not (self.quantiles or self.by or self.interact or weighted)


_CHOICES = {
    "scale": choices.SCALES,
    "index": choices.INDICES,
    "bounds": choices.BOUNDS,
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
        elif name in (
            "outcome",
            "covariates",
            "strata_controls",
            "contrasts",
            "by",
            "interact",
            "reverse",
            "baseline",
        ):
            given[name] = checks.names(name, value)
        elif name == "quantiles":
            given[name] = _levels(value)
        elif name == "treatment":
            given[name] = checks.one_name(name, value)
        elif name in ("side_by_side", "small", "detail", "crosscheck", "dose"):
            given[name] = checks.flag(name, value)
    if not given.get("outcome"):
        raise checks.bad_option("Name the outcome.")
    variance = VARIANCES.get(given.pop("vce", "auto"))
    has_covariates = any(given.get(name) for name in ("covariates", "strata_controls", "baseline"))
    adjust = given.get(
        "adjust", _DEFAULT_ADJUSTMENT[given.get("estimator", "sat")] if has_covariates else "none"
    )
    design = DesignOptions.checked(
        **{name: given.pop(name) for name in DesignOptions._fields if name in given},
        clusters_cut_across=variance and variance.clusters_cut_across,
        needs_match_on=adjust in ("adaptive", "aipw")
        or given.get("side_by_side")
        or (variance and variance.pairs_all_groups),
    )
    settings = Settings(design, variance=variance, **given)
    _refuse_meaningless(settings)
    if not has_covariates and (settings.adjust != "none" or settings.side_by_side):
        asked = "side_by_side" if settings.side_by_side else f"adjust {settings.adjust}"
        raise checks.bad_option(f"{asked} needs covariates.")
    return settings._replace(
        adjust=adjust,
        calibrated=variance is None or variance.calibrates(settings.small),
        small=settings.small and variance is not None,
        folds=checks.integer("folds", settings.folds, 2, 1000),
        seed=checks.seed(settings.seed) % 2**32,
        level=checks.confidence_level(settings.level),
        null=checks.number("null", settings.null),
    )


def _levels(given: Any) -> tuple[float, ...]:
    """As fractions, or all as percents."""
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    levels = [checks.number("quantiles", value, 0, 100, strict=True) for value in values]
    if levels and min(levels) < 1 <= max(levels):
        raise checks.bad_option("quantiles takes levels such as 0.25 and 0.5, or 25 and 50, but not a mix.")
    return tuple(dict.fromkeys(level / 100 if level >= 1 else level for level in levels))


def _refuse_meaningless(settings: Settings) -> None:
    in_logs, outcomes = settings.scale not in ("difference", "sd"), len(settings.outcome)
    of_means = "compares means. For quantiles and bounds use estimator sat."
    reasons = (
        (
            settings.baseline and len(settings.baseline) != outcomes,
            f"`baseline` needs one column for each outcome, in their order: {outcomes} here. To adjust every "
            "outcome for a column, name it in covariates.",
        ),
        (
            settings.reverse and not settings.index,
            "`reverse` turns outcomes round within an index, so it needs `index`.",
        ),
        (settings.index and outcomes < 2, "`index` sums up two or more outcomes. For one, use scale sd."),
        (
            settings.index and (in_logs or settings.quantiles),
            "`index` averages differences in means, each in control standard deviations, so it cannot be had "
            "with ratios or quantiles. Make the index a column first.",
        ),
        (
            settings.quantiles and in_logs,
            f"scale {settings.scale} compares means. For a ratio of quantiles, take the log of the outcome.",
        ),
        (
            settings.interact and (in_logs or settings.quantiles),
            "`interact` gives the slope of a difference in means. For ratios or quantiles, compare subgroups "
            "with `by`.",
        ),
        (
            settings.bounds and (settings.scale != "difference" or settings.quantiles),
            "`bounds` are for the difference in means, in the outcome's own units. Ask for them in a call of "
            "their own.",
        ),
        (
            settings.estimator != "sat" and (settings.quantiles or settings.bounds),
            f"estimator {settings.estimator} {of_means}",
        ),
        (
            settings.interact and settings.variance and settings.variance.needs_regression,
            "This vce is that of one regression on the arms, which gives no slopes for `interact`. Leave "
            "it out, or use robust.",
        ),
        (
            settings.dose and not settings.treatment,
            "`dose` says that take-up is an amount, so it needs treatment.",
        ),
    )
    for applies, reason in reasons:
        if applies:
            raise checks.bad_option(reason)
