"""Maximum likelihood: a user's own model, and regressions for discrete and censored responses."""
