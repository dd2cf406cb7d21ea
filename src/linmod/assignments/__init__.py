"""The checks of the book's assignments: `simple-regression` is the module `simple_regression`.

This file imports none of them, because the process that runs students' code must never hold one.
"""
