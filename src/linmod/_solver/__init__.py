"""The one least-squares solver. Arrays in, arrays out.

Read `factorization` and `least_squares` first. The other files add digits or speed.
"""

from linmod._solver.factorization import Factorization, factorize
from linmod._solver.least_squares import Solution, least_squares, solve
from linmod._solver.triangular import triangle

__all__ = ["Factorization", "Solution", "factorize", "least_squares", "solve", "triangle"]
