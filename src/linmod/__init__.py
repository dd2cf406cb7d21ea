"""Linear regression, written to be read.

>>> fit = lm.ols("prestige ~ education + log(income)", lm.datasets.load("prestige"))
>>> round(fit.r2, 3)
0.831
"""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType
from typing import TYPE_CHECKING as _TYPE_CHECKING

from linmod import datasets
from linmod._diagnostics import (
    autocorrelation,
    box_cox,
    box_tidwell,
    breusch_godfrey,
    breusch_pagan,
    brown_forsythe,
    collinearity,
    dfbetas,
    durbin_watson,
    influence,
    normality,
    outlier_test,
    reset,
    retransform,
    vif,
    white,
    yule_walker,
)
from linmod._errors import LinmodError, LinmodWarning
from linmod._inference import (
    anova,
    bootstrap,
    compare,
    confidence_ellipsoid,
    delta_method,
    extrapolation,
    lack_of_fit,
    linear_combination,
    partial_correlation,
    power,
    standardized_coef,
    tukey,
)
from linmod._models.correlated import (
    cochrane_orcutt,
    feasible_wls,
    fixed_effects,
    gls,
    hausman,
    iv,
    prais_winsten,
    random_effects,
    replicate_weights,
)
from linmod._models.likelihood import logit, mle, multinomial, ordered, poisson, probit, tobit
from linmod._models.multivariate import multivariate
from linmod._models.ols import ols, wls
from linmod._models.penalized import elastic_net, lasso, lasso_path, pcr, ridge, ridge_path
from linmod._models.robust import lad, lms, m_estimate
from linmod._selection import best_subsets, cross_validate, mallows_cp, mspe, stepwise
from linmod._simulation import simulate

if _TYPE_CHECKING:
    from linmod import interactive, plot

__all__ = [
    "LinmodError",
    "LinmodWarning",
    "anova",
    "autocorrelation",
    "best_subsets",
    "bootstrap",
    "box_cox",
    "box_tidwell",
    "breusch_godfrey",
    "breusch_pagan",
    "brown_forsythe",
    "cochrane_orcutt",
    "collinearity",
    "compare",
    "confidence_ellipsoid",
    "cross_validate",
    "datasets",
    "delta_method",
    "dfbetas",
    "durbin_watson",
    "elastic_net",
    "extrapolation",
    "feasible_wls",
    "fixed_effects",
    "gls",
    "hausman",
    "influence",
    "interactive",
    "iv",
    "lack_of_fit",
    "lad",
    "lasso",
    "lasso_path",
    "linear_combination",
    "lms",
    "logit",
    "m_estimate",
    "mallows_cp",
    "mle",
    "mspe",
    "multinomial",
    "multivariate",
    "normality",
    "ols",
    "ordered",
    "outlier_test",
    "partial_correlation",
    "pcr",
    "plot",
    "poisson",
    "power",
    "prais_winsten",
    "probit",
    "random_effects",
    "replicate_weights",
    "reset",
    "retransform",
    "ridge",
    "ridge_path",
    "simulate",
    "standardized_coef",
    "stepwise",
    "tobit",
    "tukey",
    "vif",
    "white",
    "wls",
    "yule_walker",
]


def __getattr__(name: str) -> _ModuleType:
    # These two bring in matplotlib and IPython, so they load on first use.
    if name in ("plot", "interactive"):
        return _import_module(f"linmod.{name}")
    raise AttributeError(f"module 'linmod' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
