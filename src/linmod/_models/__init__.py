"""Estimators, and the immutable fits that they return."""
