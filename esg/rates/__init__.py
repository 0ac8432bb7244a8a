"""Models of nominal rates."""
