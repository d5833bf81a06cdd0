"""The one loader: from sheets to a `Dataset`, with an account of every row left out."""
