"""Tests, intervals and effect sizes, as functions of a fit."""

from linmod._inference.combinations import delta_method, linear_combination
from linmod._inference.comparison import compare
from linmod._inference.effect_sizes import partial_correlation, standardized_coef
from linmod._inference.noncentral import power
from linmod._inference.pairwise import tukey
from linmod._inference.pure_error import lack_of_fit
from linmod._inference.regions import confidence_ellipsoid, extrapolation
from linmod._inference.resampling import bootstrap
from linmod._inference.variance_table import anova

__all__ = [
    "anova",
    "bootstrap",
    "compare",
    "confidence_ellipsoid",
    "delta_method",
    "extrapolation",
    "lack_of_fit",
    "linear_combination",
    "partial_correlation",
    "power",
    "standardized_coef",
    "tukey",
]
