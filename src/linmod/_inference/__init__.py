"""Tests, intervals and effect sizes, as functions of a fit."""
