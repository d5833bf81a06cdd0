"""Indices built from artists: the Artist Price index and the Hammer Score."""
