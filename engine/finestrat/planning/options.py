"""Checks of the options that `plan`, `power` and `compare` share."""

from __future__ import annotations

from finestrat import checks


def refuse(reason: str, **options: object) -> None:
    """Options that would have no effect are refused, so that nobody believes they had one."""
    given = [name for name, value in options.items() if value is not None]
    if given:
        raise checks.bad_option(f"{reason}, so leave out {checks.listed(given)}.")


def model_seed(seed: object) -> int:
    return checks.integer("seed", seed) % 2**32


def fraction_of(option: str, value: object, most: float) -> float:
    """A part of a whole, which is 0 if it is not given."""
    if value is not None and 1 < checks.number(option, value) < 100:
        raise checks.bad_option(f"{option} is {value:g}; give it as a fraction, such as 0.2 for 20%.")
    return 0.0 if value is None else checks.number(option, value, 0, most)


def read_attrition(attrition: object) -> float:
    return fraction_of("attrition", attrition, 0.9)
