"""The judge's handle on the processes that run notebooks."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Self

from linmod.grading._runner.records import Confinement, Limits, Request, Run


class Runner:
    """Runs notebooks one after another. Use one for each thread."""

    def __init__(
        self,
        limits: Limits | None = None,
        *,
        hidden: Iterable[Path] = (),
        fork: bool = True,
        confine: bool = True,
    ) -> None:
        self.limits = limits or Limits()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End every process. Another thread may call it to stop a run, which then raises."""

    @property
    def confinement(self) -> Confinement:
        raise NotImplementedError

    def run(
        self,
        cells: Sequence[str],
        requests: Sequence[Request],
        *,
        files: Mapping[str, Path | bytes] | None = None,
        seed: int = 0,
    ) -> Run:
        """Run code cells, numbered from 1; pass "" for a Markdown cell to keep its number."""
        raise NotImplementedError
