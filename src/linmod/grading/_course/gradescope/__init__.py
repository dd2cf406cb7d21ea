"""Gradescope: `bundle` writes the zip, and `autograder` runs inside the container."""
