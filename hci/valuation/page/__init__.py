"""The calculator: one offline page that holds a baseline's model, and none of its items."""
