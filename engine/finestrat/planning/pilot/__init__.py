"""What a pilot, or baseline data, says of the outcome: its mean and variance in each arm."""
