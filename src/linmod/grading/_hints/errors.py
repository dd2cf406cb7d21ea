"""Plain words for the exceptions that numerical code most often ends in."""

from __future__ import annotations

import re

from linmod.grading._runner import Problem

_ADVICE = {
    r"missing \d+ required positional|takes \d+.* positional arguments? but": (
        "A function is called with another number of arguments than its `def` line takes. Keep "
        "that line as the question gives it."
    ),
    r"Singular matrix|not positive definite": (
        "A matrix has no inverse, so some of its columns repeat or combine others. Check what it "
        "is built from, and on which side each `.T` stands."
    ),
    r"did not converge|infs or NaNs": (
        "A matrix holds NaN or infinity. Look before this line for a division by 0, or the root "
        "or logarithm of a negative number."
    ),
    r"matmul: .*mismatch|not aligned|solve1?: .*mismatch|Incompatible dimensions": (
        "In a matrix product the columns on the left must match the rows on the right. Print each "
        "`.shape`, and check the order and each `.T`."
    ),
    r"could not be broadcast together": (
        "`*`, `+` and `/` work entry by entry, and match the last axes. A matrix product is `@`, "
        "and `w[:, None] * X` scales the rows."
    ),
    r"must be square|expected (a )?square|-dimensional array given|not have enough dimensions": (
        "This routine needs a matrix of another shape. Print the `.shape` of what it gets: a "
        "vector has one axis, and `.T` does nothing to it."
    ),
    r"truth value of": (
        "`if`, `and`, `or`, `max` and `min` need one value, and got an array. `np.where`, `&`, "
        "`|` and `np.maximum` work entry by entry."
    ),
    r"bitwise_xor|for \^": "In Python a power is `**`, not `^`.",
    r"arrays can be converted to Python scalars": (
        "`float` and the `math` module take one number. NumPy's functions take whole arrays."
    ),
    r"'numpy.ndarray' object has no attribute '(i?loc|values|columns|index|to_numpy|apply)'": (
        "This is a NumPy array, not a pandas table: index it by position."
    ),
    r"'list' object has no attribute|can't multiply sequence|(operand type|concatenate).*list": (
        "A list is no array. `np.array(...)` makes one that does arithmetic."
    ),
    r"'(int|float|tuple|list|numpy\.\w+|Series|DataFrame)' object is not callable": (
        "Round brackets call a function. Look for a missing `*` before a bracket, `()` where "
        "`[]` is meant, or a variable that has taken a function's name."
    ),
    r"'(builtin_function_or_)?method'|'function' (object|and)": (
        "A function is used without being called: add `()`."
    ),
    r"'NoneType'": (
        "Something is `None`: a function without `return`, or the result of a method that works "
        "in place, such as `sort` or `append`."
    ),
    r"'ellipsis'": "It uses something that is still `...`. Answer the earlier question first.",
    r"out of bounds|index out of range|too many indices": (
        "Python counts from 0, so the last of n items has the index n − 1. A vector takes one "
        "index, and a matrix two. Take sizes from the arguments."
    ),
    r"cannot be interpreted as an integer|only integers|must be (of )?integer": (
        "A count or an index has to be a whole number, and `/` never gives one. Check too that "
        "each argument is in its place: the second of `np.max` or `np.sum` is an axis."
    ),
    r"Cannot cast ufunc": "An array of integers cannot take fractions in place. Make it a float.",
    r"same number of dimensions|except for the concatenation axis": (
        "The pieces to be joined differ in shape. `np.column_stack` joins vectors and matrices "
        "that have as many rows."
    ),
    r"values to unpack|cannot unpack": (
        "The number of names on the left differs from the number of values. A vector's `.shape` "
        "has only one."
    ),
    r"setting an array element with a sequence|could not broadcast input": (
        "What is stored has another shape than the place that it goes to. Print both."
    ),
    r"^UnboundLocalError": "This variable is read before the function has given it a value.",
    r"^NameError: name '[a-h]{1,5}' is not defined\Z(?#choice)": "Letters need quotes.",
    r"^NameError": "Check the spelling, and that the import or the cell that defines it has run.",
    r"^KeyError": "Nothing has this label. Print the labels; `.iloc` takes positions.",
    r"^RecursionError": "The function calls itself. Has it the name of one that it means to use?",
    r"^ZeroDivisionError": "A divisor is 0. Check the counts that it is made of.",
}


def about_error(problem: Problem, *, is_choice: bool = False) -> str:
    if problem.kind != "error":
        return ""
    text = str(problem)[:400]
    for pattern, advice in _ADVICE.items():
        if (is_choice or "#choice" not in pattern) and re.search(pattern, text):
            return advice
    return ""
