"""A large, regular UTF-8 file, split and coded in one compiled pass on every core.

Arrow, pandas and Polars each take several times as long to give a column as codes. Arrow's reader remains the
reference: this one gives the same cells or none.
"""
