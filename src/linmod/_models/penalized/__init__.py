"""Estimators that shrink: ridge, the lasso, the elastic net and principal components."""
