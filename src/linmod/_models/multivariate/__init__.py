"""Regression with several responses."""
