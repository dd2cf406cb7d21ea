"""How time and memory grow when the input is ten times as large."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import linmod as lm
from benchmarks.grading import grade_class
from benchmarks.library import sample
from benchmarks.measuring import duration, header, peak_bytes, row, seconds

Fitting = Callable[[np.ndarray, np.ndarray], Any]


def _groups(y: np.ndarray) -> np.ndarray:
    return np.arange(len(y)) // 20


def _shifted(y: np.ndarray) -> np.ndarray:
    return y + np.sin(_groups(y))


FITS: dict[str, Fitting] = {
    "HC3": lambda X, y: lm.ols(X, y).with_cov("HC3").se,
    "cluster errors": lambda X, y: lm.ols(X, y).with_cov("cluster", groups=_groups(y)).se,
    "Newey-West": lambda X, y: lm.ols(X, y).with_cov("HAC").se,
    "Prais-Winsten": lambda X, y: lm.prais_winsten(X, y).se,
    "Cochrane-Orcutt": lambda X, y: lm.cochrane_orcutt(X, y).se,
    "fixed effects": lambda X, y: lm.fixed_effects(X, _shifted(y), groups=_groups(y)).se,
    "random effects": lambda X, y: lm.random_effects(X, _shifted(y), groups=_groups(y)).se,
    "Durbin-Watson": lambda X, y: lm.durbin_watson(lm.ols(X, y)),
    "least median of squares": lm.lms,
}


def table() -> Iterator[str]:
    yield header("Work", "Size", "Time", "× that at a tenth", "Memory", "× that at a tenth")
    yield _line(
        "OLS", "10⁷ × 20", *(_cost(lambda X, y: lm.ols(X, y).se, n) for n in (10**6, 10**7))
    )
    for name, fit in FITS.items():
        yield _line(name, "10⁶ × 20", _cost(fit, 10**5), _cost(fit, 10**6))
    yield _line(
        "grading `ols` on all cores", "3,000 notebooks", grade_class(300), grade_class(3000)
    )


def _cost(fit: Fitting, n: int) -> tuple[float, int]:
    work = partial(fit, *sample(n, 20))
    return seconds(work, rounds=3)[0], peak_bytes(work)


def _line(work: str, size: str, small: tuple[float, int], large: tuple[float, int]) -> str:
    time, memory = np.divide(large, small)
    return row(
        work, size, duration(large[0]), f"{time:.1f}", f"{large[1] / 1e6:,.0f} MB", f"{memory:.1f}"
    )
