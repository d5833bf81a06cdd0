"""A file becomes a clean table, with an account of every row left out."""
