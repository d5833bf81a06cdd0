"""Auction records: lots, artists' names, sizes and buyer's premiums."""
