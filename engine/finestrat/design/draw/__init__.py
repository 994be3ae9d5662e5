"""From shares, groups and a seed to each unit's arm."""
