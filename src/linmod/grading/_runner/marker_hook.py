"""Lets `checker` find out that it is being run by the grader."""

from __future__ import annotations

from collections.abc import Callable

_marker: Callable[..., None] | None = None


def active_marker() -> Callable[..., None] | None:
    """In the grader's child, the `check` that only marks which value counts; elsewhere None."""
    return _marker


def activate(marker: Callable[..., None]) -> None:
    global _marker
    _marker = marker
