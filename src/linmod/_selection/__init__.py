"""Choosing among models: criteria, prediction error and searches."""
