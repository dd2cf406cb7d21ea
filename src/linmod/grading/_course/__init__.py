"""Grading a whole class: finding submissions, running them, and writing marks and pages."""
