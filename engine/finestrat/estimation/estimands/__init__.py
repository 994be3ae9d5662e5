"""What is asked of a trial. An estimand knows nothing of designs; docs/extending.md shows how to add one."""

from __future__ import annotations

from importlib import import_module

from finestrat.estimation.estimands.base import Estimand, Observed, Quantity

__all__ = ["SCALES", "Estimand", "Observed", "Quantity", "on_scale"]

SCALES = {
    "difference": "finestrat.estimation.estimands.base:Estimand",
    "ratio": "finestrat.estimation.estimands.ratios:LogRatio",
    "odds": "finestrat.estimation.estimands.ratios:LogOdds",
    "sd": "finestrat.estimation.estimands.base:Estimand",
}
"""The registry: each value of the option `scale`, and its class."""


def on_scale(scale: str) -> Estimand:
    module, name = SCALES[scale].split(":")
    estimand: Estimand = getattr(import_module(module), name)()
    return estimand
