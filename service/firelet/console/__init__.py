"""The web page, and results as charts and tables."""
