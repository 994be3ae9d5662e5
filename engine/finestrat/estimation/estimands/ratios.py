"""Effects as ratios: of the arms' means, as in a risk ratio or an effect in percent, or of their odds."""

from __future__ import annotations

import math
from collections.abc import Sequence

from finestrat.data import Floats
from finestrat.errors import InputError
from finestrat.estimation.estimands.base import Estimand, Observed, Quantity
from finestrat.inference.influence import EFFECT


class LogRatio(Estimand):
    title = "treatment effect, as a ratio of means"
    exponentiated = "Ratio"
    highest = math.inf
    needs = "scale ratio needs a mean above zero in every arm"

    def link(self, mean: float) -> tuple[float, float]:
        """The function of a mean that is compared between arms, and its derivative."""
        return math.log(mean), 1 / mean

    def variables(self, observed: Observed) -> dict[str, Floats]:
        # The second variable's difference is the control mean, adjusted as the effect is.
        return {EFFECT: observed.outcome, observed.name: -observed.outcome * (observed.arm == 0)}

    def quantities(self, names: Sequence[str], differences: Floats) -> list[Quantity]:
        effect, control = differences.tolist()
        for mean in (control, control + effect):
            if not 1e-12 * abs(effect) < mean < self.highest * (1 - 1e-12):
                raise InputError(f"{self.needs}, and {names[1]} has {mean:.3g} in one. Use scale difference.")
        (low, at_control), (high, at_treated) = self.link(control), self.link(control + effect)
        return [Quantity(EFFECT, high - low, (at_treated, at_treated - at_control))]


class LogOdds(LogRatio):
    title = "treatment effect, as an odds ratio"
    exponentiated = "Odds ratio"
    highest = 1.0
    needs = "scale odds needs a mean between 0 and 1 in every arm"

    def link(self, mean: float) -> tuple[float, float]:
        return math.log(mean / (1 - mean)), 1 / (mean * (1 - mean))

    def variables(self, observed: Observed) -> dict[str, Floats]:
        values = observed.outcome[observed.used]
        if values.min() < 0 or values.max() > 1:
            raise InputError(
                f"Odds are for outcomes from 0 to 1, and {observed.name} runs from {values.min():g} to "
                f"{values.max():g}. Use scale ratio."
            )
        return super().variables(observed)
