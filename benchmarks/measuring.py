"""Data, clocks, memory, R, and the lines of a Markdown table."""

import json
import shutil
import subprocess
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

Work = Callable[[], Any]
T = TypeVar("T")


@dataclass(frozen=True)
class Scale:
    """A quick run uses tiny inputs: it shows that the answers agree, and its times mean nothing."""

    quick: bool
    seeds: range

    def pick(self, full: T, *, quick: T) -> T:
        return quick if self.quick else full


def sample(
    n: int, p: int, rho: float = 0.0, active: int = 10, *, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Normal predictors whose neighbours have correlation rho, a few of which matter."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n, p))
    for j in range(1, p if rho else 0):
        X[:, j] = rho * X[:, j - 1] + np.sqrt(1 - rho**2) * X[:, j]
    coef = np.zeros(p)
    coef[rng.permutation(p)[:active]] = rng.standard_normal(min(active, p))
    return X, 1 + X @ coef + rng.standard_normal(n)


def seconds(*works: Work, rounds: int = 5) -> list[float]:
    """The best wall-clock time of each. They take turns, so that a slow spell hits them alike."""
    times = np.empty((rounds, len(works)))
    for turn, which in np.ndindex(times.shape):
        started = time.perf_counter()
        works[which]()
        times[turn, which] = time.perf_counter() - started
    return times.min(axis=0).tolist()


def peak_bytes(work: Work) -> int:
    """The most memory that Python and NumPy held for the work, beyond its input."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def has_r(*packages: str) -> bool:
    """Whether R is installed with these packages, and with jsonlite to answer through."""
    code = "; ".join(f"library({name})" for name in ("jsonlite", *packages))
    if shutil.which("Rscript") is None:
        return False
    return subprocess.run(["Rscript", "-e", code], capture_output=True).returncode == 0


def in_r(code: str, X: ArrayLike, y: ArrayLike) -> Any:
    """The value of R code that sees `X` and `y`, bit for bit."""
    with TemporaryDirectory() as folder:
        data = np.column_stack([y, X]).astype("<f8")
        Path(folder, "data").write_bytes(data.tobytes(order="F"))
        script = f"""
            data <- matrix(readBin("data", "double", {data.size}, endian = "little"), {len(data)})
            y <- data[, 1]; X <- data[, -1, drop = FALSE]
            cat(jsonlite::toJSON({{ {code} }}, digits = I(17), na = "null"))"""
        Path(folder, "run.R").write_text(script)
        return json.loads(subprocess.check_output(["Rscript", "run.R"], cwd=folder))


def duration(value: float) -> str:
    """Three significant digits, in seconds or milliseconds."""
    return f"{value:.3g} s" if value >= 0.9995 else f"{1000 * value:.3g} ms"


def row(*cells: object) -> str:
    """One line of a table."""
    return f"| {' | '.join(map(str, cells))} |"


def header(*titles: str) -> str:
    """The first two lines of a table."""
    return row(*titles) + "\n|" + "---|" * len(titles)


COMPARISON = header("Work", "linmod", "Peer", "Peer's time", "Peer ÷ linmod")


def comparison(work: str, ours: float, peer: str, theirs: float) -> str:
    """A line under `COMPARISON`."""
    return row(work, duration(ours), peer, duration(theirs), _ratio(theirs / ours))


def over_seeds(work: str, peer: str, times: Sequence[tuple[float, float]]) -> str:
    """The same for our time and the peer's on each seed. Each cell is a range."""
    ours, theirs = np.transpose(times)

    def span(values: np.ndarray, shown: Callable[[float], str]) -> str:
        return f"{shown(values.min())} to {shown(values.max())}"

    cells = span(ours, duration), peer, span(theirs, duration), span(theirs / ours, _ratio)
    return row(work, *cells)


def _ratio(value: float) -> str:
    return f"{value:.3g}" if value < 100 else f"{value:,.0f}"
