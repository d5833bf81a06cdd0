"""The checks between a result and its publication, one to a file."""
