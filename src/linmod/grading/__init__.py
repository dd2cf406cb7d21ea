"""Exercises that check themselves: `checker` and `my_data` for notebooks, the rest for checks."""

from linmod.grading._by_hand import Plot, Written
from linmod.grading._checker import checker
from linmod.grading._homework.definition import Also, Homework, Variant
from linmod.grading._homework.student_file import my_data
from linmod.grading._questions import Assignment, Choice, Function, Mistake, Simulation, Value

__all__ = [
    "Also",
    "Assignment",
    "Choice",
    "Function",
    "Homework",
    "Mistake",
    "Plot",
    "Simulation",
    "Value",
    "Variant",
    "Written",
    "checker",
    "my_data",
]
