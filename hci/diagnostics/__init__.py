"""Volatility, revision and accuracy, for any method."""
