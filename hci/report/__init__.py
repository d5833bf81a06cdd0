"""A report on any index, as one HTML file or a PDF."""
