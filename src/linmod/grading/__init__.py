"""Exercises that check themselves: `checker` for notebooks, the rest for checks files."""

from linmod.grading._by_hand import Plot, Written
from linmod.grading._checker import checker
from linmod.grading._questions import Assignment, Choice, Function, Mistake, Simulation, Value

__all__ = [
    "Assignment",
    "Choice",
    "Function",
    "Mistake",
    "Plot",
    "Simulation",
    "Value",
    "Written",
    "checker",
]
