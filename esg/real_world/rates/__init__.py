"""Real-world models of the short rate."""
