"""Checking a least-squares fit, and choosing transformations that mend it."""
