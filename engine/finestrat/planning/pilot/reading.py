"""A pilot experiment, or untreated observational data, read and weighted to stand for the pool."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data import Columns, Floats, Integers, Mask
from finestrat.data.categories import show
from finestrat.design.stages import holds
from finestrat.errors import InputError
from finestrat.estimation.arms import read_arms
from finestrat.planning.pilot.baseline import Baseline, CodedBaselines, code_baselines, labels, read_strata
from finestrat.results import Notes

_FEWEST_IN_ARM = 4
_TRUSTED_ARM = 30
_TRUSTED_CELL = 10
_TRUSTED_PER_COVARIATE = 5
_TRUSTED_FIRST_STAGE_F = 10


class PilotColumns(NamedTuple):
    """Which of the pilot's columns are which."""

    outcome: str
    assignment: str | None
    treatment: str | None
    control: float | str | None
    strata: tuple[str, ...]
    covariates: tuple[str, ...]


class Pilot(NamedTuple):
    """`arms` marks the control and the treated rows; untreated data has one arm.

    `rows` marks the data's rows that are used, and `mass` is the inverse of their sampling rates.
    `weight` sums to 1 in each arm, and to the pool's share in each stratum of an arm. `score` is the
    outcome, less `effect` times take-up for the LATE.
    """

    roles: PilotColumns
    rows: Mask
    mass: Floats
    units: Baseline
    pool: Baseline
    strata: list[str]
    arms: tuple[Mask, ...]
    weight: Floats
    outcome: Floats
    take_up: Floats | None
    score: Floats
    effect: float
    compliance: float

    @property
    def untreated(self) -> bool:
        return len(self.arms) == 1

    @property
    def smaller_arm(self) -> int:
        return min(int(rows.sum()) for rows in self.arms)

    @property
    def estimand(self) -> str:
        return "ate" if self.take_up is None else "late"

    def described(self) -> str:
        return f"{self.units.n:,} untreated units" if self.untreated else f"a pilot of {self.units.n:,}"


def name_columns(
    outcome: object,
    assignment: object,
    treatment: object,
    control: float | str | None,
    strata: checks.Names,
    covariates: checks.Names,
) -> PilotColumns:
    def one(option: str, value: object) -> str | None:
        if isinstance(value, Sequence) and not isinstance(value, str) and len(value) == 1:
            value = value[0]
        if value is not None and not isinstance(value, str):
            raise checks.bad_option(f"{option} takes the name of one column, as text; it got {value!r}.")
        return value

    name = one("outcome", outcome)
    if name is None:
        raise checks.bad_option("Give outcome: the column of the pilot that the study will measure.")
    lists = (checks.names("strata", strata), checks.names("covariates", covariates))
    return PilotColumns(name, one("assignment", assignment), one("treatment", treatment), control, *lists)


def read_pilot(data: Columns, pool: Columns | None, roles: PilotColumns, notes: Notes) -> Pilot:
    roles = _resolve(data, roles, notes)
    outcome = data.finite(roles.outcome)
    arm = _read_arm(data, roles, notes)
    take_up = None if roles.treatment is None else _read_take_up(data, roles.treatment)
    stratum = read_strata(data, roles.strata, "strata (in the pilot)").codes
    rows = ~np.isnan(outcome if take_up is None else outcome + take_up) & (arm >= 0) & (stratum >= 0)
    if not rows.all():
        needed = [name for name in (roles.outcome, roles.assignment, roles.treatment, *roles.strata) if name]
        lost = checks.counted(int((~rows).sum()), "row")
        notes.add(f"Left out of the pilot: {lost} without {checks.listed(needed, 'or')}.")
    _check_arms(arm[rows], outcome[rows], roles)
    coded = code_baselines(data, rows, pool, roles.strata, roles.covariates, notes)
    mass = _design_weights(data, rows, fs.RATE)
    mix = np.bincount(coded.pool.stratum, mass if pool is None else None, len(coded.strata))
    if not mix.all():
        unused = checks.listed(label for label, size in zip(coded.strata, mix, strict=True) if size == 0)
        notes.add(f"The pilot's strata {unused} are not in the baseline data, and are left out.")
        rows[rows] = mix[coded.pilot.stratum] > 0
        _check_arms(arm[rows], outcome[rows], roles)
        coded = code_baselines(data, rows, pool, roles.strata, roles.covariates, notes)
        mass, mix = _design_weights(data, rows, fs.RATE), mix[mix > 0]
    population = coded.pool.take(_in_proportion(mass)) if pool is None and np.ptp(mass) > 0 else coded.pool
    arms = tuple(arm[rows] == level for level in range(1 if roles.assignment is None else 2))
    weight = mass * (_design_weights(data, rows, fs.PROB) if len(arms) == 2 else 1)
    _weight_to_strata(weight, arms, coded, mix / mix.sum(), roles)
    y, d = outcome[rows], None if take_up is None else take_up[rows]
    contrast = np.where(arms[-1], weight, -weight)
    compliance = 1.0 if d is None else _first_stage(d, contrast, roles, notes)
    effect = float(contrast @ y) / compliance if len(arms) == 2 else np.nan
    score = y if d is None else y - effect * d
    pilot = Pilot(
        roles,
        rows,
        mass,
        coded.pilot,
        population,
        coded.strata,
        arms,
        weight,
        y,
        d,
        score,
        effect,
        compliance,
    )
    notes.add(*data.notes(_columns(data, roles)))
    _warn_if_small(pilot, notes)
    return pilot


def _columns(data: Columns, roles: PilotColumns) -> list[str]:
    given = (roles.outcome, roles.assignment, roles.treatment, *roles.strata, *roles.covariates)
    return [data.find(n if n in data.names else n.removeprefix("i."), "pilot") for n in given if n]


def _resolve(data: Columns, roles: PilotColumns, notes: Notes) -> PilotColumns:
    if data.n_rows == 0:
        raise InputError("The pilot has no rows. Save or export it again.", "no_observations")
    if holds(data, fs.CLUSTER):
        raise InputError(
            f"The pilot was drawn in clusters ({fs.CLUSTER}), and planning takes each row for a unit. "
            f"Collapse it to one row a cluster, without {fs.CLUSTER}."
        )
    assignment = roles.assignment or (fs.ARM if holds(data, fs.ARM) else None)
    if assignment is None:
        if roles.treatment is not None or roles.control is not None:
            raise checks.bad_option("treatment and control need assignment: the pilot's column of arms.")
        notes.add(
            "With no assignment, the data are taken as untreated, and treatment is assumed to leave the "
            "outcome's variance as it is."
        )
    outcome = data.find(roles.outcome, "outcome")
    assignment = assignment and data.find(assignment, "assignment")
    treatment = roles.treatment and data.find(roles.treatment, "treatment")
    for given in (*roles.strata, *roles.covariates):
        if given.removeprefix("i.").casefold() in [
            n.casefold() for n in (outcome, assignment, treatment) if n
        ]:
            raise checks.bad_option(
                f"{given} is not known before assignment. Keep strata and covariates to baseline variables."
            )
    return roles._replace(outcome=outcome, assignment=assignment, treatment=treatment)


def _read_arm(data: Columns, roles: PilotColumns, notes: Notes) -> Integers:
    if roles.assignment is None:
        return np.zeros(data.n_rows, dtype=np.intp)
    shown = labels(data.categories(roles.assignment))
    arms = read_arms(data, roles.assignment, roles.control, notes) if len(shown) > 1 else None
    if arms is None or len(arms.names) != 2:
        raise InputError(
            f"{roles.assignment} holds {checks.listed(shown)}; planning needs two arms. Keep the control arm "
            "and one treatment, or leave out assignment if nobody was treated."
        )
    return arms.codes


def _read_take_up(data: Columns, name: str) -> Floats:
    values = data.numbers(name)
    seen = np.unique(values[~np.isnan(values)])
    if not np.isin(seen, (0, 1)).all():
        raise InputError(
            f"{name} holds {checks.listed(map(show, seen))}; it must be 0 or 1. "
            "Set any code for an unknown value to missing."
        )
    return values


def _check_arms(arm: Integers, outcome: Floats, roles: PilotColumns) -> None:
    fewest = int(np.bincount(arm, minlength=1 if roles.assignment is None else 2).min())
    if fewest < _FEWEST_IN_ARM:
        raise InputError(
            f"The pilot has {checks.counted(fewest, 'usable row')} in an arm; a variance needs at least "
            f"{_FEWEST_IN_ARM}. Use more data, or give power a stated sd."
        )
    if all(np.ptp(outcome[arm == level]) == 0 for level in np.unique(arm)):
        raise InputError(f"{roles.outcome} does not vary within the pilot's arms. Choose another outcome.")


def _design_weights(data: Columns, rows: Mask, name: str) -> Floats:
    """The inverse of a probability that `sample` or `assign` wrote, or ones."""
    if not holds(data, name):
        return np.ones(int(rows.sum()))
    chance = data.numbers(name)[rows]
    if not ((chance > 0) & (chance <= 1)).all():
        raise InputError(f"{name} must be above 0 and at most 1 in every row of the pilot. Mend or drop it.")
    return 1 / chance


def _weight_to_strata(
    weight: Floats, arms: tuple[Mask, ...], coded: CodedBaselines, mix: Floats, roles: PilotColumns
) -> None:
    for name, members in zip(("control", "treated"), arms, strict=False):
        codes = coded.pilot.stratum[members]
        totals = np.bincount(codes, weight[members], len(mix))
        if not totals.all():
            empty = checks.listed(label for label, t in zip(coded.strata, totals, strict=True) if t == 0)
            raise InputError(
                f"The pilot has no {name} unit with {checks.listed(roles.strata)} {empty}. "
                "Merge such strata with others, or plan with covariates in place of strata."
            )
        weight[members] *= (mix / totals)[codes]


def _in_proportion(weight: Floats) -> Integers:
    """Rows repeated by weight, so that a pilot sampled at unequal rates stands for its own pool."""
    return np.repeat(np.arange(len(weight)), np.rint(20 * weight / weight.mean()).clip(1).astype(np.intp))


def _first_stage(take_up: Floats, contrast: Floats, roles: PilotColumns, notes: Notes) -> float:
    first_stage = float(contrast @ take_up)
    if first_stage < 1e-9:
        raise InputError(
            f"In the pilot, {roles.assignment} does not raise {roles.treatment} (the difference is "
            f"{first_stage:.3f}), so there are no compliers to plan for. Check control and the coding."
        )
    treated = contrast > 0
    means = np.where(treated, contrast[treated] @ take_up[treated], -contrast[~treated] @ take_up[~treated])
    variance = float(np.sum((contrast * (take_up - means)) ** 2))
    if first_stage**2 < _TRUSTED_FIRST_STAGE_F * variance:
        notes.warn(
            "small_pilot",
            f"The pilot puts compliance at {first_stage:.2f} with a standard error of {variance**0.5:.2f}. "
            "The variance of the LATE divides by its square, so it may be far off.",
        )
    return first_stage


def _warn_if_small(pilot: Pilot, notes: Notes) -> None:
    size, strata, width = pilot.smaller_arm, len(pilot.strata), pilot.units.x.shape[1]
    has = f"{size} units" if pilot.untreated else f"{size} units in its smaller arm"
    if any(np.ptp(pilot.outcome[rows]) == 0 for rows in pilot.arms):
        cause = f"only one value of {pilot.roles.outcome} in one of its arms"
    elif size < _TRUSTED_ARM:
        cause = f"{has}, and {_TRUSTED_ARM} are wanted"
    elif size < _TRUSTED_CELL * strata:
        cause = f"{has} for {strata} strata, and {_TRUSTED_CELL} a stratum are wanted"
    elif size < _TRUSTED_PER_COVARIATE * width:
        cause = f"{has} for {width} covariates, and {_TRUSTED_PER_COVARIATE} a covariate are wanted"
    else:
        return
    notes.warn("small_pilot", f"The pilot is too small for this advice to be trusted: it has {cause}.")
