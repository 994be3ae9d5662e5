"""From an influence to a variance, an interval and a test."""
