"""What one item is worth, by a baseline."""
