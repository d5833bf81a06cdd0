"""From a `Dataset` to an `IndexSeries`. `catalogue.py` lists the methods."""
