"""Indices by regression: comparable sets, repeat sales, the time dummy, and sectors of artists."""
