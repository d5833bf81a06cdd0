"""Studies and benchmarks that anyone can rerun: `python -m experiments.NAME`."""
