"""`power`: the power, the minimum detectable effect or the sample size of a stratified design."""

from __future__ import annotations

import math

import numpy as np

from finestrat import checks
from finestrat.data import Data, Floats, as_columns
from finestrat.planning.allocation.imbalance import imbalance_by_size
from finestrat.planning.options import fixed_share, model_seed, refuse
from finestrat.planning.pilot.model import choose_learner, fit_model, plug_in_model
from finestrat.planning.pilot.reading import Pilot, name_columns, read_pilot
from finestrat.planning.power.result import Power, Question
from finestrat.planning.power.wald import FEWEST_UNITS, EffectVariance, Proportion
from finestrat.planning.wording import amount
from finestrat.results import Notes

_USUAL_POWER = 0.8
_MOST_UNITS = 10**15
_NORMAL_FROM_ARM = 20


def power(
    data: Data | None = None,
    *,
    effect: float | None = None,
    n: int | None = None,
    power: float | None = None,
    sd: float | None = None,
    r2: float | None = None,
    variance: float | None = None,
    share: float | str | None = None,
    compliance: float | None = None,
    outcome: str | None = None,
    assignment: str | None = None,
    treatment: str | None = None,
    control: float | str | None = None,
    strata: checks.Names = None,
    covariates: checks.Names = None,
    learner: str = "auto",
    seed: int = 0,
    level: float = 0.95,
) -> Power:
    """Given two of `effect`, `n` and `power`, find the third. `power` is 0.8 unless it is sought.

    The variance comes from the pilot in `data` (Bugni and Gao, Theorem 3.1; Cytrynbaum (2023), (4.1)), from
    a stated `sd`, `r2`, `share` and `compliance`, or from the `variance` that `plan` reports.
    """
    notes = Notes()
    treated = fixed_share(share) or 0.5
    question = _question(effect, n, power, checks.confidence_level(level), treated)
    compliers = 1.0 if compliance is None else checks.number("compliance", compliance, 1e-6, 1)
    late = compliance is not None or treatment is not None
    if outcome is None:
        if data is not None and sd is None and r2 is None and variance is None:
            raise checks.bad_option("Give outcome, to take the variance from the data, or else state sd.")
        roles = {"assignment": assignment, "treatment": treatment, "control": control}
        refuse("No outcome of a pilot is given", **roles, strata=strata, covariates=covariates)
        if variance is None:
            spreads, source = _stated(sd, r2, treated, compliers)
        else:
            refuse("variance holds the whole design", sd=sd, r2=r2, share=share, compliance=compliance)
            whole = checks.number("variance", variance, 0, strict=True)
            spreads, source = (
                {"as planned": EffectVariance(whole)},
                f"n times the variance is {amount(whole)}",
            )
    else:
        if data is None:
            raise checks.bad_option("outcome names a column of the pilot, but no data is given.")
        refuse("The variance comes from the pilot", sd=sd, r2=r2, variance=variance)
        if treatment is not None:
            refuse("The pilot's treatment gives the compliance", compliance=compliance)
        named = name_columns(outcome, assignment, treatment, control, strata, covariates)
        pilot = read_pilot(as_columns(data), None, named, notes)
        compliers *= pilot.compliance
        spreads = _from_pilot(pilot, choose_learner(pilot, learner), model_seed(seed), treated, compliers)
        source = f"{pilot.roles.outcome} in {pilot.described()}"
    if question.effect and max(s.variance() for s in spreads.values()) > _MOST_UNITS * question.effect**2:
        raise checks.bad_option(f"effect is {effect:g}, too small to detect. Give it in the outcome's units.")
    estimand = None if variance is not None else "late" if late else "ate"
    finest = list(spreads.values())[-1]
    shift, size, _ = question.answer(finest)
    if finest.proportion:
        _check_proportion(finest.proportion.control, shift * compliers, question, notes)
    if size * min(treated, 1 - treated) < _NORMAL_FROM_ARM:
        notes.warn("small_sample", f"With {size:,} units the normal approximation behind this is rough.")
    notes.raise_warnings()
    return Power(question, spreads, source, estimand, notes)


def _question(effect: object, n: object, power: object, level: float, share: float) -> Question:
    if effect is None and n is None:
        raise checks.bad_option(
            "Give effect to find the sample size, n to find the effect, or both for power."
        )
    size = None if n is None else checks.integer("n", n, FEWEST_UNITS, _MOST_UNITS)
    shift = None if effect is None else checks.number("effect", effect, -1e150, 1e150)
    if shift is not None and abs(shift) < 1e-150:
        raise checks.bad_option("effect is 0. Give the effect that the study should be able to detect.")
    if size is not None and shift is not None:
        refuse("effect and n settle the power", power=power)
        return Question(shift, size, None, level, share)
    target = _USUAL_POWER if power is None else checks.number("power", power)
    target = target / 100 if 10 <= target < 100 else target
    if not 1 - level < target <= 0.9999:
        raise checks.bad_option(
            f"power is {power}; give a fraction such as 0.8, above the test's size of {1 - level:.3g} and at "
            "most 0.9999, or a percentage such as 80."
        )
    return Question(shift, size, target, level, share)


def _check_proportion(control: float, shift: float, question: Question, notes: Notes) -> None:
    move = f"from {control:.3g} in control to {control + shift:.3g}"
    if not -1e-9 <= control + shift <= 1 + 1e-9:
        advice = (
            "Give a larger n, or a negative effect to plan for a fall."
            if question.effect is None
            else "Give effect as a fraction, such as 0.05 for 5 points."
        )
        raise checks.bad_option(f"The outcome is 0 or 1, but its mean would have to go {move}. {advice}")
    notes.add(
        f"The outcome is 0 or 1, so its variance moves with its mean, {move}. An effect of the other sign "
        "has another power."
    )


def _stated(sd: object, r2: object, share: float, compliance: float) -> tuple[dict[str, EffectVariance], str]:
    """With equal variances in both arms and an effect that does not vary with the covariates."""
    deviation = 1.0 if sd is None else checks.number("sd", sd, 1e-100, 1e100)
    complete = deviation**2 / (share * (1 - share))
    spreads = {"complete randomization": EffectVariance(complete, compliance)}
    source = "effects in standard deviations" if sd is None else f"an SD of {amount(deviation)}"
    if r2 is not None:
        if 1 < checks.number("r2", r2) < 100:
            raise checks.bad_option(f"r2 is {r2:g}; give it as a fraction, such as 0.5 for 50%.")
        explained = checks.number("r2", r2, 0, 0.999999)
        spreads["stratified"] = EffectVariance(complete * (1 - explained), compliance)
        source += f", R2 of {explained:g}"
    return spreads, source


def _from_pilot(
    pilot: Pilot, learner: str, seed: int, share: float, compliance: float
) -> dict[str, EffectVariance]:
    """Each design that the named columns allow, from the coarsest to the finest."""

    def spread(variance: float, residuals: list[Floats], take_up: list[Floats]) -> EffectVariance:
        score, proportion = variance * pilot.compliance**2, None
        if np.isin(pilot.outcome, (0, 1)).all():
            means = [float(pilot.weight[rows] @ pilot.outcome[rows]) for rows in pilot.arms]
            unexplained = float(pilot.weight[pilot.arms[-1]] @ residuals[-1] ** 2)
            proportion = Proportion(means[0], means[-1], unexplained, share)
        if pilot.take_up is None:
            return EffectVariance(score, compliance, proportion=proportion)
        weights = [pilot.weight[rows] / p for rows, p in zip(pilot.arms, (1 - share, share), strict=True)]
        own, both = (
            sum(float(w @ (a * d)) for w, a, d in zip(weights, other, take_up, strict=True))
            for other in (take_up, residuals)
        )
        limit = math.sqrt(score * own)
        both = float(np.clip(both, -limit, limit))
        return EffectVariance(score, compliance, own if own > 1e-12 else 0.0, both, proportion=proportion)

    def centred(values: Floats) -> list[Floats]:
        return [values[rows] - pilot.weight[rows] @ values[rows] for rows in pilot.arms]

    take_up = np.zeros(pilot.units.n) if pilot.take_up is None else pilot.take_up
    within = [arm.residual for arm in plug_in_model(pilot._replace(score=take_up)).arms]
    # Strata too small for variances of their own may still hold matched groups.
    blocks = pilot.roles.strata and (learner == "strata" or pilot.smaller_arm >= 4 * len(pilot.strata))
    designs = {"strata, blocks": "strata"} if blocks else {}
    designs |= {} if learner == "strata" else {"matched": learner}
    spreads: dict[str, EffectVariance] = {}
    for name, kind in (designs or {"": "strata"}).items():
        model = fit_model(pilot, pilot.score, kind, seed, varying=False)
        moments = model.moments(pilot.pool)
        if not spreads:
            complete = spread(moments.complete(share), centred(pilot.score), centred(take_up))
            spreads["complete randomization"] = complete
        if name:
            spreads[name] = spread(moments.stratified(share), [arm.residual for arm in model.arms], within)
        if name == "matched":
            left = imbalance_by_size(moments.balance(share), pilot.pool.stratum, share)
            spreads[name] = spreads[name]._replace(imbalance=left)
    return spreads
