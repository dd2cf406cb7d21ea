"""The functions of a formula that make a basis for a curve: `poly`, `bs`, `ns`, `cr`."""

from __future__ import annotations

from typing import Any

import numpy as np
from formulaic import FactorValues, transforms
from formulaic.transforms import stateful_transform

from linmod._errors import LinmodError, listing, warn
from linmod._types import Floats


def poly(x: Any, degree: Any = 1, raw: bool = False, _state: Any = None) -> Any:
    """Orthogonal polynomials, or with `raw` the plain powers."""
    if np.ndim(degree) > 0 or degree < 1 or degree % 1:
        raise LinmodError("poly takes one variable and a whole degree, as in poly(x, 2).")
    if not raw and not _state and (count := len(np.unique(x))) <= degree:
        raise LinmodError(
            f"A polynomial of degree {degree} needs more than {degree} different values; "
            f"there are {count}."
        )
    return transforms.poly(x, int(degree), raw, _state=_state)


def bs(
    x: Any,
    df: int | None = None,
    knots: Any = None,
    degree: int = 3,
    include_intercept: bool = False,
    lower_bound: Any = None,
    upper_bound: float | None = None,
    extrapolation: str | None = None,
    *,
    intercept: bool = False,
    Boundary_knots: Any = None,
    _state: Any = None,
) -> Any:
    """B-splines. Beyond the boundary, the last piece of polynomial goes on."""
    ends = lower_bound if np.ndim(lower_bound) else Boundary_knots
    if ends is not None:
        lower_bound, upper_bound = sorted(ends)
    low = _state.get("lower_bound", np.min(x) if lower_bound is None else lower_bound)
    high = _state.get("upper_bound", np.max(x) if upper_bound is None else upper_bound)
    if knots is not None:
        knots = _sorted_within(knots, low, high).tolist()
    full = include_intercept or intercept
    options = {"degree": degree, "include_intercept": full, "lower_bound": low, "upper_bound": high}
    if extrapolation is None:
        inside = _warn_beyond(x, low, high, "its last piece")
        extrapolation = "raise" if inside.all() else "extend"
        if not _state and not inside.all():  # the knots come from the values inside
            transforms.basis_spline(x[inside], df, knots, **options, _state=_state)
    return transforms.basis_spline(
        x, df, knots, **options, extrapolation=extrapolation, _state=_state
    )


def ns(
    x: Any,
    df: int | None = None,
    knots: Any = None,
    intercept: bool = False,
    Boundary_knots: Any = None,
    _state: Any = None,
) -> Any:
    """R's natural cubic splines: the B-splines' combinations that are straight at both ends."""
    from scipy.interpolate import BSpline  # slow to load, and seldom needed

    values = np.asarray(x, dtype=np.float64)
    if not _state:
        _state["knots"] = _natural_knots(values, df, knots, intercept, Boundary_knots)
    padded = _state["knots"]
    low, high = padded[0], padded[-1]
    _warn_beyond(values, low, high, "a straight line")
    splines = BSpline(padded, np.eye(len(padded) - 4)[:, (not intercept) :], 3)
    nearest = np.clip(values, low, high)
    B = splines(nearest) + splines(nearest, 1) * (values - nearest)[:, None]
    Q, _ = np.linalg.qr(splines([low, high], 2).T, mode="complete")
    basis = {k + 1: column for k, column in enumerate((B @ Q[:, 2:]).T)}
    return FactorValues(basis, kind="numerical", spans_intercept=intercept, drop_field=1)


def _natural_knots(x: Floats, df: int | None, knots: Any, intercept: bool, ends: Any) -> Floats:
    low, high = (x.min(), x.max()) if ends is None else sorted(ends)
    if knots is None:
        count = 0 if df is None else int(df) - 1 - intercept
        if count < 0:
            raise LinmodError(f"ns needs df of at least {1 + intercept}.")
        knots = np.quantile(x[(low <= x) & (x <= high)], np.linspace(0, 1, count + 2)[1:-1])
    inner = _sorted_within(knots, low, high)
    if low == high or low in inner or high in inner:
        raise LinmodError("ns has a knot at an end of the data, which has too few values for df=.")
    return np.concatenate([[low] * 4, inner, [high] * 4])


def cr(x: Any, *args: Any, _state: Any = None, **kwargs: Any) -> Any:
    """Natural cubic splines as mgcv and patsy code them."""
    if _state and "extrapolation" not in kwargs:
        _warn_beyond(x, _state["lower_bound"], _state["upper_bound"], "a straight line")
    return transforms.natural_cubic_spline(x, *args, **kwargs, _state=_state)


def _sorted_within(knots: Any, low: float, high: float) -> Floats:
    inner = np.sort(np.atleast_1d(np.asarray(knots, dtype=np.float64)))
    if len(outside := inner[(inner < low) | (inner > high)]):
        raise LinmodError(
            f"The knots {listing(outside.tolist())} lie outside the spline's range, "
            f"{low:.6g} to {high:.6g}."
        )
    return inner


def _warn_beyond(x: Any, low: float, high: float, extension: str) -> Any:
    """Which values lie within the boundary."""
    inside = np.asarray((low <= x) & (x <= high))
    if not inside.all():
        beyond = [float(f"{value:.6g}") for value in np.unique(np.asarray(x)[~inside])]
        warn(
            f"The spline runs from {low:.6g} to {high:.6g}, and is extended by {extension} to "
            f"reach {listing(beyond)}. The fit says little about the curve there."
        )
    return inside


STATEFUL = {f.__name__: stateful_transform(f) for f in (poly, bs, ns, cr)}
