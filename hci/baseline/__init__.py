"""Trainers, the frozen model, its kernels and file format."""
