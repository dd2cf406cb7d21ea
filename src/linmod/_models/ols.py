"""Ordinary and weighted least squares."""

from __future__ import annotations

from linmod._design import Design, build_design
from linmod._errors import LinmodError
from linmod._models.borrowed import without_copying_large_arrays
from linmod._models.linear import LinearFit, linear_fit
from linmod._solver import factorize, least_squares, solve
from linmod._types import Column, Data, Model


@without_copying_large_arrays
def ols(
    model: Model, data: Data, *, weights: Column | None = None, intercept: bool = True
) -> LinearFit:
    """Ordinary least squares: β̂ minimizes Σ (yᵢ − xᵢᵀβ)², so XᵀXβ̂ = Xᵀy.

    Call it as `ols(formula, data)` or `ols(X, y)`. X gets an intercept unless it has a constant
    column or `intercept=False`. Rows with a missing value are dropped and counted. A column that
    is a combination of earlier ones gets the coefficient NaN and a warning. `weights` is as in
    `wls`.

    β̂ is unbiased if E(y | X) = Xβ. The standard errors also assume uncorrelated errors of equal
    variance; `with_cov` relaxes that.

    A fit keeps its own copy of the data, except for an X of 2²⁰ numbers or more, which is copied
    only when a result needs its rows. If X was edited in between, that result is an error.

    >>> lm.ols("dist ~ speed", lm.datasets.load("cars")).coef.round(3).to_dict()
    {'Intercept': -17.579, 'speed': 3.932}
    >>> lm.ols([1, 2, 3, 4], [2.1, 3.9, 6.2, 7.8]).coef.round(3).tolist()
    [0.15, 1.94]
    """
    design = build_design(model, data, weights=weights, intercept=intercept)  # X and y
    factor = factorize(design.X, design.weights)  # X = QR
    solution = solve(factor, design.y)  # β̂ = R⁻¹Qᵀy
    return linear_fit(design, solution)  # with the covariance s²(XᵀX)⁻¹


def wls(model: Model, data: Data, *, weights: Column, intercept: bool = True) -> LinearFit:
    """Weighted least squares: β̂ minimizes Σ wᵢ(yᵢ − xᵢᵀβ)², so XᵀWXβ̂ = XᵀWy.

    `weights` is a column name or one value a row. They are precisions: the standard errors assume
    Var(εᵢ) = σ²/wᵢ. A row of weight zero is dropped, from the degrees of freedom too.

    >>> cars = lm.datasets.load("cars")
    >>> lm.wls("dist ~ speed", cars, weights=1 / cars["speed"]).coef.round(3).tolist()
    [-12.967, 3.633]
    """
    if weights is None:
        raise LinmodError("wls needs weights=, a column name or one value for each row.")
    return ols(model, data, weights=weights, intercept=intercept)


def fit_linear(design: Design) -> LinearFit:
    """Fit a design by least squares."""
    return linear_fit(design, least_squares(design.X, design.y, design.weights))
