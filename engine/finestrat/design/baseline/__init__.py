"""Who takes part: units, clusters, strata and the variables to match on."""
