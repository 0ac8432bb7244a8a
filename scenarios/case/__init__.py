"""The case file, one module per section."""
