"""Estimators for errors that differ in variance, depend on each other or on the predictors."""

from linmod._models.correlated.autoregressive import cochrane_orcutt, prais_winsten
from linmod._models.correlated.components import random_effects
from linmod._models.correlated.fixed import fixed_effects
from linmod._models.correlated.generalized import gls
from linmod._models.correlated.specification import hausman
from linmod._models.correlated.two_stage import iv
from linmod._models.correlated.weights import feasible_wls, replicate_weights

__all__ = [
    "cochrane_orcutt",
    "feasible_wls",
    "fixed_effects",
    "gls",
    "hausman",
    "iv",
    "prais_winsten",
    "random_effects",
    "replicate_weights",
]
