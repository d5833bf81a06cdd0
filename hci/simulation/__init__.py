"""Simulated snapshots whose true index is known."""
