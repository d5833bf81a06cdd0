"""What a collectable is, as data."""
