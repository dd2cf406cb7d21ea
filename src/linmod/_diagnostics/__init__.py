"""Checking a least-squares fit, and choosing transformations that mend it."""

from linmod._diagnostics.autoregression import autocorrelation, yule_walker
from linmod._diagnostics.conditioning import collinearity, vif
from linmod._diagnostics.deletion import dfbetas, influence, outlier_test
from linmod._diagnostics.predictor_powers import box_tidwell
from linmod._diagnostics.response_power import box_cox
from linmod._diagnostics.retransformation import retransform
from linmod._diagnostics.serial import breusch_godfrey, durbin_watson
from linmod._diagnostics.specification import normality, reset
from linmod._diagnostics.variance import breusch_pagan, brown_forsythe, white

__all__ = [
    "autocorrelation",
    "box_cox",
    "box_tidwell",
    "breusch_godfrey",
    "breusch_pagan",
    "brown_forsythe",
    "collinearity",
    "dfbetas",
    "durbin_watson",
    "influence",
    "normality",
    "outlier_test",
    "reset",
    "retransform",
    "vif",
    "white",
    "yule_walker",
]
