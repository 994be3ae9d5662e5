"""The values that the design options take. The command table reads them, so nothing is imported here."""

DISTANCES = ("standardized", "mahalanobis", "range", "raw")
SCHEMES = ("sbr", "srs")
ASSIGNMENT_SCHEMES = (*SCHEMES, "alternating")
MISSING = ("refuse", "indicator", "drop")
LEFTOVERS = ("outliers", "random")
