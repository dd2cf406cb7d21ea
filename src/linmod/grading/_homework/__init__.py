"""Homework: other data for each student. Every notebook imports this file, so it stays empty."""
