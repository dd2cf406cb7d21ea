"""Arrays given in statsmodels' order, `(y, X)`."""

from __future__ import annotations

from linmod._errors import LinmodError, warn

_RULE = "With arrays, X comes first: linmod takes (X, y), and statsmodels takes (y, X)."


def check_order(X: object, y: object) -> None:
    """Speak up where one response is expected, and X is a vector though y is a table."""
    first, second = (list(getattr(each, "shape", ())) for each in (X, y))
    if len(first) != 1 or len(second) != 2:
        return
    if second[1] > 1:
        raise LinmodError(
            f"This model takes one response; got {second[1]} columns as y and a vector as X. "
            f"{_RULE} For several responses, use lm.multivariate."
        )
    warn(
        f"X is a vector and y is a table, so they may be swapped. {_RULE} If they are not, "
        "give y as a vector."
    )
