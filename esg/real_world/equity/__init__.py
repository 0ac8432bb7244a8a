"""Real-world models of equity returns."""
