"""The effect on compliers: the effect of assignment on the outcome, over its effect on take-up."""

from __future__ import annotations

import math
from collections.abc import Sequence

from finestrat.data import Floats
from finestrat.estimation.estimands.base import Estimand, Observed, Quantity
from finestrat.inference.influence import EFFECT

FIRST_STAGE = "first stage"
_NO_FIRST_STAGE = 1e-10


class WaldRatio(Estimand):
    title = "treatment effect on compliers (LATE)"
    auxiliary = (FIRST_STAGE,)

    def __init__(self, take_up: Floats, *, dose: bool = False) -> None:
        self.take_up: Floats = take_up
        if dose:
            self.title = "causal response to one unit of the dose"

    def variables(self, observed: Observed) -> dict[str, Floats]:
        return {EFFECT: observed.outcome, FIRST_STAGE: self.take_up}

    def quantities(self, names: Sequence[str], differences: Floats) -> list[Quantity]:
        itt, first_stage = differences.tolist()
        if abs(first_stage) < _NO_FIRST_STAGE:
            # There is no ratio, but the Anderson-Rubin set needs the outcome's covariances all the same.
            effect = Quantity(EFFECT, math.nan, (1, 0))
        else:
            effect = Quantity(EFFECT, itt / first_stage, (1 / first_stage, -itt / first_stage / first_stage))
        return [effect, Quantity(FIRST_STAGE, first_stage, (0, 1))]
