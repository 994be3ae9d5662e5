"""Pictures of results. They use no pyplot, so they need no screen and leak no state."""
