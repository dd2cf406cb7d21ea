"""Estimators for errors that differ in variance, depend on each other or on the predictors."""
