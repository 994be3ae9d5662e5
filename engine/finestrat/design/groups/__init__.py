"""The groups that arms are drawn within, and the sets of similar groups."""
