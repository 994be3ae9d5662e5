"""Covariate adjustment: each method predicts every row in every arm."""
