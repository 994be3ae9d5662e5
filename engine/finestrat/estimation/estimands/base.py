"""What every estimand says: which variables to compare between arms, and what to make of the differences."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from finestrat.data import Floats, Integers, Mask
from finestrat.errors import Caution
from finestrat.inference.calibration import Sensitivity
from finestrat.inference.influence import EFFECT


class Observed(NamedTuple):
    """One outcome by row. Only the `used` rows count, and the others may be NaN."""

    name: str
    outcome: Floats
    arm: Integers
    used: Mask
    weights: Floats
    """Arms by rows, each summing to 1."""
    covariates: Sequence[Floats] = ()
    """Blocks of columns by rows, if few, for an estimand that the usual adjustment would not help."""

    def means(self, values: Floats) -> Floats:
        """Each arm's mean under the design's weights."""
        return self.weights @ (values if self.used.all() else np.where(self.used, values, 0))

    def linearized(self, parameters: Floats, scores: Floats) -> Floats:
        """A variable whose mean in each arm is that arm's parameter, and which varies as its score does."""
        variable: Floats = (parameters - self.means(scores))[self.arm] + scores
        return variable


class Quantity(NamedTuple):
    """A function of one arm's differences from control, with its derivative in each of them."""

    name: str
    estimate: float
    gradient: Sequence[float]


class Estimand:
    """The difference in means. Other estimands override what differs."""

    title = "treatment effect"
    auxiliary: tuple[str, ...] = ()
    """Quantities whose covariances are needed, but which are no terms of the result."""
    take_up: Floats | None = None
    exponentiated: str | None = None
    """If the terms are logs, what to call them in a printout."""
    is_of_means = True

    def variables(self, observed: Observed) -> dict[str, Floats]:
        """What to compare between the arms. Each is adjusted for the covariates."""
        return {EFFECT: observed.outcome}

    def quantities(self, names: Sequence[str], differences: Floats) -> list[Quantity]:
        """From the differences in the named variables between one arm and control."""
        gradients = np.eye(len(names)).tolist()
        return [Quantity(*each) for each in zip(names, differences.tolist(), gradients, strict=True)]

    def sensitivity(self, observed: Observed, quantity: str) -> Sensitivity | None:
        """For the calibration, if some rows sway this quantity more than they would a mean."""
        return None

    def cautions(self, observed: Observed) -> Iterable[Caution]:
        return ()
