"""Power, the minimum detectable effect and the sample size."""

from finestrat.planning.power.command import power

__all__ = ["power"]
