"""The Hedonic Collectable Index: actual over predicted prices, class by class."""
