"""From bytes to a `Sheet`: one reader to a format, and the numbers, dates and money in cells. It knows no market."""
