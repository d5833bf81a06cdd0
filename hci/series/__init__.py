"""IndexSeries, and what is done to one."""
