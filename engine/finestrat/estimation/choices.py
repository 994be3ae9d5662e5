"""The values that the estimators' options take, for their checks and for the command table."""

from finestrat.estimation.estimands import SCALES as SCALES
from finestrat.experiment.options import CLUSTER_WEIGHTS as CLUSTER_WEIGHTS
from finestrat.experiment.options import SCHEMES as SCHEMES
from finestrat.inference.variances import VARIANCES

ESTIMATORS = ("sat", "sfe", "2s")
INDICES = ("mean", "icw")
BOUNDS = ("lee", "manski")
ALTERNATIVES = ("two-sided", "greater", "less")
POPULATIONS = ("ate", "sate")
VCES = ("auto", *VARIANCES)
ADJUSTMENTS = ("none", "naive", "lin", "fe", "plin", "go", "tom", "adaptive", "stratum", "aipw")
MISSING_COVARIATES = ("drop", "indicator")
LEARNERS = ("forest", "boosting", "ridge")
IV_VCES = ("unadjusted", "robust", "cluster")
