"""The values that the planning options take. The command table reads them, so imports here stay light."""

from finestrat.estimation import choices as estimation

LEARNERS = ("auto", "linear", "ridge", "forest", "boosting")
VARIANCE_FITS = ("arms", "combined")

# A design's position seeds its draws: add new ones at the end.
DESIGNS = ("complete", "coins", "strata", "matched", "sampled", "cost", "planned", "optimal", "alternating")
ESTIMATORS = (*estimation.ESTIMATORS, *(name for name in estimation.ADJUSTMENTS if name != "none"))
