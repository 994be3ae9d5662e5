"""What `plan` chooses: shares, sampling rates and what to match on."""
