"""Forecasts of a series, tested on its own past."""
