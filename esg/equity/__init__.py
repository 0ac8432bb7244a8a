"""Models of the equity index and its dividends."""
