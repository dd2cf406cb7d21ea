"""Tukey's comparisons of every pair of levels."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from linmod._design import Design
from linmod._design.columns import as_categorical
from linmod._design.formula.expression import factors_of
from linmod._design.formula.replay import Replay
from linmod._design.formula.values import is_levels, unwrapped
from linmod._errors import LinmodError, listing, warn
from linmod._inference.arguments import require_classical, require_residual_df
from linmod._models.effects import factors_by_variable, levels_of
from linmod._models.fit import TIDY_COLUMNS, _breaks_aliasing
from linmod._models.linear import LinearFit
from linmod._options import require_level
from linmod._solver.rank import column_lengths
from linmod._types import Floats


def tukey(fit: LinearFit, term: str, *, level: float = 0.95) -> pd.DataFrame:
    """Every difference between two of the k levels of a categorical, ± q(k, n − p)·se/√2.

    q is the quantile of the studentized range, so the intervals hold together and the p-values
    are adjusted: exactly for equal groups, conservatively for unequal ones (Tukey-Kramer). The
    columns are those of `tidy()`.

    With other terms in the model the differences are adjusted for them, as in R's emmeans;
    TukeyHSD agrees only if the layout is balanced. A term that is part of an interaction is
    refused, because its differences depend on the other variable.

    >>> fit = lm.ols("weight ~ group", lm.datasets.load("plant_growth"))
    >>> lm.tukey(fit, "group")["p"].round(3).to_dict()
    {'trt1 - ctrl': 0.391, 'trt2 - ctrl': 0.198, 'trt2 - trt1': 0.012}
    """
    require_classical(fit, "tukey")
    require_residual_df(fit, "tukey")
    require_level(level)
    names, rows = _level_rows(fit._design, term)
    earlier, later = np.triu_indices(len(names), 1)
    A = rows[later] - rows[earlier]
    if not fit._kept.all() and _breaks_aliasing(fit._design.X, A).any():
        raise LinmodError(
            f"{term!r} is aliased with other terms, so its levels cannot be compared."
        )
    if fit.rss == 0:
        warn("The p-values are NaN: the fit is exact, so nothing estimates the error variance.")
    estimate, se = A @ fit._known_coef, column_lengths((A @ fit._cov.root).T)
    t = estimate / np.where(se > 0, se, np.nan)
    law = stats.studentized_range(len(names), fit.df_resid)
    margin = law.ppf(level) * se / np.sqrt(2)  # q(k, n − p)·se/√2
    # The integral has no digits left far in the tail, where these two bounds take over.
    single = 2 * stats.t.sf(np.abs(t), fit.df_resid)
    p = np.clip(law.sf(np.sqrt(2) * np.abs(t)), single, len(A) * single)
    labels = [f"{names[j]} - {names[i]}" for i, j in zip(earlier, later, strict=True)]
    values = np.column_stack([estimate, se, t, p, estimate - margin, estimate + margin])
    return pd.DataFrame(values, pd.Index(labels, name=term), list(TIDY_COLUMNS))


def _made_levels(
    design: Design, term: str, uses: dict[str, set[str]]
) -> tuple[list[str], Floats] | None:
    """The same for a condition or a term such as `cut(x, 3)`, if no other has its variables."""
    columns = design.term_columns(term)
    factors = next(design.encoding.factors[t] for t in design.terms if design.terms[t] == columns)
    (factor, *more) = [f for f in factors_of(design.encoding.expressions) if f.name in factors]
    elsewhere = sum(factor.name in each for each in design.encoding.factors.values()) > 1
    if more or elsewhere or any(uses[name] != {factor.name} for name in factor.variables):
        return None
    value = Replay.learn(factor, design.frame)[1]
    if factor.variables.get(factor.column or "") == "logical":
        value = value.astype(bool)
    if not is_levels(value) and getattr(value, "dtype", None) != np.bool_:
        return None
    levels = as_categorical(unwrapped(value)).cat
    examples = np.unique(levels.codes, return_index=True)[1]
    own = np.isin(np.arange(len(design.names)), columns)
    return [str(level) for level in levels.categories], design.X[examples] * own


def _level_rows(design: Design, term: str) -> tuple[list[str], Floats]:
    """The name of each level, and its row of X with the other terms set to zero."""
    uses = factors_by_variable(design)
    if not isinstance(term, str) or term not in uses:
        columns = design.term_columns(term)
        factors = next(
            design.encoding.factors[t] for t in design.terms if design.terms[t] == columns
        )
        variables = [name for name in uses if uses[name] & set(factors)]
    else:
        variables = [term]
    levels = levels_of(design, variables[0]) if len(variables) == 1 else None
    if levels is None and (made := _made_levels(design, term, uses)) is not None:
        return made
    if levels is None:
        raise LinmodError(
            f"tukey compares the levels of one categorical, and {term!r} is not one. If a number "
            "labels the groups, write it as C(name) in the formula."
        )
    variable = variables[0]
    terms = [t for t, factors in design.encoding.factors.items() if uses[variable] & set(factors)]
    if len(terms) > 1 or len(design.encoding.factors[terms[0]]) > 1:
        raise LinmodError(
            f"The differences between levels of {variable!r} depend on other variables, through "
            f"{listing(terms[1:] or terms)}. Drop the interaction, or compare the cells by "
            "joining the categoricals into one column."
        )
    examples = [int(np.argmax(design.frame[variable] == value)) for value in levels]
    own = np.isin(np.arange(len(design.names)), design.terms[terms[0]])
    names = [f"{value:.15g}" if isinstance(value, float) else str(value) for value in levels]
    return names, design.X[examples] * own
