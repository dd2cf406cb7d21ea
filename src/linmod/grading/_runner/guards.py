"""Which guards a child is under, and what that means in plain words."""

from __future__ import annotations

from dataclasses import dataclass

from linmod.grading._runner.records import Confinement, Limits


@dataclass(frozen=True)
class Guards:
    """As reported by a child, before it has seen any of a submission."""

    supervised: bool = False  # by a warm process, which ends all that it leaves behind
    memory: bool = False
    landlock: int = 0  # the version in force
    seccomp: bool = False
    counted: bool = False  # new processes need the warm process's leave


def explain(guards: Guards, limits: Limits) -> Confinement:
    """The level is "full" only when nothing is left unenforced."""
    files = guards.landlock > 0
    claims = [
        (
            True,
            "Answers are judged in another process, which alone holds the expected values.",
            "",
        ),
        (
            True,
            f"A cell is stopped after {limits.cell_seconds:g} seconds, "
            f"or when its folder passes {limits.disk_mb} MB.",
            "",
        ),
        (
            guards.memory,
            f"A submission may use {limits.memory_mb} MB of memory.",
            "Memory is not limited.",
        ),
        (
            files,
            "A submission reads only Python, system programs and its own folder.",
            "A submission can read any file that you can, including checks and classmates' work.",
        ),
        (
            files and guards.seccomp,
            "A submission changes nothing outside its own folder.",
            "A submission can change the permissions and dates of your files, and may empty them."
            if files
            else "A submission can change or delete any file that you can, including the grades.",
        ),
        (
            guards.seccomp,
            "A submission has no network.",
            "A submission can use the network and local sockets.",
        ),
        (
            files and guards.seccomp,
            "A submission cannot signal or inspect other processes.",
            "A submission can interfere with your other processes, including the grader.",
        ),
        (
            guards.counted,
            f"A submission may have {limits.processes} processes and threads at once.",
            "A submission is not prevented from starting any number of processes.",
        ),
        (
            guards.supervised,
            "Every process that a submission starts ends with it.",
            "A process that a submission detaches can outlive it.",
        ),
    ]
    enforced = tuple(claim for holds, claim, _ in claims if holds)
    gaps = tuple(gap for holds, _, gap in claims if not holds)
    if not gaps:
        return Confinement("full", enforced, gaps)
    return Confinement("partial" if files or guards.seccomp else "none", enforced, gaps)
