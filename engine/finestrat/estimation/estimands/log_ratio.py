"""The log of the ratio of the arms' means: a risk ratio, or an effect in percent."""

from __future__ import annotations

import numpy as np

from finestrat.data import Floats
from finestrat.errors import InputError
from finestrat.estimation.estimands.base import Estimand, Observed
from finestrat.inference.influence import EFFECT


class LogRatio(Estimand):
    title = "treatment effect, as the log of a ratio"

    def variables(self, observed: Observed) -> dict[str, Floats]:
        means = observed.means(observed.outcome)
        if means.min() <= 0:
            raise InputError(
                f"scale ratio needs a mean above zero in every arm, and {observed.name} has {means.min():g} "
                "in one. Use scale difference."
            )
        return {EFFECT: observed.linearized(np.log(means), observed.outcome / means[observed.arm])}
