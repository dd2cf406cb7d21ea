"""The one least-squares solver. Arrays in, arrays out."""

from linmod._solver.factorization import Factorization, factorize, triangle
from linmod._solver.least_squares import Solution, from_normal_equations, least_squares

__all__ = [
    "Factorization",
    "Solution",
    "factorize",
    "from_normal_equations",
    "least_squares",
    "triangle",
]
