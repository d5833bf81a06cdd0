"""The rolling machine-learning index: a model for each window of periods, spliced so that it never revises."""
