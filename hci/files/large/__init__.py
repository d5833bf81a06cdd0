"""A large UTF-8 file, split and coded in one compiled pass on every core.

Arrow, pandas and Polars each take several times as long to give a column as codes. Python's own parser
remains the reference, and reads each line here that is not one plain, whole row.
"""
