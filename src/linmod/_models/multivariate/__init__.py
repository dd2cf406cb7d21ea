"""Regression with several responses."""

from linmod._models.multivariate.estimator import multivariate

__all__ = ["multivariate"]
