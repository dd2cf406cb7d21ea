"""Runs a notebook in a confined process and brings back its answers as plain data.

The judge's side is `runner`, `session` and `children`; the submission's is `child` and `shell`;
`warm` is the process between them. docs/confinement.md says what is protected.
"""

from typing import TYPE_CHECKING

import lazy_loader

from linmod.grading._runner.answers import collect
from linmod.grading._runner.decoder import DecodeError, decode
from linmod.grading._runner.encoder import encode
from linmod.grading._runner.marker_hook import active_marker
from linmod.grading._runner.records import (
    Answer,
    CallResult,
    CellResult,
    Confinement,
    Limits,
    Opaque,
    Problem,
    Request,
    Run,
    RunnerError,
    Variables,
)

if TYPE_CHECKING:
    from linmod.grading._runner.runner import Runner
else:  # A notebook's `check` starts no process, so it need not load all that does.
    __getattr__, _, _ = lazy_loader.attach(__name__, submod_attrs={"runner": ["Runner"]})

__all__ = [
    "Answer",
    "CallResult",
    "CellResult",
    "Confinement",
    "DecodeError",
    "Limits",
    "Opaque",
    "Problem",
    "Request",
    "Run",
    "Runner",
    "RunnerError",
    "Variables",
    "active_marker",
    "collect",
    "decode",
    "encode",
]
