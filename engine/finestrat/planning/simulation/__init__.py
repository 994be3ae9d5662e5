"""What `compare` runs: an imputed population, and studies drawn from it."""
