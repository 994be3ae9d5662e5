"""The arms of a planned study: how many there are, their shares, and the comparisons that matter."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from finestrat import checks
from finestrat.data import Floats

Probability = float | Floats
"""A treated share or a sampling rate: one for all, or one for each unit."""
Ratio = tuple[float, ...]
"""The parts of three or more arms, control first."""
Share = Probability | Ratio
Comparisons = tuple[tuple[int, int], ...]
"""Pairs of arms, the base arm first."""

MOST_ARMS = 12
_PAIR = re.compile(r"(\d{1,3})-(\d{1,3})", re.ASCII)


class PlannedArms(NamedTuple):
    n_arms: int = 2
    comparisons: Comparisons = ((0, 1),)

    @property
    def equal_shares(self) -> float | Ratio:
        return 0.5 if self.n_arms == 2 else (1,) * self.n_arms


TWO_ARMS = PlannedArms()


def arm_shares(share: Share) -> Floats:
    """Each arm's probability along the first axis, control first."""
    return np.array(share) / sum(share) if isinstance(share, tuple) else np.array([1 - share, share])


def as_share(parts: Floats | tuple[float, ...]) -> float | Ratio:
    return float(parts[1] / sum(parts)) if len(parts) == 2 else tuple(np.asarray(parts).tolist())


def group_size(share: float | Ratio, largest: int = 10**6) -> int:
    """The smallest group that holds the arms in these shares."""
    if isinstance(share, tuple):
        return round(sum(share))
    return Fraction(share).limit_denominator(largest).denominator


def share_text(share: float | Ratio) -> str:
    """As `assign` takes it."""
    if isinstance(share, tuple):
        return ":".join(f"{part:.0f}" for part in share)
    return str(Fraction(share).limit_denominator(10**6))


def comparison_name(comparison: tuple[int, int]) -> str:
    return f"{comparison[1]}-{comparison[0]}"


def read_share(share: float | str | None) -> float | Ratio | None:
    """A number, or text such as 1/3 or 2:1:1."""
    if share is None:
        return None
    if not isinstance(share, str):
        return checks.number("share", share, 0, 1, strict=True)
    try:
        parts = [Fraction(part) for part in share.replace(" ", "").split(":")]
        first = float(parts[0])
    except (ValueError, ZeroDivisionError, OverflowError):
        parts = []
    if len(parts) == 1:
        return checks.number("share", first, 0, 1, strict=True)
    if not parts or min(parts) <= 0 or max(parts) > 10**6 * min(parts):
        raise checks.bad_option(
            f"share is {share!r}; give the one share that is treated, such as 0.5 or 1/3, or the ratio of "
            "the arms with control first, such as 2:1:1."
        )
    multiple = math.lcm(*(part.denominator for part in parts))
    whole = [int(part * multiple) for part in parts]
    return as_share(tuple(part // math.gcd(*whole) for part in whole))


def read_planned_arms(
    arms: object, share: float | Ratio | None, comparisons: checks.Names, in_pilot: int = 1
) -> PlannedArms:
    """The number of arms is stated, or else that of the ratio or of the pilot."""
    counts = {
        "arms": None if arms is None else checks.integer("arms", arms, 2, MOST_ARMS),
        "share": None if share is None else len(arm_shares(share)),
        "the pilot": in_pilot if in_pilot > 2 else None,
    }
    known = {source: count for source, count in counts.items() if count}
    if len(set(known.values())) > 1:
        told = checks.listed(f"{count} from {source}" for source, count in known.items())
        raise checks.bad_option(
            f"The number of arms is {told}. Control counts as an arm, and the shares of several arms are a "
            "ratio with control first, such as 2:1:1."
        )
    count = max(known.values(), default=2)
    if count > MOST_ARMS:
        raise checks.bad_option(f"There are {count} arms; a plan can have at most {MOST_ARMS}.")
    return PlannedArms(count, _comparisons(comparisons, count))


def _comparisons(given: checks.Names, count: int) -> Comparisons:
    words = [word for text in checks.names("comparisons", given) for word in text.replace(",", " ").split()]
    pairs: list[tuple[int, int]] = []
    for word in words or ["control"]:
        found = _PAIR.fullmatch(word)
        if word in ("control", "all"):
            pairs += [pair for pair in combinations(range(count), 2) if word == "all" or pair[0] == 0]
        elif found and int(found[1]) != int(found[2]) and max(map(int, found.groups())) < count:
            base, other = sorted(map(int, found.groups()))
            pairs.append((base, other))
        else:
            raise checks.bad_option(
                f"comparisons has {word}; give control, all, or pairs of arms such as 1-0. The arms are "
                f"numbered from 0 for control to {count - 1}."
            )
    idle = sorted(set(range(count)).difference(*pairs))
    if idle:
        raise checks.bad_option(
            f"comparisons leaves out arm {checks.listed(idle)}, which would then need no units. Add a "
            "comparison for it, or plan for fewer arms."
        )
    return tuple(dict.fromkeys(pairs))
