"""Dealers' feeds: prices per unit, list prices and discounts."""
