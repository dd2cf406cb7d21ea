"""The power of t and F tests."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from linmod._errors import LinmodError, listing
from linmod._inference.arguments import require_classical
from linmod._models.hypothesis import Hypothesis
from linmod._models.labelled import by_label
from linmod._models.linear import LinearFit
from linmod._options import require_alpha, require_count
from linmod._solver import triangle
from linmod._types import Floats


def power(
    fit: LinearFit,
    hypothesis: Hypothesis,
    *,
    effect: ArrayLike,
    sigma: float | None = None,
    n: int | None = None,
    alpha: float = 0.05,
) -> float | Floats:
    """The chance that `fit.test(hypothesis)` rejects Aβ = c when in truth Aβ − c = `effect`.

    Under normal errors F is then noncentral, with λ = δᵀ(A(XᵀX)⁻¹Aᵀ)⁻¹δ/σ² for the effect δ. For
    one constraint this is the two-sided t test. `sigma` is s unless given. `n` asks about a study
    of that size with the same mix of predictor values, which scales XᵀX.

    `effect` has one number a constraint. Several effects (a list for one constraint, the rows of
    a matrix for more) give an array. Choose an effect that would matter: the power at the
    estimated one only restates the p-value.

    >>> fit = lm.ols("dist ~ speed", lm.datasets.load("cars"))
    >>> round(lm.power(fit, "speed = 0", effect=1, sigma=15), 3)
    0.677
    """
    require_classical(fit, "power")
    require_alpha(alpha)
    n, sigma = fit.n if n is None else n, fit.sigma if sigma is None else sigma
    require_count("n", n, least=fit.rank + 1)
    if not isinstance(sigma, Real) or not 0 < sigma < np.inf:
        raise LinmodError(f"sigma= must be a positive number; got {sigma!r}.")
    A = fit._constraints(hypothesis).A
    q, df = len(A), n - fit.rank
    effects, several = _effects(_in_order(effect, hypothesis, A, fit), q)
    R = triangle((A @ fit._solution.factor.R_inverse).T)
    # λ = δᵀ(A(XᵀX)⁻¹Aᵀ)⁻¹δ/σ², as RᵀR = A(XᵀX)⁻¹Aᵀ
    noncentrality = n / fit.n * np.sum(np.linalg.solve(R.T, effects.T / sigma) ** 2, axis=0)
    # SciPy's noncentral F fails at 0 and at huge values; the power is flat beyond these bounds.
    noncentrality = np.clip(noncentrality, 1e-20, 1e9)
    # The power is P(F > the critical value), for F noncentral with q, df and λ.
    chance = np.asarray(stats.ncf.sf(stats.f.isf(alpha, q, df), q, df, noncentrality))
    return chance if several else float(chance[0])


def _in_order(effect: ArrayLike, hypothesis: Hypothesis, A: Floats, fit: LinearFit) -> ArrayLike:
    """Labelled effects go by the rows of a labelled A, or by each constraint's own coefficient."""
    if not isinstance(effect, pd.Series | pd.DataFrame | Mapping):
        return effect
    labels = pd.Index(effect.keys())
    if len(A) == 1 and not isinstance(effect, Mapping) and not labels.isin(fit._labels).any():
        return effect
    matrix = hypothesis[0] if isinstance(hypothesis, tuple) else hypothesis
    names: list[object] = [
        fit._labels[row != 0][0] if np.count_nonzero(row) == 1 else f"constraint {i + 1}"
        for i, row in enumerate(A)
    ]
    if isinstance(matrix, pd.DataFrame) and labels.isin(matrix.index).any():
        names = list(matrix.index)
    elif labels.dtype.kind not in "iu" and not labels.isin(names).all():
        raise LinmodError(
            f"The labels of effect= ({listing(labels)}) do not tell which constraint each belongs "
            "to. Pass a list in the order of the constraints."
        )
    return np.asarray(by_label(effect, names, "effect="))


def _effects(effect: ArrayLike, q: int) -> tuple[Floats, bool]:
    """The effects as rows, and whether more than a single one was meant."""
    try:
        values = np.asarray(effect, dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    fits = values.shape[-1:] == (q,) or (q == 1 and values.ndim < 2)
    if not fits or values.ndim > 2 or not np.isfinite(values).all():
        raise LinmodError(f"effect= needs one finite number for each constraint; there are {q}.")
    return values.reshape(-1, q), values.ndim > (q > 1)
